import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from risk.accounts.services import members
from risk.actions.services import actions
from risk.core import scoreboard
from risk.projects.services import projects
from risk.ranking.queries import calculation
from risk.ratings.services import reviews
from risk.rows.services import rows
from scoring import METHODS
from scoring.scales import FACTORS
from tests.support import add_member, add_row, api_client, fresh, rate, scored, url, work


@pytest.fixture
def row(cast):
    row = add_row(cast.owner, levels=(8, 7, 6), prevention_control="Supplier audit")
    rate(cast.owner, row, 8, 3, 2, stage="residual")
    return row


def act(cast, row, status="done", **values):
    return actions.create(
        cast.owner, [{"failure_mode": row, "description": "Fit a guard", "status": status, **values}]
    )[0]


def compared(api, project, **query):
    work()
    return api.get(url("api:residual-risk-list", project), {"method": "rpn", **query}).json()["results"]


def adopt(api, action, **body):
    return api.post(url("api:action-adopt", action.project_id, action), body)


def make_current(api, row):
    return api.post(url("api:residual-risk-adopt", row.project_id, row))


def levels(cast, row, stage="current"):
    entry = scored(cast.owner, row, stage)
    return entry["severity"], entry["occurrence"], entry["detection"]


def test_every_method_on_ratings_scores_both_stages(api, cast, project, row):
    add_row(cast.owner, "Not re-rated", (9, 9, 9))
    [found] = compared(api, project)
    assert (found["current"]["scores"]["rpn"]["value"], found["residual"]["scores"]["rpn"]["value"]) == (336, 48)
    assert found["change"] == pytest.approx(48 / 336 - 1)
    on_ratings = {name for name, method in METHODS.items() if not method.needs_failure_data}
    assert {name for name, score in found["residual"]["scores"].items() if score["rank"]} == on_ratings


@pytest.mark.parametrize(
    ("statuses", "outlook"),
    [
        ([], "expected"),
        (["open"], "expected"),
        (["done", "in_progress"], "expected"),
        (["done", "decision_pending"], "expected"),
        (["not_implemented"], "expected"),
        (["done", "done"], "achieved"),
        (["done", "not_implemented"], "achieved"),
    ],
)
def test_a_residual_rating_is_achieved_only_once_its_actions_are_done(api, cast, project, row, statuses, outlook):
    for status in statuses:
        act(cast, row, status)
    assert compared(api, project)[0]["outlook"] == outlook
    assert api.get(url("api:ranking", project), {"stage": "residual"}).json()["results"][0]["outlook"] == outlook
    assert api.get(url("api:residual-risk-totals", project)).json()["rows_achieved"] == (outlook == "achieved")
    assert make_current(api, row).status_code == (204 if outlook == "achieved" else 409)


def test_totals_keep_what_is_achieved_apart_from_what_is_expected(api, cast, project, row):
    act(cast, row)
    rate(cast.owner, add_row(cast.owner, "Planned", (5, 5, 4)), 5, 2, 1, stage="residual")
    rate(cast.owner, add_row(cast.owner, "Half re-rated", (2, 2, 2)), 1, stage="residual")
    add_row(cast.owner, "Unrated")
    work()
    totals = api.get(url("api:residual-risk-totals", project), {"method": "rpn"}).json()
    sums = {"original": 444, "current": 444, "achieved": 156, "expected": 66}
    assert totals == {"method": "rpn", "rows": 3, "rows_achieved": 1, "rounds": 0, **sums}


def test_a_lone_residual_rating_stays_hidden_from_a_blind_expert(cast, project, row):
    rate(cast.expert, row, 8, 7, 6)
    theirs = api_client(cast.expert)
    [found] = compared(theirs, project)
    assert (found["residual"]["hidden"], found["residual"]["occurrence"], found["change"]) == (True, None, None)
    assert theirs.get(url("api:residual-risk-totals", project), {"method": "rpn"}).json()["expected"] == 336


def test_a_done_action_joins_the_controls_of_its_kind(api, cast, row):
    assert adopt(api, act(cast, row, kind="prevention")).json()["adopted_at"]
    adopt(api, act(cast, row, description="Leak test"), kind="detection")
    row.refresh_from_db()
    assert (row.prevention_control, row.detection_control) == ("Supplier audit\nFit a guard", "Leak test")
    assert levels(cast, row) == (8, 7, 6)


def test_an_action_becomes_a_control_once_when_done_and_with_a_kind(api, cast, project, row):
    assert adopt(api, act(cast, row, "in_progress"), kind="prevention").status_code == 409
    action = act(cast, row)
    assert list(adopt(api, action).json()["fields"]) == ["kind"]
    assert [adopt(api, action, kind="prevention").status_code for _ in range(2)] == [200, 409]
    assert api.patch(url("api:action-detail", project, action), {"status": "open"}).status_code == 409


def test_controls_that_would_grow_too_long_are_refused(api, cast, row):
    response = adopt(api, act(cast, row, description="x" * 9_999), kind="prevention")
    assert (response.status_code, "10000 characters" in response.json()["detail"]) == (409, True)


def test_control_and_rating_are_adopted_together_or_not_at_all(api, cast, row):
    done, pending = act(cast, row, kind="prevention"), act(cast, row, "open")
    assert adopt(api, done, residual=True).status_code == 409
    row.refresh_from_db()
    assert row.prevention_control == "Supplier audit"
    actions.update(cast.owner, pending, {"status": "done"})
    assert adopt(api, done, residual=True).status_code == 200
    assert (levels(cast, row), levels(cast, row, "residual")) == ((8, 3, 2), (None, None, None))


def test_the_adopted_score_is_exactly_the_residual_one_whoever_rated_before(api, cast, project, row):
    rate(cast.facilitator, row, 9, 9, 9, source="agreed", rationale="Field returns")
    rate(cast.facilitator, row, 7, 7, 7, source="imported")
    rate(cast.expert, row, 10, 10, 10)
    rate(add_member(project, "tester", weight=3), row, "7?", "1 in 900", "2-4", stage="residual")
    act(cast, row)
    promised = scored(cast.owner, row, "residual")
    make_current(api, row)
    assert scored(cast.owner, row) == promised
    assert sorted(row.assessments.standing().values_list("member__name", "stage")) == [
        ("owner", "current"),
        ("tester", "current"),
    ]


def test_a_factor_that_was_not_rated_again_keeps_its_ratings(api, cast):
    row = add_row(cast.owner)
    rate(cast.owner, row, 9, 8, 7, source="agreed", rationale="Field returns")
    rate(cast.expert, row, "", 2, stage="residual")
    act(cast, row)
    make_current(api, row)
    assert levels(cast, row) == (9, 2, 7)


def test_the_replaced_ratings_stay_on_record(api, cast, row):
    act(cast, row)
    make_current(api, row)
    kept = row.assessments.exclude(superseded_at=None).values_list("stage", "occurrence")
    assert list(kept) == [("current", "7"), ("residual", "3")]
    latest, _withdrawal, rating = row.changes.all()[:3]
    assert (latest.verb, rating.before["occurrence"], rating.after["occurrence"]) == ("reassessed", "7", "3")
    assert make_current(api, row).status_code == 409


def test_approval_carries_over_and_is_never_gained_on_the_way(api, cast, project):
    projects.update(cast.owner, {"require_approval": True})
    row, tester = add_row(cast.owner), add_member(project, "tester")
    approved = [rate(cast.facilitator, row, 6, 7, 6), rate(cast.expert, row, "", 3, 2, stage="residual")]
    reviews.approve(cast.owner, [assessment.pk for assessment in approved])
    rate(cast.expert, row, 10, 10, 10)
    rate(tester, row, 1, 1, 1, stage="residual")
    act(cast, row)
    make_current(api, row)
    assert levels(cast, row) == (6, 3, 2)


def test_a_rejected_residual_rating_is_not_adopted(api, cast, row):
    reviews.reject(cast.owner, [row.assessments.get(stage="residual").pk], "Too hopeful")
    act(cast, row)
    assert make_current(api, row).status_code == 409


def test_a_removed_members_residual_rating_is_adopted_in_their_name(api, cast):
    row = add_row(cast.owner, levels=(8, 7, 6))
    rate(cast.expert, row, 8, 2, 2, stage="residual")
    members.remove(cast.owner, cast.expert.pk)
    act(cast, row)
    make_current(api, row)
    assert (levels(cast, row), row.assessments.standing().get().member) == ((8, 2, 2), cast.expert)


ASSESSMENTS = st.dictionaries(
    st.tuples(
        st.sampled_from(["current", "residual"]), st.sampled_from(["expert", "facilitator", "agreed", "imported"])
    ),
    st.tuples(
        st.tuples(*[st.sampled_from(["", "2", "5?", "9"])] * 3),
        st.sampled_from([None, reviews.approve, reviews.reject]),
    ),
    min_size=4,
)


def pooled(cast, row, stage):
    work()
    board = scoreboard.for_member(fresh(cast.owner), stage)
    steps = calculation.steps(board, board.indexes([row.pk])[0])
    return [steps[factor]["level_view"] for factor in FACTORS]


@pytest.mark.slow
@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(given_ratings=ASSESSMENTS, approval=st.booleans())
def test_each_factor_ends_as_its_residual_rating_or_else_as_it_was(api, cast, given_ratings, approval):
    projects.update(cast.owner, {"require_approval": approval})
    row = add_row(cast.owner)
    for (stage, who), (said, review) in given_ratings.items():
        by, source = (getattr(cast, who), "expert") if hasattr(cast, who) else (cast.owner, who)
        assessment = rate(by, row, *said, stage=stage, source=source, rationale="Test data")
        if assessment and review and source == "expert":
            review(cast.owner, [assessment.pk], "Reviewed")
    act(cast, row)
    before, promised = pooled(cast, row, "current"), pooled(cast, row, "residual")

    assert make_current(api, row).status_code == (204 if any(promised) else 409)

    for now, old, new in zip(pooled(cast, row, "current"), before, promised, strict=True):
        assert now == (pytest.approx(new or old) if new or old else None)
    rows.delete(cast.owner, [row.pk])
