"""Undoing a big import."""

from risk.imports.services import undoing
from risk.models import Job
from risk.models.imports import Import


def run(job: Job) -> None:
    undoing.run(Import.objects.get(pk=job.parameters["import"]), job.member, job)
