"""Closing the loop: a finished action becomes a control, and the residual rating becomes the current one."""

from collections.abc import Sequence
from datetime import datetime

from django.utils.translation import gettext as _

from risk.actions.queries.adoption import Adoption
from risk.actions.services import actions, controls
from risk.core.cleaning import clean, get_in_project
from risk.core.errors import Conflict, Invalid
from risk.core.staleness import require_unchanged
from risk.core.writing import Write, writing
from risk.models import Assessment, FailureMode, Member, Review, Role, Source, Stage
from risk.models.actions import Action, Status
from risk.ratings.services import ratings
from scoring.scales import FACTORS


def adopt_action(
    by: Member, action: Action, kind: str = "", *, residual: bool = False, seen: int | None = None
) -> Action:
    """Add a done action to its row's controls, of `kind` or else of the action's own.

    With `residual`, the row's residual ratings become the current ones too, or nothing happens at all.
    """
    with writing(by, Role.FACILITATOR) as write:
        action = actions.reload(write, action)
        kind = clean(Action, {"kind": kind}, ["kind"])["kind"] or action.kind
        if action.adopted_at:
            raise Conflict(_("This action is a control already."))
        if action.status != Status.DONE:
            raise Conflict(_("Only an action that is done can become a control."))
        if not kind:
            raise Invalid.field("kind", _("Say whether this is a prevention or a detection control."))
        require_unchanged(action, seen, ("description", "kind"))
        row = _live_row(write, action.failure_mode_id)
        controls.add(write, row, kind, action.description)
        write.change(action, {"kind": kind, "adopted_at": write.now}, verb="adopted")
        if residual:
            adopt_residual(by, row.pk)
            action.refresh_from_db()
        return action


def adopt_residual(by: Member, row_id: int, seen: str | None = None) -> FailureMode:
    """Make the row's residual ratings its current ones, each in its own rater's name, and spend its actions.

    A factor with no residual rating keeps its current ones. Whatever is replaced stays on record, superseded.
    `seen` is the fingerprint of the Adoption that was shown, so that no rating goes unseen.
    """
    with writing(by, Role.FACILITATOR) as write:
        row = _live_row(write, row_id)
        adoption = Adoption.of(write.project, row)
        if adoption.obstacle:
            raise Conflict(adoption.obstacle)
        if seen not in (None, adoption.fingerprint):
            raise Conflict(
                _("The row's ratings or actions changed meanwhile, so nothing was done. Look at them again.")
            )
        _spend(by, adoption.actions, write.now)
        counting = {one.pk for one in adoption.standing if adoption.counts(one)}
        _succeed(write, adoption.at(Stage.CURRENT), [one.assessment for one in adoption.adopted], counting)
        residual = adoption.at(Stage.RESIDUAL)
        withdrawals = [ratings.Entry(row.pk, ratings.WITHDRAWN, one.stage, one.source, _rater(one)) for one in residual]
        ratings.record(by, withdrawals)
        write.change(row, {"no_action_reason": ""})
        write.log("reassessed", row)
        return row


def _spend(by: Member, spent: Sequence[Action], at: datetime) -> None:
    with writing(by, Role.FACILITATOR) as write:
        for action in spent:
            write.change(action, {"spent_at": at}, verb="spent")


def _live_row(write: Write, row_id: int) -> FailureMode:
    return get_in_project(write.project.failure_modes.live(), row_id, "failure_mode")


def _rater(assessment: Assessment) -> Member | None:
    return assessment.member if assessment.source == Source.EXPERT else None


def _succeed(write: Write, current: Sequence[Assessment], residual: Sequence[Assessment], counting: set[int]) -> None:
    """Afterwards a re-rated factor has exactly the residual stage's ratings, so it pools to the same number.

    Current ratings of it by anyone else are cleared: an old agreed one would otherwise count instead.
    """
    rerated = {factor for one in residual for factor, text in one.ratings.items() if text}
    before = {(one.source, _rater(one)): one for one in current if one.status != Review.REJECTED}
    after = {(one.source, _rater(one)): one for one in residual}
    entries, reviews = [], []
    for source, rater in before | after:
        old, new = before.get((source, rater)), after.get((source, rater))
        # A rating that awaits approval must not get it on the strength of the residual one.
        kept = old if old and (old.pk in counting or not new) else None
        values: dict[str, str] = {factor: getattr(new if factor in rerated else kept, factor, "") for factor in FACTORS}
        if new:
            values["rationale"] = new.rationale
        merged = [one for one in (new, kept) if one and (one is new or set(_rated(one)) - rerated)]
        row_id = residual[0].failure_mode_id
        entries.append(ratings.Entry(row_id, values, Stage.CURRENT, source, rater))
        reviews.append(merged[0] if merged and all(one.status == Review.APPROVED for one in merged) else None)
    for recorded, review in zip(ratings.record(write.by, entries), reviews, strict=True):
        if recorded and review and recorded.status != Review.APPROVED:
            Assessment.objects.filter(pk=recorded.pk).update(
                status=Review.APPROVED, reviewed_by=review.reviewed_by, reviewed_at=review.reviewed_at
            )
            write.rescore()


def _rated(assessment: Assessment) -> list[str]:
    return [factor for factor, text in assessment.ratings.items() if text]
