"""Copying a large project. The result holds the id of the new one."""

from django.db import transaction

from risk.core import job_queue
from risk.models import Door, Job
from risk.revisions.services import copies


def run(job: Job) -> None:
    by, order = job.member, copies.Order(**job.parameters["order"])
    by.door = Door(job.parameters["door"])
    data = copies.gather(by, order)
    with transaction.atomic():
        owner = copies.store(by, order, data, job.report)
        job_queue.finish(job, {"project": owner.project_id})
