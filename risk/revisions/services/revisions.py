"""Freezing a project as a revision, and approving one."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from risk.core import access, job_queue
from risk.core.cleaning import clean, get_in_project
from risk.core.errors import Conflict, Invalid
from risk.core.writing import Values, writing
from risk.documents import capture, packing, score_sheet
from risk.models import Job, Member, Project, Role, Stage
from risk.models.revisions import Revision
from risk.revisions.queries import trend

JOB = "score_revision"
# With no more rows and assessments than this, scoring is quicker than handing it to a worker.
SCORED_AT_ONCE = 2000


def freeze(by: Member, values: Values) -> Revision:
    """`values` holds `label` and perhaps `note`.

    The ratings are taken before this returns, so that no later edit gets in. The scores are worked out from them.
    """
    access.require(by, Role.FACILITATOR)
    cleaned = clean(Revision, {"label": "", **values}, ("label", "note"))
    cleaned["label"] = " ".join(cleaned["label"].split())
    _check_label(by.project, cleaned["label"])
    # Taken before the lock, and again under it only if someone has written meanwhile.
    project = Project.objects.get(pk=by.project_id)
    contents = capture.analysis(project)
    packed = packing.pack(contents)
    with writing(by, Role.FACILITATOR) as write:
        if write.project.version != project.version:
            _check_label(write.project, cleaned["label"])
            contents = capture.analysis(write.project)
            packed = packing.pack(contents)
        is_small = len(contents["failure_modes"]) + len(contents["assessments"]) <= SCORED_AT_ONCE
        scored = stored_scores(score_sheet.compute(contents), contents) if is_small else {}
        revision = write.project.revisions.create(
            created_by=by.name, created_at=write.now, contents=packed, **cleaned, **scored
        )
        write.log("froze", revision, after={name: text for name, text in cleaned.items() if text})
        if not is_small:
            job_queue.start(by, JOB, {"revision": revision.pk})
        return revision


def _check_label(project: Project, label: str) -> None:
    if label.casefold() in map(str.casefold, project.revisions.values_list("label", flat=True)):
        raise Invalid.field(
            "label", _('There is a revision "%(label)s" already. Choose another label.') % {"label": label}
        )


def stored_scores(sheets: Mapping[str, score_sheet.Columns], contents: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a revision that hold these scores."""
    summary = trend.to_store(score_sheet.ScoreSheet(sheets[Stage.CURRENT]), contents["project"])
    return {"scores": packing.pack(sheets), "summary": summary}


def scoring_job(revision: Revision) -> Job | None:
    """The latest attempt at working out its scores."""
    return Job.objects.filter(project=revision.project_id, kind=JOB, parameters__revision=revision.pk).first()


def score_again(by: Member, revision: Revision) -> None:
    """After a worker has given up. It does nothing to a revision that has its scores, or is getting them."""
    with writing(by, Role.FACILITATOR, even_archived=True) as write:
        revision = get_in_project(write.project.revisions.all(), revision.pk, "revision")
        job = scoring_job(revision)
        if not revision.is_scored and (job is None or job.is_over):
            job_queue.start(by, JOB, {"revision": revision.pk})


def approve(by: Member, revision: Revision, note: str = "") -> Revision:
    """Once, and for good."""
    with writing(by, Role.FACILITATOR) as write:
        revision = get_in_project(write.project.revisions.all(), revision.pk, "revision")
        note = clean(Revision, {"note": note}, ["note"])["note"]
        if revision.approved_at:
            raise Conflict(_("%(name)s has approved this revision already.") % {"name": revision.approved_by})
        require_scores(revision)
        approval = {"approved_by": by.name, "approved_at": write.now, "approval_note": note}
        write.project.revisions.filter(pk=revision.pk).update(**approval)
        write.log("approved", revision, after={"approved_by": by.name} | ({"approval_note": note} if note else {}))
        return write.project.revisions.get(pk=revision.pk)


def require_scores(revision: Revision) -> None:
    if not revision.is_scored:
        message = _('The scores of revision "%(label)s" are not worked out yet. Try again in a moment.')
        raise Conflict(message % {"label": revision.label})
