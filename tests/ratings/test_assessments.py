import pytest

from risk.projects.services import projects
from tests.support import add_member, add_row, api_client, rate, scored, url


@pytest.fixture
def row(cast):
    return add_row(cast.owner)


@pytest.fixture
def give(project, row):
    def post(member, /, **values):
        return api_client(member).post(url("api:assessment-list", project), {"failure_mode": row.pk, **values})

    return post


def seen_by(member, **query):
    found = api_client(member).get(url("api:assessment-list", member.project), query).json()["results"]
    return [(one["member_name"], one["severity"]) for one in found]


def test_what_the_expert_said_is_kept_in_canonical_text(cast, give):
    said = give(cast.expert, severity=" major ", occurrence="1 IN 2,000", detection=7.5).json()

    assert [said["severity"], said["occurrence"], said["detection"]] == ["7 - Major", "1 in 2000", "7.5"]


def test_a_new_assessment_supersedes_the_old_and_carries_over_what_it_leaves_out(cast, give, row):
    give(cast.expert, severity="8", occurrence="4", detection="6")
    give(cast.expert, severity="5", detection="")

    assert seen_by(cast.owner) == [("expert", "5")]
    assert seen_by(cast.owner, superseded=True) == [("expert", "8")]
    assert [scored(cast.owner, row)[factor] for factor in ("severity", "occurrence", "detection")] == [5, 4, None]


def test_the_same_rating_again_is_no_change(cast, give):
    assert give(cast.expert, severity="8").json()["id"] == give(cast.expert, severity=8.0).json()["id"]


@pytest.mark.parametrize(
    ("values", "field", "cause"),
    [
        ({"severity": "11"}, "severity", "outside the scale"),
        ({"severity": "NaN"}, "severity", "not a rating"),
        ({"severity": True}, "severity", "Not a valid string"),
        ({"occurrence": "p=1.2"}, "occurrence", "above 1"),
        ({"detection": "[4, 5, 7, 6, 8, 9]"}, "detection", "out of order"),
        ({"rationale": "Only words"}, "severity", "at least one"),
        ({"severity": "5", "failure_mode": 999_999}, "failure_mode", "no failure mode with the id"),
        ({"severity": "5", "stage": "later"}, "stage", "not a valid choice"),
        ({"severity": "5", "source": "agreed"}, "rationale", "reason"),
    ],
)
def test_a_bad_assessment_names_the_field_and_the_cause(cast, give, values, field, cause):
    response = give(cast.owner, **values)

    assert response.status_code == 400
    assert cause in response.json()["fields"][field][0]


def test_a_list_with_a_row_of_another_project_stores_nothing(cast, api, project, row):
    foreign = add_row(projects.create(cast.owner.user, {"name": "Other"}))
    entries = [{"failure_mode": one.pk, "severity": 5} for one in (row, foreign)]

    assert list(api.post(url("api:assessment-list", project), entries).json()["fields"]) == ["1.failure_mode"]
    assert seen_by(cast.owner) == []


def test_two_entries_for_one_row_leave_the_later_standing(cast, api, project, row):
    api.post(url("api:assessment-list", project), [{"failure_mode": row.pk, "severity": level} for level in (5, 6)])

    assert seen_by(cast.owner) == [("owner", "6")]


def test_each_factor_counts_agreed_over_experts_over_imported(cast, give, project, row):
    rate(cast.owner, row, 2, 2, 2, source="imported")
    rate(add_member(project, "senior expert", weight=3), row, 4, 4)
    rate(cast.expert, row, 8, 8)
    give(cast.facilitator, severity=9, source="agreed", rationale="Field data")

    assert [scored(cast.owner, row)[factor] for factor in ("severity", "occurrence", "detection")] == [9, 5, 2]


def test_an_expert_cannot_agree_a_rating(cast, give):
    assert give(cast.expert, severity=9, source="agreed", rationale="Mine").status_code == 403


def test_a_stale_agreed_rating_is_refused_only_where_it_clashes(cast, give):
    agree = {"source": "agreed", "rationale": "Meeting", "supersedes": 0}
    give(cast.owner, severity=9, **agree)

    clash = give(cast.facilitator, severity=7, **agree).json()["conflicts"][0]
    assert (clash["yours"], clash["theirs"]) == ("7", "9")
    assert give(cast.facilitator, detection=3, **agree).json()["severity"] == "9"


def test_only_its_expert_can_withdraw_an_assessment(cast, api, give, project, row):
    address = url("api:assessment-detail", project, give(cast.expert, severity=8).json()["id"])

    assert api.delete(address).status_code == 403
    assert api_client(cast.expert).delete(address).status_code == 204
    assert scored(cast.owner, row)["severity"] is None


def test_a_blind_expert_sees_others_only_after_rating_that_row_at_that_stage(cast, give, row):
    rate(cast.owner, row, 8, 4, 6)
    rate(cast.owner, row, 3, 2, 2, stage="residual")
    assert seen_by(cast.expert) == []

    give(cast.expert, severity=5)
    assert seen_by(cast.expert) == [("owner", "8"), ("expert", "5")]


def test_a_pool_of_one_is_hidden_like_the_rating_that_it_is(cast, row):
    rate(cast.owner, row, 8, 4, 6)
    assert (scored(cast.expert, row)["hidden"], scored(cast.expert, row)["severity"]) == (True, None)
    assert scored(cast.viewer, row)["severity"] == 8

    rate(cast.facilitator, row, 6, 4, 6)
    assert scored(cast.expert, row)["severity"] == 7


def test_with_blind_rating_off_an_expert_sees_everything(cast, row):
    rate(cast.owner, row, 8, 4, 6)
    projects.update(cast.owner, {"blind": False})

    assert seen_by(cast.expert) == [("owner", "8")]
    assert scored(cast.expert, row)["severity"] == 8


def test_a_misspelt_factor_is_refused_instead_of_dropped(cast, give):
    fields = give(cast.expert, severity=8, occurence=2).json()["fields"]

    assert fields == {"occurence": ['There is no such field. Did you mean "occurrence"?']}
    assert seen_by(cast.owner) == []


def test_a_rating_meant_for_another_member_does_not_replace_ones_own(cast, give):
    assert give(cast.owner, severity=8, member=cast.owner.pk).status_code == 201

    assert list(give(cast.owner, severity=2, member=cast.expert.pk).json()["fields"]) == ["member"]
    assert seen_by(cast.owner) == [("owner", "8")]
