"""Input that Python takes and UTF-8 or a database does not. Each kind is refused with its place and its cause."""

import json

import pytest

from tests.support import url

pytestmark = pytest.mark.services


def post(api, address, body):
    return api.post(address, json.dumps(body), content_type="application/json")


def test_a_refusal_quotes_half_a_surrogate_pair_as_its_escape(api):
    answer = post(api, url("api:score"), {"rows": [], "methods": ["\ud800"]})

    assert answer.status_code == 400
    assert answer.json()["fields"]["methods.0"] == ['"\\ud800" is not a valid choice.']
