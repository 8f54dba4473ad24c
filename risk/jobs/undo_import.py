"""Undoing a big import."""

from django.utils.translation import gettext_lazy as _

from risk.imports.services import undoing
from risk.models import Job
from risk.models.imports import Import

AFTER_CANCELLING = _("Nothing was undone.")


def run(job: Job) -> None:
    undoing.run(Import.objects.get(pk=job.parameters["import"]), job.member, job)
