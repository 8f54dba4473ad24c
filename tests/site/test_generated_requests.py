"""Every operation of the schema: no server error, and no answer that the schema does not describe.

Each starts from a request that succeeds. Schemathesis, seeded, departs from that, and so do hostile values.
"""

import json
import re
from contextlib import contextmanager
from copy import deepcopy
from types import SimpleNamespace
from urllib.parse import urlencode

import pytest
import schemathesis
from django.core.cache import cache
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.signals import request_finished, request_started
from django.db import close_old_connections
from django.test import Client
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from knox.models import AuthToken
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from fmea_site.wsgi import application
from tests.permissions import world as worlds
from tests.permissions.table import TABLE
from tests.site.hostile_values import Variations
from tests.site.sound_requests import Sound, sound_requests
from tests.site.trials import noted_in, undone
from tests.support import url, work

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
LINES = [line for line in TABLE if line.name.startswith("api:") and line.name not in ("api:schema", "api:docs")]
OPERATIONS = {f"{method} {line.name[4:]}": (method, line) for line in LINES for method in line.needs}

pytestmark = pytest.mark.slow


@contextmanager
def connection_kept_open():
    """As Django's own test client does, so that requests stay inside the test's transaction."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    try:
        yield
    finally:
        for signal in (request_started, request_finished):
            signal.connect(close_old_connections)


@pytest.fixture(scope="module")
def schema():
    with connection_kept_open():
        return schemathesis.openapi.from_wsgi("/api/v1/schema/", application)


def operations_at(schema, address):
    """The operations of this address, and its real path parameters."""
    templates = sorted(schema.raw_schema["paths"], key=lambda template: template.count("{"))
    for template in templates:
        if found := re.fullmatch(re.sub(r"\{(\w+)\}", r"(?P<\1>[^/]+)", template), address):
            return list(schema[template].values()), found.groupdict()
    raise AssertionError(f"The schema does not describe {address}")


@pytest.fixture(params=OPERATIONS)
def target(request, furnished, db, schema):
    """An operation, in a project that is ready for its sound request."""
    # The database is rolled back after a test, but not the objects that its services changed.
    cast, world = deepcopy(furnished)
    method, line = OPERATIONS[request.param]
    sound = sound_requests(cast, world).get(request.param, Sound())
    world = world | {"data": sound.data or {}} | ((sound.before and sound.before(cast, world)) or {})
    address = worlds.address(line, world)
    operations, ids = operations_at(schema, address)
    [operation] = [one for one in operations if one.method.upper() == method]
    sender = cast.outsider if line.name == "api:invitation-accept" else cast.owner.user
    headers = {"Authorization": f"Token {AuthToken.objects.create(sender)[1]}"}
    return SimpleNamespace(
        method=method, address=address, operation=operation, ids=ids, data=world["data"], headers=headers, cast=cast
    )


def send(target, body, query=()):
    """By Django's own client, which sends what others refuse to, and raises the server's error."""
    cache.clear()
    client = Client(headers=target.headers)
    address = f"{target.address}?{urlencode(query, doseq=True, errors='surrogatepass')}"
    if isinstance(body, dict) and isinstance(body.get("file"), bytes):
        form = {name: one if isinstance(one, str) else json.dumps(one) for name, one in body.items() if name != "file"}
        form = {name.encode(errors="replace"): one.encode(errors="surrogatepass") for name, one in form.items()}
        return client.post(address, form | {"file": SimpleUploadedFile("pump.csv", body["file"])})
    return client.generic(target.method, address, "" if body is None else json.dumps(body), "application/json")


def test_every_operation_of_the_schema_is_driven(furnished, db, schema):
    cast, world = furnished
    described = {(method.upper(), path) for path, ways in schema.raw_schema["paths"].items() for method in ways}

    driven = {(way, operations_at(schema, worlds.address(line, world))[0][0].path) for way, line in OPERATIONS.values()}

    assert driven == described
    assert sound_requests(cast, world).keys() <= OPERATIONS.keys()


@pytest.mark.parametrize("examples", [3, pytest.param(20, marks=pytest.mark.long)])
def test_generated_requests_get_documented_answers(target, examples):
    cases = st.one_of(target.operation.as_strategy(generation_mode=mode) for mode in GenerationMode)

    @settings(max_examples=examples, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
    @given(cases, st.integers(0, 4))
    def check(case, how):
        # Made-up ids would end nearly every request at the first look-up, and made-up values at the first check.
        if how < 4:
            case.path_parameters = target.ids
        if how < 3 and target.method == "GET":
            case.query = {**(case.query or {}), **target.data}
        elif how < 3 and isinstance(case.body, dict):
            case.body = case.body | target.data
        with connection_kept_open(), undone():
            case.call_and_validate(headers=target.headers, checks=CHECKS)

    check()


# CI tries the worst values only on PostgreSQL, which refuses more of them.
WORST = pytest.param(2, marks=pytest.mark.services, id="worst")


@pytest.mark.long
@pytest.mark.parametrize("most", [WORST, pytest.param(None, id="all")])
def test_a_sound_request_succeeds_and_no_hostile_value_in_it_fails_the_server(target, schema, most):
    described = target.operation.definition.raw
    variations = Variations(schema.raw_schema["components"]["schemas"], most)
    body, query = (None, target.data) if target.method == "GET" else (target.data, {})
    with undone():
        answer = send(target, body, query)
    assert 200 <= answer.status_code < 300, answer.content

    parameters = {one["name"]: one["schema"] for one in described.get("parameters", ()) if one["in"] == "query"}
    requests = [(body, one) for one in variations.of({"properties": parameters}, query) if isinstance(one, dict)]
    for content in list(described.get("requestBody", {}).get("content", {}).values())[:1]:
        requests += [(one, query) for one in variations.of(content["schema"], body)]
    failures = []
    for hostile in requests:
        with noted_in(failures, _departure(hostile, (body, query))), undone():
            answer = send(target, *hostile)
            assert answer.status_code < 500
            if not most and target.method != "GET" and answer.status_code < 300:
                read_what_was_stored(Client(headers=target.headers), target.cast.project)
    assert not failures, "\n".join(failures)


def _departure(hostile, sound):
    for one, usual in zip(hostile, sound, strict=True):
        if isinstance(one, dict) and isinstance(usual, dict) and one != usual:
            return {name: value for name, value in one.items() if usual.get(name, ()) != value}
        if one != usual:
            return one
    return None


def read_what_was_stored(client, project):
    """A value that was let in must not fail the worker, or those who read it."""
    work()
    for address in (url("api:ranking", project), url("api:history-list", project), url("api:export", project, "json")):
        assert client.get(address).status_code < 500
