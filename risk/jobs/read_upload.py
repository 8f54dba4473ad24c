"""Previewing a big file."""

from risk.models import Job
from risk.models.imports import Import
from risk.services import job_queue
from risk.services.imports import uploads


def run(job: Job) -> None:
    # It may have been discarded, or given other options, while this job waited.
    if upload := Import.objects.filter(job=job).first():
        uploads.store_preview(upload, uploads.previewed(upload, job.member))
    job_queue.finish(job, {})
