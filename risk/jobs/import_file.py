"""Importing a big file."""

from risk.models import Job
from risk.models.imports import Import
from risk.services.imports import confirming


def run(job: Job) -> None:
    confirming.run(Import.objects.get(pk=job.parameters["import"]), job.member, job)
