"""schemathesis, seeded, against every operation: no server error, and no answer that the schema does not describe."""

import re
from contextlib import contextmanager

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from knox.models import AuthToken
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from fmea_site.wsgi import application
from tests.permissions import world as worlds
from tests.permissions.table import TABLE

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
LINES = [line for line in TABLE if line.name.startswith("api:") and line.name not in ("api:schema", "api:docs")]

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
        yield schemathesis.openapi.from_wsgi("/api/v1/schema/", application)


def operations_at(schema, address):
    """The operations of this address, and its real path parameters."""
    templates = sorted(schema.raw_schema["paths"], key=lambda template: template.count("{"))
    for template in templates:
        if found := re.fullmatch(re.sub(r"\{(\w+)\}", r"(?P<\1>[^/]+)", template), address):
            return list(schema[template].values()), found.groupdict()
    raise AssertionError(f"The schema does not describe {address}")


@pytest.mark.parametrize("line", LINES, ids=lambda line: line.name)
@pytest.mark.parametrize("examples", [6, pytest.param(20, marks=pytest.mark.long)])
def test_generated_requests_get_documented_answers(furnished, db, schema, line, examples):
    cast, world = furnished
    headers = {"Authorization": f"Token {AuthToken.objects.create(cast.owner.user)[1]}"}
    operations, real = operations_at(schema, worlds.address(line, world))
    assert {operation.method.upper() for operation in operations} == set(line.needs)

    for operation in operations:
        cases = st.one_of(operation.as_strategy(generation_mode=mode) for mode in GenerationMode)

        @settings(max_examples=examples, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
        @given(cases, st.integers(0, 4))
        def check(case, unknown_ids):
            # Made-up ids would end nearly every request at the first look-up.
            if unknown_ids < 4:
                case.path_parameters = real
                if isinstance(case.body, dict) and "failure_mode" in case.body:
                    case.body["failure_mode"] = world["row_id"]
            with transaction.atomic():
                case.call_and_validate(headers=headers, checks=CHECKS)
                transaction.set_rollback(True)

        check()
