"""One FMEA that goes on over several sheets: one for each subsystem, process step or page."""

from dataclasses import dataclass, field

from risk.spreadsheets.reading.notices import on_sheet
from risk.spreadsheets.reading.outcome import Outcome
from risk.spreadsheets.reading.result import ALL_SHEETS, Notice, Question, Row, Worksheet
from risk.spreadsheets.reading.sheet import in_words
from risk.spreadsheets.reading.sheet_names import as_item, sheet_name
from risk.spreadsheets.reading.vocabulary import fold
from scoring.scales import FACTORS

# Process steps share some of their failure modes, and versions most.
_FEW_SHARED, _MOST_SHARED = 0.25, 0.5
_OF_THE_FILE = ("day_first", "reversed")
_COMPARED = ("name", "effect", "cause", *FACTORS, "ratings")


@dataclass
class Continuations:
    """The other sheets with rows, by whether they plainly go on with the FMEA, might, or have its rows again."""

    sure: list[Outcome] = field(default_factory=list)
    doubtful: list[Outcome] = field(default_factory=list)
    repeats: list[Outcome] = field(default_factory=list)


def sort_sheets(main: Outcome, others: list[Outcome]) -> Continuations:
    found = Continuations()
    others = [each for each in others if each.rated or _has_same_columns(each, main)]
    known = set(map(_key, main.worksheet.rows)) if others else set()
    modes = {name for _, name, _ in known}
    # Of two versions of another part, the fuller is met first.
    for other in sorted(others, key=lambda each: (sheet_name(each.name).is_version, -each.rated)):
        keys = set(map(_key, other.worksheet.rows))
        shared = len(keys & known) / min(len(keys), len(known))
        own_modes = {name for _, name, _ in keys}
        shared_modes = len(own_modes & modes) / min(len(own_modes), len(modes))
        same_columns = _has_same_columns(other, main)
        if shared > _MOST_SHARED or (shared_modes > _MOST_SHARED and not same_columns):
            found.repeats.append(other)
        elif same_columns and _goes_on(main, other, shared, shared_modes):
            found.sure.append(other)
            known, modes = known | keys, modes | own_modes
        elif other.rated:
            found.doubtful.append(other)
    # Some of the pages would be worse than one or all.
    if any(sheet_name(each.name) == sheet_name(main.name) and _has_same_columns(each, main) for each in found.doubtful):
        found.sure, found.doubtful = [], [each for each in others if each in found.sure + found.doubtful and each.rated]
    return found


def summarised(summary: Outcome, others: list[Outcome]) -> list[Outcome]:
    """The sheets, if several, that between them have the rows of this one, and say more about them."""
    rated = {*FACTORS, "ratings"} & summary.roles
    fuller = [each for each in others if each.roles >= rated and {"effect", "cause"} & (each.roles - summary.roles)]
    fuller = [each for each in fuller if each.rated and _has_same_columns(each, fuller[0])]
    if len(fuller) < 2:
        return []
    modes = {_key(row)[1] for each in fuller for row in each.worksheet.rows}
    rows = summary.worksheet.rows
    is_covered = sum(_key(row)[1] in modes for row in rows) >= (1 - _FEW_SHARED) * len(rows)
    return fuller if is_covered and sum(each.rated for each in fuller) >= summary.rated else []


def _key(row: Row) -> tuple[str, str, str]:
    return (
        f"{row.item} {row.function}".casefold(),
        " ".join(row.name.casefold().split()),
        " ".join(row.cause.casefold().split()),
    )


def _has_same_columns(one: Outcome, other: Outcome) -> bool:
    def headers(outcome: Outcome) -> set[tuple[str, str]]:
        return {(each.role, fold(each.header)) for each in outcome.worksheet.columns if each.role in _COMPARED}

    return headers(one) == headers(other)


def _goes_on(main: Outcome, other: Outcome, shared: float, shared_modes: float) -> bool:
    one, two = sheet_name(main.name), sheet_name(other.name)
    numbers = {each.worksheet.title_block.get("fmea_number") for each in (main, other)} - {None}
    if shared > _FEW_SHARED or len(numbers) > 1 or one.is_aside or two.is_aside:
        return False
    if None not in (one.kind, two.kind) and one.kind != two.kind:
        return False
    # "Top cover" is an item beside "Pump", but "Pump 2024" and "Rev B" are not.
    two_items = one.stem and two.stem and one.stem != two.stem and not shared_modes
    if (one.is_version and two.is_version) or ((one.is_version or two.is_version) and not two_items):
        return False
    # The same failure modes with other causes may be a revision, unless the rows say what they belong to.
    firsts = [each.worksheet.rows[0] for each in (main, other)]
    if shared_modes > _MOST_SHARED and not all(row.item_path or row.function for row in firsts):
        return False
    # Pages have one title block, or leave it off after the first.
    return bool(one.stem and two.stem) or (one == two and (main.title <= other.title or other.title <= main.title))


def question(main: Outcome, found: Continuations) -> Question:
    others = found.doubtful + found.repeats
    names = in_words([f'"{each.name}"' for each in [main, *others][:10]] + ["others"] * (len(others) > 9))
    choices: list[tuple[int | bool | str, str]] = [(ALL_SHEETS, "Yes, read them all")]
    choices += [(each.name, f'No, read only "{each.name}"') for each in [main, *others]]
    return Question("sheet", f"Are the sheets {names} parts of one FMEA?", choices, assumed=main.name)


def join_continued(main: Worksheet, parts: list[Worksheet], *, repeated: bool) -> Notice:
    """Put the rows of all `parts` into `main`, which is one of them. Rows that are `repeated` need their sheet."""
    rows: list[Row] = []
    named = False
    for part in parts:
        item = as_item(part.sheet) or part.sheet * repeated
        for row in part.rows:
            row.sheet = part.sheet
            if item and (not row.item_path or (repeated and row.item_path[0] != item)):
                row.item_path, named = (item, *row.item_path), True
            # The item is typed once, and goes on at the top of the next page.
            elif not row.item_path and rows and any(column.role == "item" for column in part.columns):
                row.item_path = rows[-1].item_path
            rows.append(row)
    main.rows = rows
    names = in_words([f'"{part.sheet}"' for part in parts])
    items = " Each sheet's name is the item of its rows." if named else ""
    return Notice(f"The sheets {names} were read as one FMEA.{items} To read one alone, choose it.")


def gather(main: Worksheet, parts: list[Worksheet]) -> None:
    """The warnings, experts and questions of all sheets that were read. The scale is in doubt only if it is on all."""
    main.warnings = [notice for part in parts for notice in on_sheet(part.sheet, part.warnings)]
    rated = [part for part in parts if any(row.rated for row in part.rows)]
    asked = [[each for each in part.questions if each.option == "top"] for part in rated]
    tops = [min((each[0] for each in asked), key=lambda top: len(top.choices))] if asked and all(asked) else []
    others = {each.option: each for part in parts for each in part.questions if each.option in _OF_THE_FILE}
    others |= {each.option: each for each in main.questions if each.option != "top"}
    main.questions = [*others.values(), *tops]
    for part in parts:
        main.experts = part.experts | main.experts
