"""Adding what the lines of one step's sheet say to the rows that they are linked with."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from risk import limits
from risk.columns import COLUMNS
from risk.spreadsheets.reading.cells import RatingCells
from risk.spreadsheets.reading.experts import add_text
from risk.spreadsheets.reading.outcome import Outcome
from risk.spreadsheets.reading.result import Action, Assessment, Notice, Row, Worksheet
from risk.spreadsheets.reading.roles import TEXT_ROLES
from risk.spreadsheets.reading.rows import stand_in
from risk.spreadsheets.reading.sheet import excerpt
from risk.spreadsheets.reading.step_links import Link, own_name
from risk.spreadsheets.reading.vocabulary import fold
from scoring.scales import FACTORS, Factor

JOINED_TEXTS = [role for role in TEXT_ROLES if role not in ("item", "name", "reference")]


def levels_above(row: Row, line: Row) -> tuple[str, ...]:
    if not (row.item_path and line.item_path):
        return line.item_path
    keys = list(map(fold, line.item_path))
    return line.item_path[: keys.index(top)] if (top := fold(row.item_path[0])) in keys else ()


class Joining:
    """Adds one sheet's lines to their rows. `later` makes its ratings the residual ones."""

    def __init__(self, main: Worksheet, side: Outcome, ratings: Mapping[Factor, RatingCells], *, later: bool) -> None:
        self.main, self.side, self.ratings, self.later = main, side, ratings, later
        self.names_modes = "name" in side.roles
        prefix = "" if later else "residual_"
        self.unchanged = [factor for factor in FACTORS if prefix + factor not in side.roles]
        # What this sheet has filled in, so that its next line for the row adds to it.
        self.filled: set[tuple[int, str]] = set()

    def apply(self, links: list[Link]) -> None:
        above: dict[int, set[tuple[str, ...]]] = defaultdict(set)
        rows = {id(row): row for link in links for row in link.rows}
        unnamed = {key for key, row in rows.items() if not own_name(row)}
        for link in links:
            for row in link.rows:
                above[id(row)].add(levels_above(row, link.line))
                if id(row) in unnamed and own_name(link.line):
                    row.name = link.line.name
                    unnamed.remove(id(row))
                self._add(row, link.line)
            self._report(link)
        for key, row in rows.items():
            if len(above[key]) == 1:
                row.item_path = (*above[key].pop(), *row.item_path)
            if key in unnamed:
                row.name = stand_in(row)

    def _warn(self, line: Row, message: str) -> None:
        self.side.worksheet.warnings.append(Notice(f"Row {line.line} {message}"))

    def _report(self, link: Link) -> None:
        line, name = link.line, f'("{excerpt(own_name(link.line) or link.line.reference or link.line.name, 40)}")'
        if link.guess:
            self._warn(line, f"{name} fits no row alone, and was joined by its place or a near spelling. Check it.")
        elif link.is_ambiguous:
            self._warn(line, f"{name} fits several rows, and was left out. Give both sheets a column of IDs.")
        elif not link.rows and own_name(line) and (line.effect or line.cause) and not (self.later or line.actions):
            self._warn(line, f'{name} joins no row of "{self.main.sheet}", and was added at the end.')
            line.sheet = self.side.name
            self.main.rows.append(line)
        elif not link.rows:
            self._warn(line, f'{name} joins no row of "{self.main.sheet}", and was left out.')

    def _add(self, row: Row, line: Row) -> None:
        for role in JOINED_TEXTS:
            known, text = getattr(row, role), getattr(line, role)
            if text and (not known or (id(row), role) in self.filled):
                setattr(row, role, add_text(known, text))
                self.filled.add((id(row), role))
            elif text and text != known and fold(text) != fold(known):
                self._keep(row, f"{COLUMNS[role].title} ({self.side.name})", text)
        if line.name != row.name and own_name(line) and fold(line.name) not in (fold(row.name), fold(row.reference)):
            self._keep(row, "Also described as", line.name)
        known_levels = {fold(level) for level in (*row.item_path, *levels_above(row, line))}
        for level in line.item_path:
            if fold(level) not in known_levels:
                self._keep(row, f"Item ({self.side.name})", level)
        if self.names_modes:
            row.reference = row.reference or line.reference
        for header, text in line.extra.items():
            if text != row.reference:
                self._keep(row, header, text)
        for action in line.actions:
            _add_action(row, action)
        for given in line.assessments:
            self._rate(row, line, replace(given, stage="residual") if self.later else given)

    def _keep(self, row: Row, header: str, text: str) -> None:
        row.extra[header] = add_text(row.extra.get(header, ""), text)[: limits.CELL_CHARACTERS]

    def _rate(self, row: Row, line: Row, given: Assessment) -> None:
        by_stage = {each.stage: each for each in row.assessments if each.expert == given.expert}
        if (known := by_stage.get(given.stage)) is None:
            row.assessments.append(known := Assessment(given.stage, given.expert, rationale=given.rationale))
        for factor in FACTORS:
            ours, theirs = getattr(known, factor), getattr(given, factor)
            mark, levels = (id(row), f"{given.stage} {factor}"), self.ratings[factor]
            if theirs and (not ours or (mark in self.filled and levels[theirs].level > levels[ours].level)):
                setattr(known, factor, theirs)
                self.filled.add(mark)
            elif theirs and theirs != ours and mark not in self.filled:
                self._keep(row, f"{factor.capitalize()} ({self.side.name})", theirs)
                self._warn(line, f'has the {factor} {theirs}, but "{self.main.sheet}" has {ours}, which was kept.')
            # A factor that the sheet does not rate again stays as it was.
            elif not ours and given.stage == "residual" and "current" in by_stage and factor in self.unchanged:
                setattr(known, factor, getattr(by_stage["current"], factor))


def _add_action(row: Row, action: Action) -> None:
    """A list of actions may repeat one of the row's, with who does it and how far it is."""
    known = next((each for each in row.actions if fold(each.description) == fold(action.description)), None)
    if known is None:
        row.actions.append(replace(action))
        return
    for name in ("owner", "due", "evidence", "completed"):
        setattr(known, name, getattr(known, name) or getattr(action, name))
    known.status = action.status if known.status == "open" else known.status
