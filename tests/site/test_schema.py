"""The OpenAPI schema is sound, and keeps all that a release has promised."""

import copy
import json

import pytest
from django.core.management import call_command

from tests.releases.make import RELEASES, stored


@pytest.fixture(scope="module")
def schema(tmp_path_factory):
    path = tmp_path_factory.mktemp("schema") / "openapi.json"
    call_command("spectacular", "--validate", "--fail-on-warn", "--format", "openapi-json", "--file", path)
    return json.loads(path.read_text())


def facts(document, shape, place, seen=()):
    """What a schema says of a value, as one (place, kind, detail) for each type, choice and required field."""
    if reference := shape.get("$ref"):
        if reference not in seen:
            target = document["components"]["schemas"][reference.rpartition("/")[2]]
            yield from facts(document, target, place, (*seen, reference))
        return
    yield place, "exists", ""
    if "type" in shape:
        yield place, "type", shape["type"]
    yield from ((place, "choice", str(choice)) for choice in shape.get("enum", []))
    yield from ((f"{place}.{name}", "required", "") for name in shape.get("required", []))
    for name, inner in shape.get("properties", {}).items():
        yield from facts(document, inner, f"{place}.{name}", seen)
    for key in ("items", "additionalProperties"):
        if isinstance(shape.get(key), dict):
            yield from facts(document, shape[key], f"{place}[]", seen)
    for inner in (*shape.get("allOf", []), *shape.get("oneOf", []), *shape.get("anyOf", [])):
        yield from facts(document, inner, place, seen)


def offers_and_demands(document):
    taken, given = set(), set()
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            route = f"{method} {path}"
            taken.add((route, "exists", ""))
            for parameter in operation.get("parameters", []):
                place = f"{route} ?{parameter['name']}"
                taken |= set(facts(document, parameter["schema"], place))
                taken |= {(place, "required", "")} if parameter.get("required") else set()
            for media, body in operation.get("requestBody", {}).get("content", {}).items():
                taken |= set(facts(document, body["schema"], f"{route} < {media} "))
            for status, response in operation["responses"].items():
                given.add((f"{route} > {status}", "exists", ""))
                for media, body in response.get("content", {}).items():
                    given |= set(facts(document, body["schema"], f"{route} > {status} {media} "))
    demands = {fact for fact in taken if fact[1] == "required"}
    return (taken - demands) | given, demands


def breaks(released, now):
    (offered, demanded), (offers, demands) = offers_and_demands(released), offers_and_demands(now)
    known = {place for place, _kind, _detail in offered}
    new_demands = {fact for fact in demands - demanded if any(parent(fact[0], mark) in known for mark in (".", " ?"))}
    return sorted((offered - offers) | new_demands)


def parent(place, mark):
    return place.rpartition(mark)[0]


def test_nothing_that_a_release_promised_is_gone(schema):
    assert RELEASES
    for release in RELEASES:
        assert breaks(json.loads(stored(release, "openapi.json")), schema) == [], release


@pytest.mark.parametrize(
    "change",
    [
        lambda now: now["paths"].pop("/api/v1/score/"),
        lambda now: now["paths"]["/api/v1/projects/"]["get"]["parameters"].pop(),
        lambda now: now["components"]["schemas"]["RankedRow"]["properties"].pop("urgent"),
        lambda now: now["components"]["schemas"]["RankedRow"]["properties"]["id"].update(type="string"),
        lambda now: now["components"]["schemas"]["ProjectRequest"]["properties"]["kind"]["enum"].pop(),
        lambda now: now["components"]["schemas"]["ProjectRequest"]["required"].append("company"),
    ],
    ids=["route", "parameter", "field", "type", "choice", "newly required"],
)
def test_the_comparison_notices_a_break(schema, change):
    now = copy.deepcopy(schema)
    change(now)

    assert breaks(schema, now)
