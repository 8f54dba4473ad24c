import json
import re

import pytest

from risk.accounts.services import members
from risk.actions.services import actions
from risk.projects.services import projects
from risk.revisions.services import revisions
from risk.rows.services import items, rows
from risk.software import services as software
from tests.documents import whole
from tests.support import add_row, api_client, rate, url, work


@pytest.fixture
def sheet(cast):
    """Three rows with RPNs of 500, 200 and 100, frozen as A."""
    projects.update(cast.owner, {"main_method": "rpn", "software_risks": True})
    levels = {"First": (10, 10, 5), "Second": (8, 5, 5), "Third": (4, 5, 5)}
    made = [add_row(cast.owner, name, said) for name, said in levels.items()]
    return made, revisions.freeze(cast.owner, {"label": "A"})


def compare(api, revision, **query):
    work()
    return api.get(url("api:revision-compare", revision.project_id, revision), query).json()


def changes(found):
    return {one["field"]: (one["before"], one["after"]) for one in found}


def test_a_project_does_not_differ_from_a_revision_just_frozen(cast, api):
    whole.fill(cast)

    found = compare(api, revisions.freeze(cast.owner, {"label": "C"}))

    assert (found["results"], found["settings"], found["current"]) == ([], [], True)


def test_rows_are_added_removed_changed_and_moved(cast, api, sheet):
    (first, second, third), revision = sheet
    rate(cast.owner, first, 10, 2, 2)
    rows.delete(cast.owner, [second.pk])
    add_row(cast.owner, "Fourth", (5, 5, 2))

    found = compare(api, revision)

    assert found["counts"] == {"added": 1, "removed": 1, "changed": 1, "moved": 2}
    assert [(one["name"], one["kinds"], one["rise"]) for one in found["results"]] == [
        ("Fourth", ["added"], 0),
        ("First", ["changed", "moved"], -2),
        ("Second", ["removed"], 0),
        ("Third", ["moved"], 2),
    ]
    changed = found["results"][1]
    assert changes(changed["changes"]) == {"occurrence": ("10", "2"), "detection": ("5", "2")}
    assert [(changed[side]["value"], changed[side]["action_priority"]) for side in ("before", "after")] == [
        (500, "H"),
        (40, "L"),
    ]
    assert [one["number"] for one in compare(api, revision, show="moved")["results"]] == [third.number, first.number]


def test_two_revisions_are_compared_from_the_earlier_whichever_is_asked(cast, api, sheet):
    (first, *_others), earlier = sheet
    rows.update(cast.owner, [rows.Edit(first.pk, {"cause": "Worn lip"})])
    later = revisions.freeze(cast.owner, {"label": "B"})
    rows.delete(cast.owner, [first.pk])

    found = compare(api, later, **{"with": earlier.pk})

    assert found == compare(api, earlier, **{"with": later.pk})
    assert (found["before"], found["after"]) == (earlier.pk, later.pk)
    assert changes(found["results"][0]["changes"]) == {"cause": ("", "Worn lip")}


def test_everything_on_a_row_is_compared(cast, api, sheet):
    (row, *_others), revision = sheet
    seal = items.create(cast.owner, {"name": "Seal", "parent": items.create(cast.owner, {"name": "Pump"}).pk})
    rows.update(cast.owner, [rows.Edit(row.pk, {"item": seal, "extra": {"Line": "3"}, "severity_class": "II"})])
    actions.create(cast.owner, [{"failure_mode": row, "description": "New lip", "owner": cast.expert}])
    software.update_plan(cast.owner, row.pk, {"response": "avoid", "metric": "Leaks"})
    software.add_reading(cast.owner, row.pk, {"value": 2, "date": "2026-03-01"})
    rate(cast.owner, row, 9, stage="residual")

    [found] = compare(api, revision)["results"]

    assert {field: after for field, (_before, after) in changes(found["changes"]).items()} == {
        "residual.severity": "9",
        "item": "Pump › Seal",
        "severity_class": "II Critical",
        "extra.Line": "3",
        "actions": "New lip (expert; Open)",
        "software_risk.response": "Avoid",
        "software_risk.metric": "Leaks",
        "readings": "2026-03-01: 2",
    }


def test_new_doubt_is_a_change_though_the_levels_stay(cast, api, sheet):
    (_first, second, _third), revision = sheet
    rate(cast.owner, second, "8??")

    [found] = compare(api, revision)["results"]

    assert (found["kinds"], list(changes(found["changes"]))) == (["changed"], ["tifn_points"])


def test_changed_settings_and_weights_are_listed(cast, api, sheet):
    scales = cast.owner.project.scales
    scales["severity"]["levels"][0]["criteria"] = "Reworded"
    projects.update(cast.owner, {"aggregation": "worst", "blind": False, "scales": scales, "customer": "Shipyard"})
    members.update(cast.owner, cast.expert.pk, {"weight": 2})

    assert changes(compare(api, sheet[1])["settings"]) == {
        "customer": ("", "Shipyard"),
        "scales": ("Nobody would notice anything.", "Reworded"),
        "aggregation": ("Weighted mean", "Worst rating"),
        "blind": ("On", "Off"),
        "weight": ("1", "2"),
    }


def test_a_comparison_with_now_says_when_scores_are_behind(cast, api, sheet):
    work()
    add_row(cast.owner, "Fourth", (5, 5, 5))

    found = api.get(url("api:revision-compare", cast.project, sheet[1])).data

    assert (found["current"], found["counts"]["added"], found["results"][0]["after"]["rank"]) == (False, 1, None)


def test_an_imported_revision_is_compared_by_row_number(cast):
    whole.fill(cast)
    revisions.freeze(cast.owner, {"label": "C"})
    owner = whole.imported(cast.outsider, whole.exported(cast.owner))

    assert compare(api_client(owner), owner.project.revisions.last())["results"] == []


@pytest.mark.parametrize("query", [{"with": "later"}, {"with": "9" * 30}, {"method": "none"}, {"show": "none"}])
def test_a_bad_choice_is_refused_by_name_and_a_page_passes_over_it(api, pages, sheet, query):
    revision = sheet[1]

    assert list(compare(api, revision, **query)["fields"]) == list(query)
    assert pages.get(url("compare_revision", revision.project_id, revision), query).status_code == 200


def test_the_charts_show_the_risk_of_each_revision_and_of_now(cast, api, pages, sheet):
    (first, second, _third), _revision = sheet
    rate(cast.owner, first, 10, 2, 2)
    revisions.freeze(cast.owner, {"label": "B"})
    rate(cast.owner, second, 8, 1, 1)
    work()

    page = pages.get(url("revisions", cast.project)).text

    priorities, totals = map(json.loads, re.findall(r'<script type="application/json">(.*?)</script>', page))
    assert totals["layout"]["xaxis"]["ticktext"] == ["A", "B", "Now"]
    assert totals["data"][0]["y"] == [800, 340, 148]
    assert [bar["y"] for bar in priorities["data"]] == [[1, 0, 0], [1, 1, 0], [1, 2, 3]]
    listed = api.get(url("api:revision-list", cast.project)).data["results"]
    assert [one["summary"]["totals"]["rpn"] for one in listed] == [800, 340]
