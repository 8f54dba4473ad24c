"""Asking how sure a ranking is."""

from django.db import transaction
from django.utils.translation import gettext as _

from risk.core import access, idempotency, job_queue
from risk.core.errors import Conflict, Invalid
from risk.models import Job, Member, Project, Role, Stage
from risk.ranking.queries import robustness

SAMPLES = 1000
SEED = 1
MAX_SEED = 2**31 - 1


@transaction.atomic
def start(
    by: Member,
    method: str | None = None,
    stage: str = Stage.CURRENT,
    top: int | None = None,
    samples: int = SAMPLES,
    seed: int = SEED,
) -> Job:
    """A project has one such job at work at a time. Asking for the same again joins it."""
    access.require(by, Role.EXPERT)
    project = Project.objects.select_for_update(no_key=True).get(pk=by.project_id)
    idempotency.claim(project.pk)
    testable = [known.id for known in robustness.methods(project)]
    method = method or testable[0]
    if method not in testable:
        wording = _('"%(method)s" is not a method that goes by the ratings. Choose from: %(known)s.')
        raise Invalid.field("method", wording % {"method": method, "known": ", ".join(testable)})
    parameters = {"method": method, "stage": str(stage), "top": top or project.top_n, "samples": samples, "seed": seed}
    if running := robustness.jobs(project).filter(finished_at=None).first():
        if running.parameters != parameters:
            raise Conflict(_("Another test of this project's ranking is running. Try again when it is done."))
        return running
    return job_queue.start(by, robustness.KIND, parameters)
