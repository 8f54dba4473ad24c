"""The list of ranking methods, which the command line, API, pages and exports all read."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from scoring.numbers import Floats, Numbers
from scoring.settings import Settings
from scoring.team import Team

# One value per row, NaN where the row lacks a factor; with the fuzzy numbers behind them, if there are any.
Compute = Callable[[Team, Settings], Floats | tuple[Floats, Numbers]]

View = Literal["level", "probability", "term"]
VIEWS: tuple[View, ...] = ("level", "probability", "term")


@dataclass(frozen=True)
class Method:
    """`core` methods are in every result. Those that `needs_failure_data` apply to an FMECA only.

    `views` are the views of the ratings that the method reads; sampling draws no others.
    The values of a `relative` method depend on the other rows.
    """

    id: str
    label: str
    summary: str
    compute: Compute
    core: bool = False
    needs_failure_data: bool = False
    views: tuple[View, ...] = VIEWS
    relative: bool = False


METHODS: dict[str, Method] = {}


def method(
    label: str,
    summary: str,
    *,
    core: bool = False,
    needs_failure_data: bool = False,
    views: tuple[View, ...] = VIEWS,
    relative: bool = False,
) -> Callable[[Compute], Compute]:
    """Enter a function as a ranking method, under its own name."""

    def enter(compute: Compute) -> Compute:
        name = compute.__name__
        METHODS[name] = Method(name, label, summary, compute, core, needs_failure_data, views, relative)
        return compute

    return enter
