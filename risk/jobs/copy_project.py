"""Copying a large project. The result holds the id of the new one."""

from django.db import transaction

from risk.core import job_queue
from risk.models import Channel, Job
from risk.revisions.services import copies


def run(job: Job) -> None:
    by, options = job.member, copies.CopyOptions(**job.parameters["order"])
    by.channel = Channel(job.parameters["door"])
    data = copies.contents_of_copy(by, options)
    with transaction.atomic():
        owner = copies.store(by, options, data, job.report)
        job_queue.finish(job, {"project": owner.project_id})
