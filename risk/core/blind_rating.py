"""Blind rating, factor by factor: rating a row's severity shows the others' severity, and nothing more.

`access` says which assessments and history entries a reader gets at all. This takes out of them what stays hidden.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from risk.core import access
from risk.models import Assessment, Change, Member, Source
from scoring.scales import FACTORS

# By row id and stage.
Rated = Mapping[tuple[int, str], Collection[str]]


def rated_factors(member: Member, stage: str | None = None, row_ids: Collection[int] | None = None) -> Rated:
    """The factors that the member has ever rated, blind or not."""
    own = access.own_assessments(member).order_by()
    if stage:
        own = own.filter(stage=stage)
    if row_ids is not None:
        own = own.filter(failure_mode__in=row_ids)
    always: set[str] = {factor for factor in FACTORS if factor not in member.project.rated_factors}
    rated: dict[tuple[int, str], set[str]] = defaultdict(always.copy)
    for row_id, at_stage, *texts in own.values_list("failure_mode", "stage", *FACTORS):
        rated[row_id, at_stage].update(factor for factor, text in zip(FACTORS, texts, strict=True) if text)
    return dict(rated)


def fully_rated(member: Member, stage: str) -> QuerySet[Assessment, int]:
    """The ids of the rows on which the member has rated every factor that any expert has, some more than once."""
    same_row = {"failure_mode": OuterRef("failure_mode"), "stage": stage}
    own = access.own_assessments(member).filter(stage=stage).order_by()
    experts = Assessment.objects.standing().filter(source=Source.EXPERT, **same_row)
    for factor in member.project.rated_factors:
        given = ~Q(**{factor: ""})
        earlier = access.own_assessments(member).filter(given, **same_row)
        own = own.filter(given | Exists(earlier) | ~Exists(experts.filter(given)))
    return own.values_list("failure_mode", flat=True)


def hidden_factors(rated: Collection[str], *said: Mapping[str, Any]) -> list[str]:
    return [factor for factor in FACTORS if factor not in rated and any(one.get(factor) for one in said)]


def record_as_seen(record: dict[str, Any], rated: Collection[str]) -> dict[str, Any]:
    """An expert's assessment as plain data."""
    return _without(record, hidden_factors(rated, record))


def change_as_seen(before: dict[str, Any], after: dict[str, Any], rated: Collection[str]) -> list[dict[str, Any]]:
    """Both sides of a history entry about an expert's assessment."""
    hidden = hidden_factors(rated, before, after)
    return [_without(before, hidden), _without(after, hidden)]


def _without(said: dict[str, Any], hidden: list[str]) -> dict[str, Any]:
    """The reasons go too, for they may speak of any factor. A rejection cannot be without one."""
    if not hidden:
        return said
    kept = {name: value for name, value in said.items() if name not in (*hidden, "rationale")}
    return kept | ({"review_reason": _("Hidden by blind rating.")} if said.get("review_reason") else {})


def assessments_as_seen(member: Member, found: Iterable[Assessment], *, always: bool = False) -> list[Assessment]:
    """Blanks the hidden factors in these objects, which must not be saved afterwards, and names them in `withheld`.

    With `always`, for a reader who is not blind too.
    """
    assessments = list(found)
    others = [one for one in assessments if one.source == Source.EXPERT and one.member_id != member.pk]
    if others and (always or access.is_blind(member)):
        rated = rated_factors(member, row_ids={one.failure_mode_id for one in others})
        for one in others:
            said = one.ratings | {"rationale": one.rationale, "review_reason": one.review_reason}
            hidden = hidden_factors(rated.get((one.failure_mode_id, one.stage), ()), said)
            seen = _without(said, hidden)
            vars(one).update({name: seen.get(name, "") for name in said}, withheld=hidden)
    return assessments


def changes_as_seen(member: Member, found: Iterable[Change]) -> list[Change]:
    changes = list(found)
    of_experts = [(change.failure_mode_id or 0, change) for change in changes if change.rater_id]
    if of_experts and access.is_blind(member):
        rated = rated_factors(member, row_ids={row_id for row_id, _change in of_experts})
        for row_id, change in of_experts:
            factors = rated.get((row_id, change.stage), ())
            change.before, change.after = change_as_seen(change.before, change.after, factors)
    return changes
