"""Approving and rejecting assessments. Each call is all or nothing, and a later one can reverse it.

`seen_at` is when the reviewer's page was drawn, to refuse what would overwrite a decision that they have not seen.
"""

from collections.abc import Iterable
from datetime import datetime

from django.utils.translation import gettext as _

from risk.core.cleaning import clean, find_in_project
from risk.core.errors import Conflict, Invalid
from risk.core.writing import writing
from risk.limits import text_bytes
from risk.models import Assessment, FailureMode, Member, Review, Role
from risk.models.ids import batches


def approve(by: Member, ids: Iterable[int], reason: str = "", seen_at: datetime | None = None) -> list[Assessment]:
    return _decide(by, ids, Review.APPROVED, reason, seen_at)


def reject(by: Member, ids: Iterable[int], reason: str, seen_at: datetime | None = None) -> list[Assessment]:
    return _decide(by, ids, Review.REJECTED, reason, seen_at)


def _decide(by: Member, ids: Iterable[int], status: Review, reason: str, seen_at: datetime | None) -> list[Assessment]:
    """Returns those whose review has changed."""
    with writing(by, Role.FACILITATOR) as write:
        reason = _clean_reason(reason, status)
        chosen = find_in_project(
            write.project.assessments.select_related("member", "failure_mode"), ids, "ids"
        ).values()
        if late := next((assessment for assessment in chosen if assessment.superseded_at), None):
            message = _("The assessment %(id)d, by %(name)s, has since been changed or withdrawn. Nothing was saved.")
            raise Conflict(message % {"id": late.pk, "name": late.member.name})
        changing = [one for one in chosen if one.status != status or (reason and one.review_reason != reason)]
        for assessment in changing:
            _refuse_if_decided_since(assessment, seen_at)
        counted = (one for one in changing if one.failure_mode.state != FailureMode.State.DELETED)
        write.text.add(sum(text_bytes(reason) - text_bytes(one.review_reason) for one in counted))
        values = {"status": status, "review_reason": reason, "reviewed_by": by.name, "reviewed_at": write.now}
        for assessment in changing:
            # The ratings are repeated, so that the entry says by itself what was approved.
            rated = {factor: text for factor, text in assessment.ratings.items() if text}
            after = rated | {"status": status} | ({"review_reason": reason} if reason else {})
            write.log(status.value, assessment, rated | {"status": assessment.status}, after)
            if write.project.require_approval or Review.REJECTED in (assessment.status, status):
                write.rescore()
            for name, value in values.items():
                setattr(assessment, name, value)
        for batch in batches(changing):
            Assessment.objects.filter(pk__in=[one.pk for one in batch]).update(**values)
        return changing


def _refuse_if_decided_since(assessment: Assessment, seen_at: datetime | None) -> None:
    if seen_at and assessment.reviewed_at and assessment.reviewed_at > seen_at:
        message = _("%(reviewer)s has meanwhile %(status)s the rating of %(row)s by %(name)s. Nothing was saved.")
        names = {"reviewer": assessment.reviewed_by, "row": assessment.failure_mode, "name": assessment.member.name}
        raise Conflict(message % (names | {"status": assessment.get_status_display().lower()}))


def _clean_reason(reason: str, status: Review) -> str:
    try:
        cleaned: str = clean(Assessment, {"review_reason": reason}, ["review_reason"])["review_reason"]
    except Invalid as error:
        raise Invalid.field("reason", error.plain) from None
    if status == Review.REJECTED and not cleaned:
        raise Invalid.field("reason", _("Say why it is rejected. The expert sees this, and can rate again."))
    return cleaned
