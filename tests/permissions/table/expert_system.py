from risk.core import job_queue
from risk.ranking.services import robustness_tests
from tests.permissions.routes import EXPERT, FACILITATOR, VIEWER, route


def populate(cast, world):
    job = robustness_tests.start(cast.owner, samples=100)
    job_queue.run(job.pk)
    world.update(how_sure_id=job.pk, check_id="unrated")


ROUTES = [
    route("rules", GET=VIEWER),
    route("reset_rules", POST=FACILITATOR),
    route("rule_table", GET=VIEWER),
    route("compare", GET=VIEWER),
    route("how_sure", GET=VIEWER, POST=EXPERT),
    route("priority_drops", GET=VIEWER),
    route("checks", GET=VIEWER),
    route("check", GET=VIEWER),
    route("api:rules", GET=VIEWER, PUT=FACILITATOR, PATCH=FACILITATOR),
    route("api:rules-reset", POST=FACILITATOR),
    route("api:rules-surface", GET=VIEWER),
    route("api:rules-table", GET=VIEWER),
    route("api:fired-rules", GET=VIEWER),
    route("api:comparison", GET=VIEWER),
    route("api:how-sure-list", GET=VIEWER, POST=EXPERT),
    route("api:how-sure-detail", {"pk": "how_sure_id"}, GET=VIEWER),
    route("api:how-sure-rows", {"pk": "how_sure_id"}, GET=VIEWER),
    route("api:priority-drops", GET=VIEWER),
    route("api:checks", GET=VIEWER),
    route("api:check", GET=VIEWER),
]
