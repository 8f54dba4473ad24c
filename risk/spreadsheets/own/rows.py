"""A row that may stand for one of a project's own, as cells."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from operator import attrgetter
from typing import Any

from risk.columns import ANALYSIS_TEXTS, ASSESSMENT_FIELDS
from risk.spreadsheets.own.columns import RATINGS, TEXTS
from risk.spreadsheets.own.forms import Links
from risk.spreadsheets.own.keys import Key
from risk.spreadsheets.own.nets import Net
from risk.spreadsheets.reading import Action, Assessment, Row, Worksheet
from scoring.scales import FACTORS

Cells = dict[str, str]

ACTION_FIELDS = ("description", "kind", "owner", "due", "status", "evidence", "completed")
_said = attrgetter(*ASSESSMENT_FIELDS)


@dataclass(slots=True)
class Incoming:
    """One row of an uploaded file. A field is in `cells` if the file speaks of it: "" then means that it is empty.

    `path` is that of its item, and `by_experts` holds the ratings that the file gives a name to. A new row goes
    `below` the project's row with that id: 0 is the top, and None the end. It `is_vouched` if its key proves its
    number, and `is_displaced` if it had another row's key. With `shares_cells`, its actions may have one owner,
    status and date cell between them. `lower_levels` is as in the reader's rows. In an AIAG-VDA form of ours, it
    has `links`.
    """

    line: int
    number: int | None
    cells: Cells
    key: Key | None = None
    path: tuple[str, ...] = ()
    by_experts: list[Assessment] = field(default_factory=list)
    below: int | None = None
    is_vouched: bool = False
    is_displaced: bool = False
    shares_cells: bool = False
    sheet: str = ""
    lower_levels: int = 0
    links: Links | None = None

    @classmethod
    def of(cls, row: Row, roles: Sequence[str] = ()) -> "Incoming":
        """From a row of any worksheet, whose columns have these `roles`. It speaks only of the cells that it fills."""
        cells = {name: text for name in TEXTS if (text := getattr(row, name, ""))}
        if row.item_path:
            cells["item"] = row.item
        cells |= {f"extra.{header}": text for header, text in row.extra.items()}
        for given in row.assessments:
            if given.expert:
                for name, text in zip(_expert_fields(given.stage, given.expert), _said(given), strict=True):
                    if text:
                        cells[name] = text
            else:
                ratings = zip(RATINGS[given.stage], FACTORS, strict=True)
                cells |= {name: text for name, factor in ratings if (text := getattr(given, factor))}
                if given.rationale:
                    cells["rationale" if given.stage == "current" else "residual_rationale"] = given.rationale
        # The reader calls an action open where the sheet does not say, which must not reopen one that is done.
        unsaid = () if "action_status" in roles else ("open",)
        for number, action in enumerate(row.actions, 1):
            said = ((name, getattr(action, name, None)) for name in ACTION_FIELDS)
            cells |= {f"action.{number}.{name}": str(value) for name, value in said if value}
            if action.status in unsaid:
                del cells[f"action.{number}.status"]
        by_experts = [given for given in row.assessments if given.expert]
        shares_cells = len(row.actions) > 1 and roles.count("action") > 1
        incoming = cls(row.line, row.number, cells, None, row.item_path, by_experts, shares_cells=shares_cells)
        incoming.sheet, incoming.lower_levels = row.sheet, row.lower_levels
        return incoming

    def as_row(self) -> Row:
        """A row of our own export, as the reader would give it."""
        cells = self.cells
        row = Row(self.line, self.number, item_path=self.path)
        for name in ANALYSIS_TEXTS:
            setattr(row, name, cells.get(name, ""))
        row.name = row.name or f"Row {self.number or self.line}"
        row.extra = {header: text for header, text in extras_of(cells).items() if text}
        rated = ((stage, ratings_of(cells, stage)) for stage in RATINGS)
        row.assessments = [Assessment(stage, **given) for stage, given in rated if any(given.values())]
        row.actions = [_action(fields) for fields in actions_of(cells).values() if fields["description"]]
        return row


@dataclass
class Upload:
    """A file as read. Its rows are in `rows`, not in `worksheet`. `kind` is worksheet, export or rating_sheet.

    `keys` are all those in its column of keys, if it has one. It `is_untyped` if it is or was a CSV file, whose
    cells a spreadsheet program takes for numbers and dates as it likes. `remembered` are the options that it was
    read with because an earlier file with its headers was. One of our AIAG-VDA forms has the layout of that `form`,
    and a `net` if its further sheets list one.
    """

    kind: str
    worksheet: Worksheet
    rows: list[Incoming]
    keys: list[Key] | None = None
    is_untyped: bool = False
    stamp: str = ""
    remembered: dict[str, Any] = field(default_factory=dict)
    form: str = ""
    net: Net | None = None

    @property
    def roles(self) -> list[str]:
        return [column.role for column in self.worksheet.columns]

    @property
    def has_levels(self) -> bool:
        """Whether it is an AIAG-VDA form with its structure, of ours or anyone's."""
        return bool(self.form or self.worksheet.structure)


def expert_field(stage: str, name: str, expert: str) -> str:
    """The cell of a factor or a rationale that the file gives an expert's name to."""
    return f"expert.{stage}.{name}.{expert}"


@lru_cache(maxsize=1024)
def _expert_fields(stage: str, expert: str) -> tuple[str, ...]:
    """Shared by all rows, which would otherwise each hold their own copy."""
    return tuple(expert_field(stage, name, expert) for name in ASSESSMENT_FIELDS)


def extras_of(cells: Mapping[str, str]) -> Cells:
    return {name.removeprefix("extra."): text for name, text in cells.items() if name.startswith("extra.")}


def actions_of(cells: Mapping[str, str]) -> dict[int, Cells]:
    """The fields of each action, by its number in the row."""
    if "action." not in "".join(cells):
        return {}
    actions: dict[int, Cells] = defaultdict(dict)
    for name, text in cells.items():
        if name.startswith("action."):
            _, number, part = name.split(".")
            actions[int(number)][part] = text
    return dict(sorted(actions.items()))


def _action(fields: Cells) -> Action:
    due, completed = (date.fromisoformat(day) if (day := fields.get(name)) else None for name in ("due", "completed"))
    texts = {name: fields[name] for name in ("description", "owner", "status", "evidence") if name in fields}
    return Action(**texts, due=due, completed=completed)


def ratings_of(cells: Mapping[str, str], stage: str) -> Cells:
    """By factor, those that the cells speak of."""
    return {factor: cells[name] for name, factor in zip(RATINGS[stage], FACTORS, strict=True) if name in cells}
