"""Previewing a big file."""

from risk.core import job_queue
from risk.imports.services import uploads
from risk.models import Job
from risk.models.imports import Import


def run(job: Job) -> None:
    # It may have been discarded, or given other options, while this job waited.
    if upload := Import.objects.filter(job=job).first():
        uploads.store_preview(upload, uploads.previewed(upload, job.member))
    job_queue.finish(job, {})
