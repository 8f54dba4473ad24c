from risk.actions.services import actions
from risk.projects.services import projects
from risk.software import services as software
from tests.permissions.routes import ACCOUNT, EXPERT, FACILITATOR, VIEWER, route


def populate(cast, world):
    projects.update(cast.owner, {"fmeca": True, "software_risks": True})
    row = world["row"]
    [action] = actions.create(
        cast.owner, [{"failure_mode": row, "description": "Fit a lip guard", "owner": cast.owner}]
    )
    software.update_plan(cast.owner, row.pk, {"metric": "Leaks", "threshold": 2, "contingency_plan": "Swap the pump"})
    world.update(action_id=action.pk, reading_id=software.add_reading(cast.owner, row.pk, {"value": 3}).pk)


ROW, ACTION = {"pk": "row_id"}, {"pk": "action_id"}

# What an action's own owner may do besides is in tests/risk/api/test_actions.py and views/test_actions.py.
ROUTES = [
    route("my_actions", GET=ACCOUNT),
    route("actions", GET=VIEWER),
    route("actions_needed", GET=VIEWER),
    route("action", GET=VIEWER, POST=FACILITATOR),
    route("new_action", GET=FACILITATOR, POST=FACILITATOR),
    route("no_action", GET=FACILITATOR, POST=FACILITATOR),
    route("finish_action", POST=FACILITATOR),
    route("delete_action", POST=FACILITATOR),
    route("adopt_action", POST=FACILITATOR),
    route("residual_risk", GET=VIEWER),
    route("adopt_residual", GET=FACILITATOR, POST=FACILITATOR),
    route("criticality", GET=VIEWER, POST=FACILITATOR),
    route("software_risks", GET=VIEWER),
    route("software_risk", GET=VIEWER, POST=EXPERT),
    route("risk_plan", GET=FACILITATOR, POST=FACILITATOR),
    route("stand_down", POST=FACILITATOR),
    route("delete_reading", POST=FACILITATOR),
    route("software_checklist", GET=VIEWER, POST=FACILITATOR),
    route("api:my-actions", GET=ACCOUNT),
    route("api:action-list", GET=VIEWER, POST=FACILITATOR),
    route("api:action-needed", GET=VIEWER),
    route("api:action-detail", ACTION, GET=VIEWER, PATCH=FACILITATOR, DELETE=FACILITATOR),
    route("api:action-adopt", ACTION, POST=FACILITATOR),
    route("api:residual-risk-list", GET=VIEWER),
    route("api:residual-risk-totals", GET=VIEWER),
    route("api:residual-risk-adopted", GET=VIEWER),
    route("api:residual-risk-preview", ROW, GET=FACILITATOR),
    route("api:residual-risk-adopt", ROW, POST=FACILITATOR),
    route("api:criticality-modes", GET=VIEWER),
    route("api:criticality-mode", ROW, PATCH=FACILITATOR),
    route("api:criticality-items", GET=VIEWER),
    route("api:criticality-matrix", GET=VIEWER),
    route("api:software-risk-list", GET=VIEWER),
    route("api:software-risk-detail", ROW, GET=VIEWER, PATCH=FACILITATOR),
    route("api:software-risk-trigger", ROW, POST=FACILITATOR),
    route("api:software-risk-stand-down", ROW, POST=FACILITATOR),
    route("api:reading-list", GET=VIEWER, POST=EXPERT),
    route("api:reading-detail", {"pk": "reading_id"}, GET=VIEWER, DELETE=FACILITATOR),
    route("api:software-checklist-list", GET=VIEWER, POST=FACILITATOR),
]
