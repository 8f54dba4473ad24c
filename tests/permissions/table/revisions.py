from risk.core import job_queue
from risk.revisions.services import copies, revisions
from tests.permissions.routes import FACILITATOR, VIEWER, route


def populate(cast, world):
    world.update(revision_id=revisions.freeze(cast.owner, {"label": "A"}).pk, row_number=world["row"].number)
    job = job_queue.start(cast.owner, copies.JOB, {})
    cast.project.jobs.filter(pk=job.pk).update(status="failed")
    world["copy_job_id"] = job.pk


REVISION = {"pk": "revision_id"}
ROUTES = [
    route("revisions", GET=VIEWER, POST=FACILITATOR),
    route("revision", GET=VIEWER),
    route("revision_row", {"number": "row_number"}, GET=VIEWER),
    route("revision_actions", GET=VIEWER),
    route("revision_settings", GET=VIEWER),
    route("compare_revision", GET=VIEWER),
    route("approve_revision", POST=FACILITATOR),
    route("score_revision", POST=FACILITATOR),
    route("copy_project", GET=VIEWER, POST=VIEWER),
    route("copy_progress", {"job_id": "copy_job_id"}, GET=VIEWER),
    route("api:revision-list", GET=VIEWER, POST=FACILITATOR),
    route("api:revision-detail", REVISION, GET=VIEWER),
    route("api:revision-approve", REVISION, POST=FACILITATOR),
    route("api:revision-score", REVISION, POST=FACILITATOR),
    route("api:revision-settings", REVISION, GET=VIEWER),
    route("api:revision-ranking", REVISION, GET=VIEWER),
    route("api:revision-assessments", REVISION, GET=VIEWER),
    route("api:revision-actions", REVISION, GET=VIEWER),
    route("api:revision-software-risks", REVISION, GET=VIEWER),
    route("api:revision-compare", REVISION, GET=VIEWER),
    route("api:copy-list", POST=VIEWER),
    route("api:copy-detail", {"pk": "copy_job_id"}, GET=VIEWER),
]
