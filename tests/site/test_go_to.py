import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from risk.accounts.services import members
from risk.projects.services import projects
from risk.rows.services import items, rows
from tests.support import add_row, page_client, rate, url, work


def offered(who, text, project=None):
    answer = page_client(who).get(url("go_to"), {"q": text, "project": getattr(project, "pk", project or "")})
    return {group["label"]: group["places"] for group in answer.json()["groups"]}


def labels(who, text, project=None):
    return {name: [place["label"] for place in places] for name, places in offered(who, text, project).items()}


@pytest.fixture
def valve(cast):
    """The owner's other project."""
    return projects.create(cast.owner.user, {"name": "Valve", "document_number": "D-4711"})


def test_with_nothing_typed_it_offers_the_menu_and_the_other_projects(cast, project, valve):
    found = labels(cast.owner, "", project)

    assert (found["Pages"][:3], len(found["Pages"])) == (["Overview", "Worksheet", "Ranking"], 8)
    assert found["Projects"] == ["Valve"]
    assert labels(cast.owner, "")["Projects"] == ["Valve", "Pump"]


def test_a_first_letter_finds_the_everyday_page_before_one_of_the_failure_net(cast, project):
    assert [labels(cast.owner, text, project)["Pages"][0] for text in ("r", "ro")] == ["Ranking", "Root causes"]


def test_pages_are_those_of_this_project_and_role(cast, project):
    assert offered(cast.owner, "revie", project) == {
        "Pages": [{"label": "Review", "detail": "Rate", "url": url("review", project)}]
    }
    assert labels(cast.owner, "new project", project)["Pages"][0] == "New project"
    assert labels(cast.owner, "delete", project) == {"Pages": ["Delete the project"]}
    for who, text in [(cast.expert, "revie"), (cast.facilitator, "delete"), (cast.owner, "criticality")]:
        assert offered(who, text, project) == {}
    assert offered(cast.owner, "administration") == {}
    assert labels(cast.owner, "pdf", project) == {"Pages": ["Export"]}


def test_a_row_is_found_by_the_step_above_its_item(cast, project):
    step = items.create(cast.owner, {"name": "Op 10 Press"})
    add_row(cast.owner, "Bent", item=items.create(cast.owner, {"name": "Operator", "parent": step.pk}))

    assert labels(cast.owner, "op 10 press", project) == {"Rows": ["#1 Bent"]}


def test_another_projects_page_is_found_by_both_names(cast, project, valve):
    history = [{"label": "History", "detail": "Valve", "url": url("history", valve.project)}]

    assert offered(cast.owner, "valve hist", project) == {"Pages of other projects": history}
    assert list(offered(cast.owner, "hist", project)) == ["Pages"]
    assert [place["detail"] for place in offered(cast.owner, "hist")["Pages of projects"]] == ["Valve", "Pump"]


def test_a_project_is_found_by_its_number_and_an_archived_one_says_so(cast, project, valve):
    projects.set_archived(valve, True)

    assert offered(cast.owner, "d-47", project) == {
        "Projects": [{"label": "Valve (archived)", "detail": "D-4711", "url": valve.project.get_absolute_url()}]
    }


def test_this_projects_rows_come_first_and_names_before_other_texts(cast, project, valve):
    add_row(cast.owner, "Shaft breaks", effect="The seal is torn")
    own, other = add_row(cast.owner, "Seal leaks", cause="Worn lip"), add_row(valve, "Seal swells")

    found = offered(cast.owner, "seal", project)

    assert list(found) == ["Rows", "Rows of other projects"]
    assert found["Rows"][0] == {"label": "#2 Seal leaks", "detail": "Cause: Worn lip", "url": own.get_absolute_url()}
    assert found["Rows"][1]["detail"] == "Effect: The seal is torn"
    assert found["Rows of other projects"] == [
        {"label": "#1 Seal swells", "detail": "Valve", "url": other.get_absolute_url()}
    ]


def test_a_rows_number_or_id_comes_before_a_text_that_holds_it(cast, project):
    add_row(cast.owner, "Stage 2 stalls", reference="FM-70")
    add_row(cast.owner, "Seal leaks", reference="FM-7")

    assert labels(cast.owner, "2", project) == {"Rows": ["#2 Seal leaks", "#1 Stage 2 stalls"]}
    assert labels(cast.owner, "#2", project) == {"Rows": ["#2 Seal leaks"]}
    assert labels(cast.owner, "fm-7", project) == {"Rows": ["#2 Seal leaks", "#1 Stage 2 stalls"]}


@pytest.mark.parametrize("text", ["ölVERLUST", "O\u0308l", "ТЕЧЬ", "密封", "gehäuse lip", "(é+[x]\\", "5%", "a_b"])
def test_words_are_found_in_any_case_script_and_order_and_are_no_pattern(cast, project, text):
    housing = items.create(cast.owner, {"name": "GEHÄUSE"})
    add_row(cast.owner, "Ölverlust", item=housing, effect="течь 密封圈", cause="Lip (É+[x]\\ 5% a_b")
    add_row(cast.owner, "Olverlust", cause="50 axb (ééx")

    assert labels(cast.owner, text, project) == {"Rows": ["#1 Ölverlust"]}


@pytest.mark.parametrize("text", ["\0", "#" + "9" * 30, "9" * 30, "ß²ǅİ", "x " * 500, " ".join(map(str, range(99)))])
def test_odd_input_finds_no_row(cast, text):
    add_row(cast.owner)

    for project in (cast.project, "x", "-1", "9" * 30):
        assert "Rows" not in offered(cast.owner, text, project)


def test_a_long_text_is_cut_round_the_word(cast, project):
    add_row(cast.owner, cause=f"{'a ' * 2000}cavitation{' b' * 2000}")

    [place] = offered(cast.owner, "cavit", project)["Rows"]

    assert place["detail"].startswith("Cause: …a a")
    assert "cavitation" in place["detail"][:50]
    assert len(place["detail"]) < 140


def test_a_deleted_row_is_left_out_and_a_proposed_one_is_marked(cast, project):
    rows.delete(cast.owner, [add_row(cast.owner, "Seal leaks").pk])
    add_row(cast.expert, "Seal swells")

    assert [(one["label"], one["detail"]) for one in offered(cast.viewer, "seal", project)["Rows"]] == [
        ("#2 Seal swells", "Proposed")
    ]


def test_an_outsider_or_former_member_learns_nothing_of_a_project(cast, project):
    add_row(cast.owner)
    members.remove(cast.owner, cast.expert.pk)

    for who in (cast.outsider, cast.expert):
        for text in ("pump", "seal", "#1", "ranking", "pump ranking"):
            assert offered(who, text, project) == {}
        assert offered(who, "", project) == offered(who, "", 987654)


def test_a_rating_is_neither_searched_nor_shown(cast, project):
    row = add_row(cast.owner)
    before = offered(cast.expert, "seal", project)
    rate(cast.facilitator, row, "9.7319", 5, 5, rationale="hush")
    work()

    assert offered(cast.expert, "seal", project) == before
    assert offered(cast.expert, "hush", project) == offered(cast.expert, "7319", project) == {}


def test_the_answer_and_the_queries_do_not_grow_with_the_projects(cast, project, pages):
    def ask():
        with CaptureQueriesContext(connection) as queries:
            return pages.get(url("go_to"), {"q": "s", "project": project.pk}).json()["groups"], len(queries)

    def add_projects(count):
        for owner in [cast.owner, *(projects.create(cast.owner.user, {"name": "Sump"}) for _one in range(count))]:
            rows.create(owner, [{"name": "Seal", "item": items.create(owner, {"name": f"Case {count}"})}] * count)

    add_projects(1)
    _groups, few = ask()
    add_projects(12)
    groups, many = ask()

    assert few == many <= 17
    assert [(len(group["places"]), group["more"]) for group in groups] == [(5, True), (8, True), (5, True), (8, True)]
