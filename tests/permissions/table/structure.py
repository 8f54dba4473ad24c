from risk.rows.services import rows
from risk.structure.services import failures, functions
from tests.permissions.routes import FACILITATOR, VIEWER, route


def populate(cast, world):
    [upper] = functions.create(cast.owner, [{"text": "Cool the engine"}])
    [function] = functions.create(cast.owner, [{"item": world["item_id"], "text": "Move oil", "serves": [upper.pk]}])
    entries = [
        {"function": function, "text": world["row"].name},
        {"text": world["row"].effect},
        {"text": "Lip is worn"},
    ]
    mode, effect, spare = failures.create(cast.owner, entries)
    rows.update(cast.owner, [rows.Edit(world["row_id"], {"mode_failure": mode, "effect_failure": effect})])
    world["row"].refresh_from_db()
    world.update(function_id=function.pk, failure_id=mode.pk, effect_id=effect.pk, spare_failure_id=spare.pk)


ROUTES = [
    route("structure", GET=VIEWER),
    route("failures", GET=VIEWER),
    route("failure", GET=VIEWER),
    route("api:function-list", GET=VIEWER, POST=FACILITATOR),
    route("api:function-detail", {"pk": "function_id"}, GET=VIEWER, PATCH=FACILITATOR, DELETE=FACILITATOR),
    route("api:failure-list", GET=VIEWER, POST=FACILITATOR),
    route("api:failure-detail", {"pk": "failure_id"}, GET=VIEWER, PATCH=FACILITATOR, DELETE=FACILITATOR),
    route("api:failure-merge", {"pk": "failure_id"}, POST=FACILITATOR),
]
