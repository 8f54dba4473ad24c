"""Input that Python takes and UTF-8 or a database does not. Each kind is refused with its place and its cause."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import RequestFactory

from fmea_site import charsets, wsgi
from tests.support import add_user, page_client, url

pytestmark = pytest.mark.services


def post(api, address, body):
    return api.post(address, json.dumps(body), content_type="application/json")


def test_a_refusal_quotes_half_a_surrogate_pair_as_its_escape(api):
    answer = post(api, url("api:score"), {"rows": [], "methods": ["\ud800"]})

    assert answer.status_code == 400
    assert answer.json()["fields"]["methods.0"] == ['"\\ud800" is not a valid choice.']


def test_a_huge_weight_and_a_nul_byte_are_named_as_the_cause(api, project):
    def refusal_of(sheet):
        return api.post(url("api:import-list", project), {"file": SimpleUploadedFile("a.csv", sheet)}, "multipart")

    scored = post(api, url("api:score"), {"rows": [{"assessments": [{"severity": 1, "weight": 1e308}]}]})

    assert "less than or equal to 1000" in scored.json()["fields"]["rows.0.assessments.0.weight"][0]
    assert "is too large" in refusal_of(b"Failure mode,Expert,Weight,S,O,D\nLeak,A,1e308,8,4,6\n").json()["detail"]
    assert "Line 2 has a NUL byte" in refusal_of(b"Failure mode,S,O,D\nLe\0ak,8,4,6\n").json()["detail"]


@pytest.mark.parametrize(
    "parameter",
    ["charset=hex", "charset=idna", "charset=undefined", "charset=UTF7", "charset=unicode_escape", "name*=nope''%20"],
)
def test_a_charset_that_yields_no_sound_text_is_refused(parameter):
    environ = RequestFactory().get("/?q=a").environ | {"CONTENT_TYPE": f"text/plain; {parameter}"}
    statuses = []

    [body] = wsgi.application(environ, lambda status, headers: statuses.append(status))

    assert (statuses, list(json.loads(body)["fields"])) == (["400 Bad Request"], ["Content-Type"])


@pytest.mark.parametrize("charset", ["UTF-8", "ISO-8859-1", "windows-1252", "utf-16", "Shift_JIS", "unheard-of"])
def test_an_ordinary_charset_is_let_through(charset):
    application = charsets.checked(lambda environ, start_response: [b"Answered"])

    assert application({"CONTENT_TYPE": f"application/json; charset={charset}"}, None) == [b"Answered"]


@pytest.fixture
def superuser(db):
    return page_client(add_user("root", is_staff=True, is_superuser=True))


@pytest.mark.parametrize("ticked", ["a\0", "1e308", str(2**63)], ids=ascii)
def test_the_admin_refuses_a_ticked_line_that_is_no_id(superuser, ticked):
    answer = superuser.post(url("admin:risk_assessment_changelist"), {"action": "approve", "_selected_action": ticked})

    assert answer.status_code == 400
    assert "A ticked line has no valid id." in answer.text


def test_the_admin_takes_an_empty_field_name_for_none(superuser, project):
    assert project.name in superuser.get(url("admin:risk_project_change", project), {"_to_field": ""}).text
