"""Working out a revision's scores from its own frozen ratings."""

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from risk.core import job_queue
from risk.documents import packing, score_sheet
from risk.models import Job
from risk.revisions.services import revisions

AFTER_CANCELLING = _("The revision is kept, and has no scores yet.")


def run(job: Job) -> None:
    revision = job.project.revisions.filter(pk=job.parameters["revision"])
    contents = packing.unpack(revision.values_list("contents", flat=True).get())
    sheets = score_sheet.compute(contents)
    job.report(0.7)
    scored = revisions.stored_scores(sheets, contents)
    with transaction.atomic():
        revision.update(**scored)
        job_queue.finish(job, {})
