"""A project's occurrence table in words, and what choosing another would do to its ratings."""

from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import Count
from django.utils.translation import gettext as _

from risk.models import Project
from scoring import Scales, occurrence_table_of, parse_rating


def label(scales: Scales) -> str:
    table = occurrence_table_of(scales)
    return _(table.label) if table else _("The project's own rates")


def described(scales: Scales) -> str:
    table = occurrence_table_of(scales)
    return f"{label(scales)}. {_(table.summary)}" if table else f"{label(scales)}."


class Move(NamedTuple):
    """A rating typed as a probability, how often it was given, and its level before and after."""

    text: str
    times: int
    before: int
    after: int


@dataclass(frozen=True)
class Effect:
    """`repriced` counts the ratings that keep their level and get another probability."""

    rated: int
    repriced: int
    moves: list[Move]

    @property
    def moved(self) -> int:
        return sum(move.times for move in self.moves)


def effect_of(project: Project, scales: Scales) -> Effect:
    """On every occurrence that stands, whoever gave it. So it is for an owner, from whom blind rating hides nothing."""
    standing = project.assessments.standing().filter(failure_mode__state="live").exclude(occurrence="")
    counts = dict(standing.order_by().values_list("occurrence").annotate(Count("pk")))
    present, repriced, moves = project.rating_scales().occurrence, 0, []
    for text, times in counts.items():
        old, new = parse_rating(text, present), parse_rating(text, scales.occurrence)
        if old.level != new.level:
            moves.append(Move(text, times, old.level, new.level))
        elif old.probability_view and new.probability_view:
            before, after = float(old.probability_view.middle), float(new.probability_view.middle)
            repriced += times * (abs(after - before) > 1e-5 * before)
    return Effect(sum(counts.values()), repriced, sorted(moves, key=lambda move: (-move.times, move.text)))
