import pytest

from tests.support import api_client, url


def test_a_name_is_all_that_a_project_needs(api):
    made = api.post(url("api:project-list"), {"name": "Valve"}).json()

    assert (made["role"], made["main_method"], made["blind"], made["rpn_threshold"]) == ("owner", "tifn", True, None)
    assert [project["name"] for project in api.get(url("api:project-list")).json()["results"]] == ["Pump", "Valve"]


def test_a_form_encoded_body_leaves_blind_rating_on(api):
    assert api.post(url("api:project-list"), {"name": "Valve"}, format="multipart").json()["blind"] is True


def test_what_was_read_can_be_sent_back_unchanged(api, project):
    read = api.get(url("api:project-detail", project)).json()

    assert api.patch(url("api:project-detail", project), read).json() == read


def test_a_facilitator_edits_the_header_but_not_the_settings(cast, project):
    facilitator = api_client(cast.facilitator)

    assert facilitator.patch(url("api:project-detail", project), {"customer": "Plant 2"}).status_code == 200
    assert facilitator.patch(url("api:project-detail", project), {"blind": False}).status_code == 403


@pytest.mark.parametrize(
    "values",
    [
        {"name": ""},
        {"main_method": "loudest"},
        {"main_method": "criticality"},
        {"scales": {"top": 10, "severity": {"levels": [{"level": 11}]}}},
        {"scales": 7},
        {"factor_weights": [0, 0, 0]},
        {"factor_weights": "H"},
        {"rules": [0] * 124},
        {"rule_advice": {"125": "Redesign"}},
        {"rpn_threshold": 0},
    ],
    ids=str,
)
def test_a_bad_setting_is_refused_by_name(api, project, values):
    assert api.patch(url("api:project-detail", project), values).json()["fields"].keys() == values.keys()


def test_a_token_that_is_not_even_text_is_just_wrong(api):
    api.credentials(HTTP_AUTHORIZATION="Token \xff\0")

    assert api.get(url("api:project-list")).status_code == 401
