import pytest

from risk.projects.services import projects
from risk.rows.services import items, rows
from tests.support import add_row, api_client, rate, url, work

pytestmark = pytest.mark.services


@pytest.fixture
def pump(cast):
    pump = items.create(cast.owner, {"name": "Pump"})
    seal = items.create(cast.owner, {"name": "Seal", "parent": pump.pk})
    projects.update(cast.owner, {"rpn_threshold": 100})
    add_row(cast.owner, "Blank", cause="Step 10")
    add_row(cast.owner, "Noise", (2, 3, 2), item=pump, cause="step 9", effect="ÖLVERLUST")
    leak = add_row(cast.owner, "Leak", (8, 7, 6), item=seal, extra={"Supplier": "密封件厂"})
    rate(cast.expert, leak, 8, 7, 2)
    fire = add_row(cast.owner, "Fire", (10, 1, 3), no_action_reason="Accepted")
    rate(cast.owner, fire, 9, 1, 1, stage="residual")
    add_row(cast.expert, "Idea")
    rows.delete(cast.owner, [add_row(cast.owner, "Gone", (10, 10, 10)).pk])
    work()
    return pump


def names(member, query):
    answer = api_client(member).get(f"{url('api:worksheet', member.project)}?{query}").json()
    return " ".join(row["cells"]["name"] for row in answer["results"])


def test_each_filter_and_order_gives_its_rows(cast, pump):
    expected = {
        "": "Blank Noise Leak Fire Idea",
        "q=ölverlust": "Noise",
        "q=密封": "Leak",
        "q=supplier": "",
        "q=pump leak": "Leak",
        "q=%234": "Fire",
        f"item={pump.pk}": "Noise Leak",
        "item=0": "Blank Fire Idea",
        "item=999999": "",
        "severity=8&occurrence=7": "Leak",
        "severity=8&detection=1": "",
        "priority=H": "Leak",
        "risk_class=H": "Leak",
        "risk_class=L&show=unranked": "",
        "show=unranked": "Blank Idea",
        "sort=priority_rank": "Leak Fire Noise Blank Idea",
        "sort=-priority_rank": "Noise Fire Leak Blank Idea",
        "sort=risk_class": "Leak Noise Fire Blank Idea",
        "show=unrated": "Blank Idea",
        "show=unrated_by_me": "Blank",
        "show=urgent": "Fire",
        "show=needs_action": "Leak",
        "show=disagreement": "Leak",
        "show=over_threshold": "Leak",
        "show=proposed": "Idea",
        "sort=rpn": "Leak Fire Noise Blank Idea",
        "sort=-rpn": "Noise Fire Leak Blank Idea",
        "sort=severity": "Fire Leak Noise Blank Idea",
        "sort=action_priority": "Leak Noise Fire Blank Idea",
        "sort=residual_rpn": "Fire Blank Noise Leak Idea",
        "sort=cause": "Noise Blank Leak Fire Idea",
        "sort=-item": "Leak Noise Blank Fire Idea",
        "sort=extra.Supplier": "Leak Blank Noise Fire Idea",
        "sort=-number&page_size=2&page=2": "Leak Noise",
    }
    assert {query: names(cast.owner, query) for query in expected} == expected


def test_every_column_sorts_with_rows_and_without(cast, api, project):
    projects.update(cast.owner, {"fmeca": True})
    columns = api.get(url("api:worksheet-columns", project)).json()["columns"]
    for count in (0, 1):
        for column in [column["id"] for column in columns if column["kind"] != "actions"]:
            assert len(api.get(url("api:worksheet-order", project), {"sort": column}).json()["ids"]) == count
        add_row(cast.owner, levels=(8, 4, 6))
        work()


def test_filters_and_order_tell_a_blind_expert_nothing(cast, pump):
    assert names(cast.expert, "severity=10") == names(cast.expert, "show=urgent") == ""
    assert names(cast.expert, "sort=severity") == "Leak Blank Noise Fire Idea"
    assert names(cast.expert, "sort=priority_rank") == "Leak Blank Noise Fire Idea"
    assert names(cast.expert, "risk_class=L") == ""


def test_without_detection_the_risk_class_filters_and_the_action_priority_does_not(cast):
    rate(cast.owner, add_row(cast.owner, "Slip"), 2, 2)
    rate(cast.owner, add_row(cast.owner, "Fall"), 9, 8)
    work()

    found = [names(cast.owner, query) for query in ("risk_class=H", "priority=H", "sort=priority_rank")]
    assert found == ["Fall", "", "Fall Slip"]


@pytest.mark.parametrize("query", ["severity=11", "item=x", "item=²", "show=all", "sort=luck", "priority=X"])
def test_a_bad_filter_is_refused_by_the_api_and_dropped_by_the_page(api, pages, project, query):
    answer = api.get(f"{url('api:worksheet-order', project)}?{query}")
    page = pages.get(f"{url('worksheet', project)}?q=oil&{query}", follow=True)

    assert (answer.status_code, list(answer.json()["fields"])) == (400, [query.partition("=")[0]])
    assert page.redirect_chain == [(f"{url('worksheet', project)}?q=oil", 302)]
    assert f"The address asked for {query}" in page.text
