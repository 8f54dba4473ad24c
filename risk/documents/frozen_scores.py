"""Checking the scores that a file's revision brings with it."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

from django.utils.translation import gettext as _

from risk.documents import values
from risk.documents.score_sheet import UNRATED, Columns
from risk.documents.sections import Sections, an_object, project_of
from risk.documents.values import Check, Fault, refusal
from risk.models import Source, Stage
from scoring.scales import FACTORS

_METHODS = 100
# Far above any score, and far enough below overflow for sums and charts.
_LARGEST = 1e100


def check(data: Any, contents: Sections, place: str) -> dict[str, Columns]:
    stages = an_object(data, place, Stage.values)
    if Stage.CURRENT not in stages:
        raise refusal(f"{place}.{Stage.CURRENT.value}", _("This is missing."))
    numbers = [row["number"] for row in contents["failure_modes"]]
    top = project_of(contents).rating_scales().top
    for stage, columns in stages.items():
        _check_stage(columns, numbers, top, f"{place}.{stage}")
    return stages


def or_none(check: Check) -> Check:
    return lambda value: value is None or check(value)


def amount(value: Any) -> None:
    if not -1e-6 <= values.number(value) <= _LARGEST:
        raise values.expected(_("a score"), value)


def _probability(value: Any) -> None:
    if not 0 <= values.number(value) <= 1 + 1e-9:
        raise values.expected(_("a probability"), value)


def six_points(value: Any) -> None:
    if not isinstance(value, list) or len(value) != 6:
        raise values.expected(_("six points"), value)
    for point in value:
        amount(point)
    # Pooling leaves rounding errors, by which equal points may stand the wrong way round.
    if any(left - right > 1e-9 * abs(left) for left, right in pairwise(value)):
        raise Fault(_("The six points must be in rising order."))


def _check_stage(data: Any, numbers: list[int], top: int, place: str) -> None:
    columns = an_object(data, place, {"number", "methods", *UNRATED})
    checks: dict[str, Check] = {
        "number": values.whole,
        "probability": or_none(_probability),
        "action_priority": lambda value: values.one_of(value, ["H", "M", "L", None]),
        "tifn_points": or_none(six_points),
        **dict.fromkeys(("urgent", "disagreement", "hidden"), values.flag),
    }
    for factor in FACTORS:
        checks[factor] = or_none(lambda value: values.whole(value, 1, top))
        checks[f"{factor}_source"] = lambda value: values.one_of(value, [*Source.values, None])
        checks[f"{factor}_raters"] = values.whole
    for name, check in checks.items():
        _check_column(columns.get(name), len(numbers), check, f"{place}.{name}")
    if columns["number"] != numbers:
        raise refusal(f"{place}.number", _("These are not the numbers of the revision's rows, in their order."))
    methods = columns.get("methods")
    if not isinstance(methods, dict) or not 0 < len(methods) <= _METHODS:
        raise refusal(f"{place}.methods", values.expected(_("an object of methods"), methods))
    for name, result in methods.items():
        if not (name.isascii() and name.isidentifier() and len(name) <= 32):
            raise refusal(f"{place}.methods", values.expected(_("the id of a method"), name))
        _check_result(result, len(numbers), f"{place}.methods.{name}")


def _check_result(data: Any, size: int, place: str) -> None:
    result = an_object(data, place, ("label", "value", "rank"))
    try:
        values.text(result.get("label"), 100)
    except Fault as fault:
        raise refusal(f"{place}.label", fault) from None
    _check_column(result.get("value"), size, or_none(amount), f"{place}.value")
    _check_column(result.get("rank"), size, or_none(lambda rank: values.whole(rank, 1, size)), f"{place}.rank")
    for index, (value, rank) in enumerate(zip(result["value"], result["rank"], strict=True)):
        if (value is None) != (rank is None):
            raise refusal(f"{place}.rank[{index}]", _("A row has both a value and a rank, or neither."))


def _check_column(column: Any, size: int, check: Callable[[Any], Any], place: str) -> None:
    if not isinstance(column, list) or len(column) != size:
        raise refusal(place, _("Expected a list with one entry for each of the %(size)d rows.") % {"size": size})
    for index, value in enumerate(column):
        try:
            check(value)
        except Fault as fault:
            raise refusal(f"{place}[{index}]", fault) from None
