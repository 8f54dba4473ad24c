"""Importing a big file."""

from risk.imports.services import confirming
from risk.models import Job
from risk.models.imports import Import


def run(job: Job) -> None:
    upload = Import.objects.get(pk=job.parameters["import"])
    with confirming.previewing_if_outdated(upload, job.member):
        confirming.run(upload, job.member, job)
