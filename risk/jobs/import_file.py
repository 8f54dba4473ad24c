"""Importing a big file."""

from risk.imports.services import confirming
from risk.models import Job
from risk.models.imports import Import


def run(job: Job) -> None:
    confirming.run(Import.objects.get(pk=job.parameters["import"]), job.member, job)
