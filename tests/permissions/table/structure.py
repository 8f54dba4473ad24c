from risk.rows.services import rows
from risk.structure.services import failures, functions, net_builds
from tests.permissions.routes import EXPERT, FACILITATOR, VIEWER, route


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
    cast.project.failures.filter(pk=effect.pk).update(source_project="a" * 32, source_number=1, source_digest="b" * 64)
    world.update(side="cause")
    world.update(function_id=function.pk, failure_id=mode.pk, effect_id=effect.pk, spare_failure_id=spare.pk)
    world["net_build_id"] = net_builds.propose(cast.owner).pk


ROUTES = [
    route("net_steps", GET=VIEWER),
    route("api:net-step-list", GET=VIEWER),
    route("api:net-step-missing", GET=VIEWER),
    route("build_net", GET=FACILITATOR, POST=FACILITATOR),
    route("api:net-build-list", GET=FACILITATOR, POST=FACILITATOR),
    route("api:net-build-detail", {"pk": "net_build_id"}, GET=FACILITATOR, DELETE=FACILITATOR),
    route("api:net-build-matches", {"pk": "net_build_id"}, GET=FACILITATOR),
    route("api:net-build-choose", {"pk": "net_build_id"}, POST=FACILITATOR),
    route("api:net-build-apply", {"pk": "net_build_id"}, POST=FACILITATOR),
    route("api:net-build-undo", {"pk": "net_build_id"}, POST=FACILITATOR),
    route("structure", GET=VIEWER),
    route("failures", GET=VIEWER),
    route("failure", GET=VIEWER, POST=FACILITATOR),
    route("trace_failure", GET=VIEWER),
    route("edit_failure", GET=FACILITATOR, POST=FACILITATOR),
    route("delete_failure", GET=FACILITATOR, POST=FACILITATOR),
    route("link_failure", GET=FACILITATOR, POST=FACILITATOR),
    route("unlink_failure", POST=FACILITATOR),
    route("root_causes", GET=VIEWER),
    # Not a blind expert: see tests/structure/test_inheritance.py.
    route("take_severity", POST=EXPERT),
    route("effect_source", GET=FACILITATOR, POST=FACILITATOR),
    route("follow_source", POST=FACILITATOR),
    route("api:failure-links", GET=VIEWER, POST=FACILITATOR),
    route("api:failure-links-delete", POST=FACILITATOR),
    route("api:failure-effects", {"pk": "failure_id"}, GET=VIEWER),
    route("api:failure-causes", {"pk": "failure_id"}, GET=VIEWER),
    route("api:root-causes", GET=VIEWER),
    route("api:loops", GET=VIEWER),
    route("api:inherited-severities", GET=VIEWER, POST=EXPERT),
    route("api:failure-source-list", GET=VIEWER, POST=FACILITATOR),
    route("api:failure-source-detail", {"pk": "effect_id"}, DELETE=FACILITATOR),
    route("api:failure-source-follow", {"pk": "effect_id"}, POST=FACILITATOR),
    route("api:function-list", GET=VIEWER, POST=FACILITATOR),
    route("api:function-dependents", {"pk": "function_id"}, GET=VIEWER),
    route("api:function-detail", {"pk": "function_id"}, GET=VIEWER, PATCH=FACILITATOR, DELETE=FACILITATOR),
    route("api:failure-list", GET=VIEWER, POST=FACILITATOR),
    route("api:failure-detail", {"pk": "failure_id"}, GET=VIEWER, PATCH=FACILITATOR, DELETE=FACILITATOR),
    route("api:failure-merge", {"pk": "failure_id"}, POST=FACILITATOR),
]
