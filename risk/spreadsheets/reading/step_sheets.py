"""One FMEA whose steps have a sheet each: structure, functions, failures, risks and optimisation."""

from collections.abc import Mapping
from math import prod

from risk import limits
from risk.spreadsheets.reading.body import has_term
from risk.spreadsheets.reading.cells import RatingCells
from risk.spreadsheets.reading.outcome import Outcome
from risk.spreadsheets.reading.result import Notice, Row
from risk.spreadsheets.reading.roles import ACTION_ROLES, RATING_ROLES
from risk.spreadsheets.reading.sheet_names import sheet_name
from risk.spreadsheets.reading.step_joining import JOINED_TEXTS, Joining, levels_above
from risk.spreadsheets.reading.step_links import link_by_failure, link_by_item, own_name, split_ids
from risk.spreadsheets.reading.vocabulary import fold
from scoring.scales import FACTORS, Factor

_OF_ITEMS = {"item", "function", "reference", "extra", "ignore", "classification"}
_UNTELLING = {"extra", "ignore", "reference", "rpn", "residual_rpn"}
# Two sheets that disagree on more of their ratings are two versions.
_FEW_DIFFERENT = 0.25
_MOST_PAIRS = 5 * limits.ROWS


def rates_again(outcome: Outcome, main: Outcome) -> bool:
    """Whether a sheet's only ratings are those after the actions, by its headers, its name or its columns."""
    if outcome.error or not outcome.rated or outcome.roles & (RATING_ROLES - {*FACTORS, "ratings"}) or not main.rated:
        return False
    if outcome.after_action or has_term(outcome.name, "sheet_after"):
        if main.after_action or has_term(main.name, "sheet_after"):
            return False
        # "Optimization" may also be a module of a program.
        return any(link.rows for link in link_by_failure(outcome.worksheet, main.worksheet)[0])
    acts = "action" in outcome.roles and "action" not in main.roles
    return (
        acts and "effect" not in outcome.roles and not sheet_name(outcome.name).is_version and _is_lower(outcome, main)
    )


def _is_lower(outcome: Outcome, main: Outcome) -> bool:
    def risk(row: Row) -> int:
        texts = (getattr(given, factor) for given in row.assessments[:1] for factor in FACTORS)
        return prod(int(text) if text.isdecimal() else 1 for text in texts)

    links, _ = link_by_failure(outcome.worksheet, main.worksheet)
    pairs = [(risk(link.line), risk(link.rows[0])) for link in links if link.rows and link.line.rated]
    return all(later <= first for later, first in pairs) and sum(a < b for a, b in pairs) > len(pairs) / 2


class Steps:
    """Joins other sheets to the rows of `main`. `joined` has each with what it was joined by."""

    def __init__(self, main: Outcome, ratings: Mapping[Factor, RatingCells]) -> None:
        self.main, self.ratings = main, ratings
        self.roles = set(main.roles)
        self.joined: list[tuple[Outcome, str]] = []

    def join(self, others: list[Outcome]) -> None:
        """The failures come first, since the other sheets may know a row only by what they give it."""
        waiting = sorted(
            others, key=lambda each: (each.roles <= _OF_ITEMS, "action" in each.roles, "function" not in each.roles)
        )
        for _ in range(2):
            count = len(waiting)
            waiting = [each for each in waiting if not self._join(each)]
            if len(waiting) == count:
                break

    def _join(self, side: Outcome) -> bool:
        main, later = self.main.worksheet, rates_again(side, self.main)
        is_list = bool(side.roles & ACTION_ROLES) and not side.rated
        if not (side.roles - self.main.roles - _UNTELLING or later or is_list or side.roles <= _OF_ITEMS):
            return False
        if sheet_name(side.name).is_version and not later and side.roles >= {*FACTORS, "cause"}:
            return False
        split_ids(main, side.worksheet)
        split_ids(side.worksheet, main)
        links, by = link_by_failure(side.worksheet, main)
        if side.roles <= _OF_ITEMS and not any(link.rows for link in links):
            links, by = link_by_item(side.worksheet, main), "their items"
        pairs = [(row, link.line) for link in links for row in link.rows]
        enough = sum(bool(link.rows) for link in links) >= len(links) / 2
        if not (enough or len({id(row) for row, _ in pairs}) > len(main.rows) / 2) or len(pairs) > _MOST_PAIRS:
            return False
        differing = sum(bool(_differences(row, line)) for row, line in pairs)
        # A sheet of actions may just as well repeat the ratings that they answer.
        later = later and bool(differing)
        if not later and differing > max(
            _FEW_DIFFERENT * len(pairs), int(len(pairs) > 3 and not side.roles >= {*FACTORS})
        ):
            return False
        if not (later or any(_adds(row, line) for row, line in pairs)):
            return False
        Joining(main, side, self.ratings, later=later).apply(links)
        self.roles |= side.roles - ({*FACTORS} if later else set())
        self.joined.append((side, by))
        return True


def _differences(row: Row, line: Row) -> list[str]:
    return [
        factor
        for ours in row.assessments
        for theirs in line.assessments
        if (ours.stage, ours.expert) == (theirs.stage, theirs.expert)
        for factor in FACTORS
        if "" != getattr(ours, factor) != getattr(theirs, factor) != ""
    ]


def _adds(row: Row, line: Row) -> bool:
    """A summary or a chart's table adds nothing."""

    def rated(each: Row) -> set[tuple[str, str]]:
        return {(given.stage, factor) for given in each.assessments for factor in FACTORS if getattr(given, factor)}

    known = {(fold(action.description), action.status) for action in row.actions}
    return (
        any(getattr(line, role) and not getattr(row, role) for role in JOINED_TEXTS)
        or bool(own_name(line) and not own_name(row))
        or bool(levels_above(row, line))
        or not rated(line) <= rated(row)
        or any((fold(action.description), action.status) not in known for action in line.actions)
    )


def check_rpns(main: Outcome, ratings: Mapping[Factor, RatingCells]) -> None:
    """Once a factor has come from another sheet, what was said of the RPNs without it is void."""
    worksheet = main.worksheet
    column = next((each for each in worksheet.columns if each.role == "rpn"), None)
    if column is None:
        return
    worksheet.warnings = [
        notice
        for notice in worksheet.warnings
        if notice.cell.rstrip("0123456789") != column.letter or "RPN" not in notice.message
    ]
    for row in worksheet.rows if worksheet.reversed == "none" else ():
        stated = row.extra.get(column.header, "")
        levels = [ratings[factor][getattr(given, factor)].level for given in row.assessments[:1] for factor in FACTORS]
        if stated == str(prod(levels)):
            del row.extra[column.header]
        elif stated and levels and all(levels):
            working = f"{' × '.join(map(str, levels))} is {prod(levels)}"
            message = f"The RPN is {stated}, but {working}. The ratings were kept; check which is right."
            worksheet.warnings.append(Notice(message, f"{column.letter}{row.line}"))
