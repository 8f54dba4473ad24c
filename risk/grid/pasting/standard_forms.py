"""Recognising a standard FMEA form in a block that has no headers, by where its ratings and texts stand."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, groupby, product

from django.utils.translation import gettext_noop

from risk.spreadsheets.own import forms
from risk.spreadsheets.own.columns import ITEM_SEPARATOR
from risk.spreadsheets.own.keys import Key
from risk.spreadsheets.own.layouts import FORM_LAYOUT, LAYOUTS
from risk.spreadsheets.reading.actions import status_of
from risk.spreadsheets.reading.cells import RatingCells, is_blank, is_ditto
from risk.spreadsheets.reading.dates import find_date
from risk.spreadsheets.reading.roles import STAGE_PREFIXES
from risk.spreadsheets.reading.sheet import as_number
from scoring import METHODS
from scoring.scales import FACTORS, Factor

COMPUTED = "computed"
# The forms' columns that a row has no field for.
EXTRA_HEADERS = {
    "requirement": gettext_noop("Requirement"),
    "history": gettext_noop("History"),
    "function_above": gettext_noop("Function of the next higher level"),
    "function_below": gettext_noop("Function of the next lower level"),
    "filter_code": gettext_noop("Filter code"),
    "residual_class": gettext_noop("Class after the actions"),
    "remarks": gettext_noop("Remarks"),
}

# A column is one of the reader's roles, or named above. One with "?" is missing from some copies of the form.
_RESIDUAL = "residual_severity residual_occurrence residual_detection"
_AIAG = "reference? item function? requirement? name effect severity classification? cause"
_AIAG_END = (
    "detection_control detection rpn action action_owner action_due? action_evidence action_completed? "
    f"{_RESIDUAL} residual_rpn"
)
_VDA = (
    "reference? history? item item item function_above function function_below effect severity name cause "
    "prevention_control occurrence detection_control detection priority"
)
_VDA_ACTIONS = f"action action action_owner action_due action_status action_evidence action_completed {_RESIDUAL}"
_FORMS = (
    (gettext_noop("the AIAG form"), f"{_AIAG} prevention_control occurrence {_AIAG_END}"),
    (gettext_noop("the AIAG form"), f"{_AIAG} occurrence prevention_control? {_AIAG_END}"),
    (gettext_noop("the AIAG-VDA design form"), f"{_VDA} filter_code? {_VDA_ACTIONS} priority filter_code? remarks"),
    (
        gettext_noop("the AIAG-VDA process form"),
        f"{_VDA} classification filter_code? {_VDA_ACTIONS} residual_class priority remarks",
    ),
)
_OWN = gettext_noop("an export of Kite FMEA")
# What the columns of our exports hold, where that is not their own name.
_OWN_ROLES = {
    **dict.fromkeys(("item_above", "item_focus", *(level.element for level in forms.LEVELS)), "item"),
    **dict.fromkeys(("action.description", "action.prevention", "action.detection"), "action"),
}
_PROSE = ("name", "effect", "cause", "prevention_control", "detection_control", "action", "action_evidence")
_LETTERS = ("H", "M", "L", "HIGH", "MEDIUM", "LOW")
_SAMPLED_ROWS = 50
_NARROWEST_FORM = 5
_LONGEST_CODE = 12
_LONGEST_CLASS = 25
_MISFIT = float("-inf")


@dataclass(frozen=True)
class Form:
    """`slots` are its columns from the left. Those of our `own` exports go by the names of their headers."""

    name: str
    slots: tuple[str, ...]
    own: bool = False

    @property
    def has_levels(self) -> bool:
        """Whether it is our full AIAG-VDA form."""
        return forms.LOWER.function in self.slots


class Evidence:
    """How well each column of a block suits a role: above 0 for, below 0 against."""

    def __init__(self, block: Sequence[Sequence[str]], ratings: Mapping[Factor, RatingCells]) -> None:
        filled = [line for line in block if any(line)]
        sample = filled[:: len(filled) // _SAMPLED_ROWS + 1]
        self.values = [
            [text for text in cells if not (is_blank(text) or is_ditto(text))] for cells in zip(*sample, strict=True)
        ]
        self.ratings = {prefix + factor: ratings[factor] for prefix in STAGE_PREFIXES.values() for factor in FACTORS}
        self.of = cache(self._of)

    def total(self, roles: Sequence[str]) -> float:
        beyond = sum(map(bool, self.values[len(roles) :]))
        return sum(self.of(index, role) for index, role in enumerate(roles[: len(self.values)])) - beyond / 4

    def misplaces_ratings(self, roles: Sequence[str]) -> bool:
        """Whether the block looks like rows of an FMEA, and a column of its ratings would be taken for text."""
        levels = [index for index in range(len(self.values)) if self.of(index, "severity") > 0]
        meets_rating = any(role in self.ratings for role in roles[: len(self.values)])
        is_rated = len(levels) > 1 and (meets_rating or len(self.values) >= _NARROWEST_FORM)
        return is_rated and any(
            role in _PROSE and self.of(at, role) == _MISFIT for at, role in enumerate(roles) if at in levels
        )

    def mostly(self, index: int, test: Callable[[str], object]) -> bool:
        return sum(bool(test(text)) for text in self.values[index]) * 2 >= len(self.values[index]) > 0

    def _of(self, index: int, role: str) -> float:
        if not self.values[index]:
            return {"name": _MISFIT, "cause": -1}.get(role, 0)
        is_figure = self.mostly(index, lambda text: as_number(text) is not None)
        is_letter = self.mostly(index, lambda text: text.upper() in _LETTERS)
        if (cells := self.ratings.get(role)) is not None:
            return 1 if self.mostly(index, lambda text: cells[text].text) else 0 if is_figure else _MISFIT
        if role in ("rpn", "residual_rpn", "number"):
            return (role != "number") if is_figure else _MISFIT
        if role in ("priority", COMPUTED):
            is_word = self.mostly(index, lambda text: text.isalpha() and len(text) < 9)
            return 1 if is_letter or (is_figure and role == COMPUTED) else -0.25 if is_word else _MISFIT
        is_mark = self.mostly(index, lambda text: len(text) <= 3 and text == text.upper() and not _is_word(text))
        if role == "name" and is_mark:
            return _MISFIT
        if role == "classification":
            if is_mark:
                return 0 if is_figure else 1
            return -0.5 if self.mostly(index, lambda text: len(text) <= _LONGEST_CLASS) else _MISFIT
        if role == "reference":
            return 0 if self.mostly(index, _is_code) else -1
        if role in ("action_due", "action_completed", "action_status"):
            return 1 if self.mostly(index, status_of if role == "action_status" else _is_date) else -0.25
        if role in (*_PROSE, "action_owner") and (is_figure or is_letter):
            return _MISFIT
        return 0.5 if role == "action" else 0


def recognise(evidence: Evidence, start: str) -> tuple[Form, float] | None:
    """The form that fits best, from the block's first column on, and how well. `start` is the cursor's column."""
    width = len(evidence.values)
    best: tuple[tuple[float, ...], Form] | None = None
    parts = (
        (Form(form.name, form.slots[offset : offset + width], form.own), not offset)
        for form in _forms()
        if not form.has_levels or _is_our_full_form(evidence, form)
        for offset in range(form.slots.index("name") + 1)
    )
    for part, is_whole in dict.fromkeys(parts):
        roles = [_role(slot) for slot in part.slots]
        rated = sum(evidence.of(index, role) > 0 for index, role in enumerate(roles) if role in FACTORS)
        if rated < 2 or "name" not in roles or (fit := evidence.total(roles)) == _MISFIT:
            continue
        items = [index for index, role in enumerate(roles) if role == "item"]
        has_paths = part.own and any(ITEM_SEPARATOR in text for index in items for text in evidence.values[index])
        is_numbered = roles[0] in ("reference", "number") and bool(evidence.values[0])
        merit = (part.has_levels, fit, has_paths, is_numbered, roles[0] == start, is_whole)
        if best is None or merit > best[0]:
            best = (merit, part)
    return best and (best[1], best[0][1])


def _is_our_full_form(evidence: Evidence, form: Form) -> bool:
    """It has the columns of the standard one. Only its hidden columns, its requirements or its very width tell."""
    width = len(evidence.values)
    if width > 3 and evidence.mostly(width - 3, Key.parse) and all(map(forms.is_links_cell, evidence.values[-1])):
        return True
    if width == len(form.slots) and evidence.mostly(0, str.isdigit):
        return True
    return any(f"\n{forms.REQUIREMENT} " in text for cells in evidence.values for text in cells)


def _role(slot: str) -> str:
    return _OWN_ROLES.get(slot) or slot.replace(".", "_")


def _is_code(text: str) -> bool:
    return len(text) <= _LONGEST_CODE and " " not in text and any(map(str.isdigit, text))


def _is_word(text: str) -> bool:
    """In a script without capitals, two characters can name a failure."""
    return text.isalpha() and not text.isupper()


def _is_date(text: str) -> bool:
    return (found := find_date(text[:40])) is not None and not found.rest


@cache
def _forms() -> list[Form]:
    """Where several fit equally well, the first is taken."""
    return [
        *(Form(name, slots) for name, text in _FORMS for slots in _variants(text)),
        *(Form(_OWN, slots, own=True) for groups in LAYOUTS.values() for slots in _own_variants(groups)),
        # Its last column is there only if it holds something, and cannot be told from an extra one.
        *(Form(_OWN, slots[:-1], own=True) for slots in _own_variants(FORM_LAYOUT)),
        # Teams change the right half of a form more than the left.
        *(Form(name, slots) for name, text in _FORMS for slots in _variants(text, end="action")),
    ]


def _variants(text: str, end: str = "") -> Iterator[tuple[str, ...]]:
    choices = [[(slot[:-1],), ()] if slot.endswith("?") else [(slot,)] for slot in text.split()]
    for chosen in product(*choices):
        slots = tuple(chain.from_iterable(chosen))
        # A requirement that stands alone says what the function is.
        if "function" in slots or "requirement" not in slots:
            yield slots[: slots.index(end) + 1] if end else slots


def _own_variants(groups: Mapping[str, str]) -> Iterator[tuple[str, ...]]:
    """How many scores an export has depends on its project and its release."""
    choices: list[list[tuple[str, ...]]] = []
    for is_stored, run in groupby(" ".join(groups.values()).split(), forms.headers(forms.DESIGN).__contains__):
        names = list(run)
        if is_stored:
            choices += [[(name,), ()] if name == "reference" else [(name,)] for name in names]
        else:
            most = len(names) + (2 * len(METHODS) if "scores" in names else 0)
            choices.append([(COMPUTED,) * count for count in range(most, 0, -1)])
    return (tuple(chain.from_iterable(chosen)) for chosen in product(*choices))
