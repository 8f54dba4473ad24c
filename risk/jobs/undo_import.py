"""Undoing a big import."""

from risk.models import Job
from risk.models.imports import Import
from risk.services.imports import undoing


def run(job: Job) -> None:
    undoing.run(Import.objects.get(pk=job.parameters["import"]), job.member, job)
