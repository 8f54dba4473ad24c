"""Naming the sheets that were not read, where they may hold something of the FMEA."""

from risk.spreadsheets.reading.expert_sheets import rate_the_same
from risk.spreadsheets.reading.outcome import Outcome
from risk.spreadsheets.reading.result import ALL_SHEETS, Notice
from risk.spreadsheets.reading.sheet import in_words
from risk.spreadsheets.reading.vocabulary import meaning


def unread_sheets(main: Outcome, read: list[Outcome], outcomes: list[Outcome], *, offer_all: bool) -> list[Notice]:
    others = [each for each in outcomes if each not in read]
    notices = [Notice(str(each.sheet.error(each.sheet.problem))) for each in others if each.sheet.problem]
    visible = [each for each in others if not each.sheet.hidden]
    if rated := [each for each in visible if each.rated]:
        names = in_words([f'"{each.name}"' for each in read])
        listed = ", ".join(f'"{each.name}" ({each.rated:,})' for each in rated)
        message = f"Only {names} {'was' if len(read) == 1 else 'were'} read. Other sheets with rated rows: {listed}."
        if offer_all:
            message += f' To read them too, choose all sheets ("{ALL_SHEETS}").'
        elif not main.worksheet.experts and any(rate_the_same(each.worksheet, main.worksheet) for each in rated):
            message += ' To pool sheets as experts\' ratings, start their names with "Expert".'
        notices.append(Notice(message))
    unrated = [each for each in visible if not each.rated and _lists_failures(each) and "number" not in main.roles]
    if unrated:
        listed = ", ".join(f'"{each.name}" ({len(each.worksheet.rows):,})' for each in unrated)
        notices.append(Notice(f"Sheets that list failures or actions without ratings, and were not read: {listed}."))
    if hidden := [each for each in others if each.sheet.hidden and each.sheet.rows]:
        listed = ", ".join(f'"{each.name}"' + f" ({each.rated:,} rated)" * bool(each.rated) for each in hidden)
        notices.append(Notice(f"Hidden sheets were not read: {listed}. To read one, choose it."))
    if main.sheet.hidden:
        notices.append(Notice(f'The sheet "{main.name}" is hidden, but was read since no other has rated rows.'))
    return notices


def _lists_failures(outcome: Outcome) -> bool:
    columns = outcome.worksheet.columns
    named = any(column.role == "name" and meaning(column.header).has("mode", "failure") for column in columns)
    described = outcome.roles >= {"cause", "effect"} or "action" in outcome.roles
    return bool(outcome.worksheet.rows) and not outcome.is_legend and (named or described)
