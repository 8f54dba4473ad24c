"""What a page says of a row's place in the net: its failures, and the severity that it inherits."""

from collections.abc import Sequence
from dataclasses import dataclass

from risk.core import scoreboard
from risk.grid.queries import lines
from risk.models import Failure, FailureMode, Member, Role, Source, Stage
from risk.rows.queries import inheritance
from risk.rows.queries.nets import NetPart
from risk.structure.queries import sources, tracing
from risk.structure.queries.standings import Standing, Standings


@dataclass(frozen=True)
class Offer:
    """An inherited severity. `seen` is the id of the assessment that taking it would replace, or 0."""

    severity: int
    own: int | None
    origin: FailureMode
    path: list[Failure | None]
    seen: int
    is_taken: bool


@dataclass(frozen=True)
class RowLinks:
    row: FailureMode
    standing: Standing
    effect: Failure | None
    mode: Failure | None
    cause: Failure | None
    offer: Offer | None
    source: sources.Source | None


def recorded_as(member: Member) -> Source:
    """What a severity becomes when this member takes it."""
    return Source.AGREED if member.is_at_least(Role.FACILITATOR) else Source.EXPERT


def of_rows(member: Member, rows: Sequence[FailureMode], part: NetPart) -> list[RowLinks]:
    heirs = inheritance.for_rows(member, rows, part)
    standings = Standings.of(scoreboard.for_member(member), part).of_rows([row.pk for row in rows])
    inherited = {row.pk: found for row in rows if (found := heirs.of_row(row.pk, row.effect_failure_id))}
    ends = {row.pk: (row.effect_failure_id, row.mode_failure_id, row.cause_failure_id) for row in rows}
    paths = [*ends.values(), *(tracing.shortened(one.path) for one in inherited.values())]
    named = tracing.Named(member.project, (pk for path in paths for pk in path))
    origins = FailureMode.objects.order_by().in_bulk({one.row for one in inherited.values()})
    given = lines.assessments_by_source(member, list(inherited))
    effects = [named[pk] for pk in {row.effect_failure_id for row in rows} if pk]
    tied = {source.failure.pk: source for source in sources.of(member, effects)}

    def offer(row: FailureMode) -> Offer | None:
        if not (found := inherited.get(row.pk)):
            return None
        old, own = given.get((row.pk, Stage.CURRENT, recorded_as(member))), standings[row.pk].severity or None
        is_taken = own == found.severity or lines.rating_text(old, "severity") == str(found.severity)
        path = tracing.along(named, found.path)
        return Offer(found.severity, own, origins[found.row], path, old.pk if old else 0, is_taken)

    def links(row: FailureMode) -> RowLinks:
        effect, mode, cause = (named[pk] if pk else None for pk in ends[row.pk])
        return RowLinks(row, standings[row.pk], effect, mode, cause, offer(row), tied.get(row.effect_failure_id or 0))

    return list(map(links, rows))
