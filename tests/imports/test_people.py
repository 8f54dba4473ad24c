"""Who is who in a file."""

import json

import pytest

from risk.accounts.services import accounts, members
from risk.imports.queries.name_matching import Match, match
from risk.models import Member, Project
from tests.imports.files import EXPERTS, counts, export, imported, levels, upload, warnings
from tests.imports.test_rating_sheets import filled_in, given
from tests.support import add_row, api_client, rate

NAME = "Qualité Süd"


@pytest.fixture
def named(cast):
    add_row(cast.owner)
    accounts.rename(cast.expert.user, NAME)
    cast.expert.refresh_from_db()
    return cast.expert


@pytest.mark.parametrize(
    ("typed", "name", "expected"),
    [
        ("qualité  SÜD", NAME, Match.SAME),
        ("Qualite Sud", NAME, Match.SPELLING),
        ("Qualite Sued", NAME, Match.SPELLING),
        ("Süd, Qualité", NAME, Match.SPELLING),
        ("Dr. qualite.sud", NAME, Match.SPELLING),
        ("Glowny Technolog", "Główny Technolog", Match.SPELLING),
        ("Kalite Muhendisi", "KALİTE MÜHENDİSİ", Match.SPELLING),
        ("Q. Sud", NAME, Match.INITIAL),
        ("Qualité S.", NAME, Match.INITIAL),
        ("Süd, Q.", NAME, Match.INITIAL),
        ("Design Lead", "Design Team Lead", Match.INITIAL),
        ("Süd", NAME, Match.PART),
        ("QS", NAME, Match.PART),
        ("Q. S.", NAME, Match.PART),
        ("Design Team", "Design Team Lead", Match.PART),
        ("P. Süd", NAME, Match.NONE),
        ("Qualité Nord", NAME, Match.NONE),
        ("Expert 1", "Expert 2", Match.NONE),
        ("Expert A", "Expert B", Match.NONE),
        ("Expert", "Expert 2", Match.NONE),
        ("品質", "品質保証", Match.NONE),
        ("?", "!", Match.NONE),
    ],
)
def test_how_two_names_match(typed, name, expected):
    assert (match(typed, name), match(name, typed)) == (expected, expected)


@pytest.mark.parametrize("signed", ["Qualite Sud", "Q. Süd", "Test engineer"])
def test_a_sheet_signed_another_way_is_that_members(api, cast, named, signed):
    for name in ("Test engineer", NAME):
        accounts.rename(named.user, name)
    sheet = filled_in(api, cast.project, signed, member=0)

    imported(api, cast.project, sheet, "theirs.xlsx")

    assert (len(given(named)), cast.project.members.count()) == (1, 4)
    assert counts(imported(api_client(named), cast.project, sheet, "mine.xlsx")) == {"unchanged": 1}


def test_a_name_that_may_be_two_members_is_asked_about_and_the_answer_remembered(api, cast, named):
    accounts.rename(cast.facilitator.user, "Quality Süd")
    sheet = filled_in(api, cast.project, "Q. Süd", member=0)

    refused = upload(api, cast.project, sheet, "theirs.xlsx").json()
    imported(api, cast.project, sheet, "theirs.xlsx", people=json.dumps({"Q. Süd": named.pk}))

    assert refused["people"] == [{"name": "Q. Süd", "member": None, "candidates": [cast.facilitator.pk, named.pk]}]
    assert (len(given(named)), counts(imported(api, cast.project, sheet, "theirs.xlsx"))) == (1, {"unchanged": 1})


def test_an_expert_can_say_that_an_unknown_name_is_theirs_but_not_a_members(api, cast, named):
    mine, me = api_client(named), json.dumps({"Night shift": "me", "facilitator": "me"})
    sheet = filled_in(api, cast.project, "Night shift", member=0)

    assert "If that is you, say so" in upload(mine, cast.project, sheet).json()["detail"]
    assert upload(mine, cast.project, sheet, people='{"Night shift": 0}').status_code == 400
    assert upload(mine, cast.project, sheet, people=json.dumps({"Night shift": cast.owner.pk})).status_code == 403
    assert (
        upload(mine, cast.project, filled_in(api, cast.project, "facilitator", member=0), people=me).status_code == 403
    )
    assert upload(mine, cast.project, sheet, people=me).status_code == 201
    assert len(given(named)) == 1


def test_a_viewers_ratings_are_refused(api, cast, named):
    made_for_them = filled_in(api, cast.project, member=named.pk)
    members.update(cast.owner, named.pk, {"role": "viewer"})

    for data in (filled_in(api, cast.project, "viewer", member=0), made_for_them, EXPERTS.replace("Design", "Viewer")):
        assert "viewers do not rate" in upload(api, cast.project, data).json()["detail"]
    assert not cast.project.assessments.exists()


def test_a_worksheets_experts_and_owners_are_matched_and_named(api, cast, named):
    text = "Failure mode,Expert,S,O,D,Recommended action,Owner\nLeak,Q. Sud,8,4,6,Harder lip,Qualite Sud\n"

    done = imported(api, cast.project, text)

    assert (len(given(named)), cast.project.actions.get().owner) == (1, named)
    assert f'"Q. Sud" is taken for {NAME}' in warnings(done)
    assert counts(imported(api, cast.project, text)) == {"unchanged": 1}


def test_two_names_that_rate_one_row_are_two_people(api, cast, named):
    text = EXPERTS.replace("Design", "Q. Süd").replace("Service", NAME)

    both = upload(api, cast.project, text, people=json.dumps({"Q. Süd": named.pk, NAME: named.pk}))
    done = imported(api, cast.project, text)

    assert "cannot both be" in both.json()["detail"]
    assert [person["member"] for person in done["people"]] == [0, named.pk]


def test_the_uploader_can_be_one_of_a_new_projects_experts(api, cast):
    project = imported(api, None, EXPERTS, people='{"Design": "me"}')["project"]

    assert [(one.name, one.assessments.count()) for one in Member.objects.filter(project=project)] == [
        ("owner", 2),
        ("Service", 2),
    ]


@pytest.mark.parametrize(
    "people", ['{"Design": 999999}', '{"Design": true}', '{"Design": "x"}', "[]", '{"\\u0000": 0}']
)
def test_a_wrong_who_is_who_is_refused(api, project, people):
    assert upload(api, project, EXPERTS, people=people).status_code == 400


@pytest.mark.parametrize(("name", "people"), [("owner", {}), ("Plant manager", {"owner": "me"})])
def test_the_importer_of_a_json_file_does_not_count_twice(api, cast, name, people):
    row = add_row(cast.owner, levels=(9, 9, 9))
    rate(cast.expert, row, 3, 3, 3)
    data = export(api, cast.project, "json")
    accounts.rename(cast.owner.user, name)

    moved = Project.objects.get(pk=imported(api, None, data, "pump.json", people=json.dumps(people))["project"])
    rate(moved.members.get(user=cast.owner.user), moved.failure_modes.get(), 9, 9, 9)

    assert levels(api, moved) == levels(api, cast.project) == {"Seal leaks": (6, 6, 6)}
    assert sorted(moved.members.values_list("role", flat=True)) == ["expert", "facilitator", "owner", "viewer"]


def test_an_expert_cannot_claim_a_name_that_is_not_in_their_file(cast, named):
    mine, theirs = api_client(named), api_client(cast.facilitator)
    imported(mine, cast.project, filled_in(mine, cast.project), "a.xlsx", people=json.dumps({"facilitator": "me"}))

    imported(theirs, cast.project, filled_in(theirs, cast.project), "b.xlsx")

    assert len(given(cast.facilitator)) == len(given(named)) == 1


@pytest.mark.parametrize("again", [{}, {"people": '{"expert": 0}'}])
def test_a_members_namesake_is_made_once_and_stays_another_person(cast, send, project, again):
    text = EXPERTS.replace("Design", "expert")
    send(text, "panel.csv", people='{"expert": 0}')

    send(text.replace("expert,3,8", "expert,3,10"), "panel.csv", **again)

    assert (given(cast.expert), project.members.filter(user=None).count()) == ([], 2)
