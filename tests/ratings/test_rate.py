import pytest

from risk.actions.services import actions
from risk.models import FailureMode
from risk.projects.services import projects
from risk.ratings.services import reviews
from risk.rows.services import rows
from tests.support import MARKUP, add_row, api_client, page_client, rate, url, work


@pytest.fixture
def three(cast):
    return [add_row(cast.owner, name) for name in ("Seal leaks", "Bearing seizes", "Shaft breaks")]


@pytest.fixture
def expert(cast):
    return page_client(cast.expert)


def save(client, row, *levels, stage="current", **form):
    form = dict(zip(("severity", "occurrence", "detection"), levels, strict=False)) | {"version": 0} | form
    return client.post(f"{url('rate', row.project_id)}?row={row.pk}&stage={stage}", form, follow=True)


def said(member):
    return [(one.failure_mode.name, *one.ratings.values()) for one in member.assessments.standing()]


def test_saving_leads_to_the_next_unrated_row_and_skipped_ones_wait_at_the_end(expert, cast, project, three):
    rate(cast.expert, three[1], 5)
    assert expert.get(url("rate", project)).context["row"] == three[0]

    assert save(expert, three[0]).context["row"] == three[2]
    end = save(expert, three[2], "7?", "1 in 200", "", rationale="Seen twice")

    assert said(cast.expert) == [("Bearing seizes", "5", "", ""), ("Shaft breaks", "7?", "1 in 200", "")]
    assert ("One row is still unrated" in end.text, "2 of 3 rated" in end.text) == (True, True)
    assert "You have rated every row" in save(expert, three[0], "1").text


def test_a_wrong_rating_is_named_and_all_that_was_typed_stays(expert, cast, three):
    shown = save(expert, three[0], "8", "11", "4", rationale="A long thought")

    assert "11 is outside the scale" in shown.context["form"].errors["occurrence"][0]
    assert ['value="8"' in shown.text, 'value="11"' in shown.text, "A long thought" in shown.text] == [True] * 3
    assert said(cast.expert) == []


def test_a_rationale_alone_is_not_silently_dropped(expert, three):
    shown = save(expert, three[0], rationale="A long thought")

    assert ("Give at least one rating" in shown.text, "A long thought" in shown.text) == (True, True)


def test_a_second_tab_is_shown_both_values_and_can_then_keep_its_own(expert, cast, three):
    rate(cast.expert, three[0], 4)

    shown = save(expert, three[0], "9")
    assert shown.context["form"].errors["severity"] == ['Someone else changed this to "4" while you changed it to "9".']

    save(expert, three[0], "9", version=shown.context["form"]["version"].value())
    assert said(cast.expert) == [("Seal leaks", "9", "", "")]


def test_a_row_deleted_meanwhile_is_explained(expert, cast, three):
    rows.delete(cast.owner, [three[0].pk])

    assert "no longer in the worksheet" in save(expert, three[0], "9").text


@pytest.mark.parametrize("role", ["expert", "facilitator"])
def test_others_ratings_appear_only_after_ones_own_even_where_the_project_is_not_blind(cast, project, three, role):
    projects.update(cast.owner, {"blind": False})
    rate(cast.owner, three[0], 8, rationale="The owner's thought")
    rate(cast.owner, three[0], 8, source="agreed", rationale="The room's thought")
    client = page_client(getattr(cast, role))

    for query in ("row", "after"):
        assert "thought" not in client.get(url("rate", project), {query: three[0].pk}).text

    assert save(client, three[0], "2").text.count("thought") >= 2


def test_a_rejected_rating_comes_back_with_its_reason(expert, cast, project, three):
    reviews.reject(cast.facilitator, [rate(cast.expert, three[0], 2).pk], "The effect is on the driver")

    shown = expert.get(url("rate", project))

    assert (shown.context["row"], "The effect is on the driver" in shown.text) == (three[0], True)


def test_ones_own_severity_carries_on_to_the_next_cause_of_the_same_effect(expert, cast):
    first, _same, _other = (add_row(cast.owner, effect=effect) for effect in ("Fire", "Fire", "Noise"))

    second = save(expert, first, "9", "2", "2")
    third = save(expert, second.context["row"], "9")

    assert [page.context["form"]["severity"].value() for page in (second, third)] == ["9", None]


def test_the_residual_stage_goes_through_rows_with_actions_and_shows_them(expert, cast, project, three):
    planned = {"failure_mode": three[2].pk, "description": "Thicker shaft"}
    actions.create(cast.owner, [planned, planned | {"failure_mode": three[0].pk, "status": "not_implemented"}])
    rate(cast.expert, three[2], 8, 6, 4)

    shown = expert.get(url("rate", project), {"stage": "residual"})

    assert (shown.context["row"], "Thicker shaft" in shown.text, "S 8 · O 6 · D 4" in shown.text) == (
        three[2],
        True,
        True,
    )
    assert "You have rated every row" in save(expert, three[2], "8", "2", "4", stage="residual").text
    assert api_client(cast.expert).get(url("api:unrated", project), {"stage": "residual"}).data["count"] == 0
    assert api_client(cast.expert).get(url("api:unrated", project)).data["count"] == 2


@pytest.mark.parametrize("row", ["x", "-1", "9" * 30, "²", "\0"])
def test_an_address_that_names_no_row_is_not_found(expert, project, row):
    assert expert.get(url("rate", project), {"row": row}).status_code == 404


def test_a_row_of_another_project_is_not_found(expert, cast, project):
    foreign = add_row(projects.create(cast.outsider, {"name": "Valve"}))

    assert expert.post(f"{url('rate', project)}?row={foreign.pk}", {"severity": 3}).status_code == 404


@pytest.mark.parametrize(
    ("decision", "state", "told"), [({}, "live", "accepted"), ({"decline": ""}, "deleted", "declined")]
)
def test_an_expert_proposes_a_row_and_a_facilitator_decides_once(expert, pages, project, decision, state, told):
    expert.post(url("propose", project), {"name": "Shaft bends", "cause": MARKUP})
    row = FailureMode.objects.get(state="proposed")
    assert "One proposed row waits" in pages.get(url("overview", project)).text
    assert "&lt;img" in pages.get(url("review", project)).text

    pages.post(url("decide_proposal", project, row), decision)
    pages.post(url("decide_proposal", project, row), {"decline": ""})

    assert FailureMode.objects.get().state == state
    assert f"{told} the" in pages.get(url("history", project)).text


def test_the_overview_asks_an_expert_for_their_ratings_before_it_shows_the_ranking(expert, pages, cast, project, three):
    rate(cast.expert, three[0], 8, 4, 4)
    work()
    overview = expert.get(url("overview", project)).text
    assert overview.index("2 rows wait for your rating") < overview.index("Not fully rated")
    assert "for your rating" not in pages.get(url("overview", project)).text

    for row in three[1:]:
        rate(cast.expert, row, 5, 4, 4)
    assert "for your rating" not in expert.get(url("overview", project)).text
