"""One phase, one item and one mode are one, wherever criticality is shown."""

import io

import openpyxl
import pytest

from risk.documents.snapshot import Snapshot
from risk.exports.report import tables
from risk.projects.services import projects
from risk.revisions.services import revisions
from risk.rows.services import items
from tests.support import add_row, fresh, url, work

FIGURES = {"mode_ratio": 0.15, "effect_probability": 0.15, "operating_time": 1000, "severity_class": "II"}


@pytest.fixture
def seal(cast):
    projects.update(cast.owner, {"fmeca": True})
    pump = items.create(cast.owner, {"name": "Pump"})
    return items.create(cast.owner, {"name": "Seal", "parent": pump.pk, "failure_rate": 1.5e-4})


def listed(api, route, project, **query):
    return api.get(url(f"api:criticality-{route}", project), query).json()["results"]


def test_a_phase_is_one_in_any_letter_case(api, pages, cast, seal):
    add_row(cast.owner, "Leaks", item=seal, mission_phase="Cruise", **FIGURES)
    add_row(cast.owner, "Leaks", item=seal, mission_phase="CRUISE", **FIGURES)
    wears = add_row(cast.owner, "Wears", item=seal, mission_phase="cruise", **FIGURES)
    work()

    [found] = listed(api, "items", cast.project)

    assert (found["mission_phase"], found["modes"], found["criticality"]) == ("Cruise", 2, pytest.approx(6.75e-3))
    assert len(listed(api, "modes", cast.project, mission_phase="cRuIsE")) == 2
    page = pages.get(url("criticality", cast.project), {"mission_phase": "cruise"})
    assert page.context["scope"].fields["mission_phase"].choices[1:] == [("Cruise", "Cruise")]
    assert '<option value="Cruise" selected>' in page.text
    assert page.text.count(">3.38e-3<") == 2
    assert "<b>6.75e-3</b> Item criticality" in pages.get(wears.get_absolute_url()).text
    assert str(tables.criticality(Snapshot.of(fresh(cast.owner)))).count("0.00338") == 2


def test_two_items_of_one_name_are_told_apart_by_their_paths(api, pages, cast, seal):
    valve = items.create(cast.owner, {"name": "Valve"})
    for item in (seal, items.create(cast.owner, {"name": "Seal", "parent": valve.pk, "failure_rate": 1e-6})):
        add_row(cast.owner, item=item, **FIGURES)
    paths = ["Pump › Seal", "Valve › Seal"]
    work()

    assert [(one["name"], one["path"]) for one in listed(api, "items", cast.project)] == [
        ("Seal", one) for one in paths
    ]
    page, report = pages.get(url("criticality", cast.project)).text, tables.criticality(Snapshot.of(fresh(cast.owner)))
    book = openpyxl.load_workbook(io.BytesIO(api.get(url("api:export", cast.project, "xlsx")).getvalue()))
    for path in paths:
        assert (page.count(path), str(report).count(path), str(list(book["Criticality"].values)).count(path)) == (
            2,
            1,
            1,
        )


def test_a_cause_added_by_the_api_is_ranked_with_its_modes_criticality(api, cast, seal):
    add_row(cast.owner, "Leaks", item=seal, **FIGURES)
    for name in ("Leaks", "Wears"):
        api.post(url("api:failure-mode-list", cast.project), {"item": seal.pk, "name": name, "cause": "Dirt"})
    revision = revisions.freeze(cast.owner, {"label": "A"})
    work()

    for address in (url("api:ranking", cast.project), url("api:revision-ranking", cast.project, revision)):
        ranked = api.get(address, {"method": "criticality"}).json()["results"]
        assert [row["scores"]["criticality"]["value"] for row in ranked] == pytest.approx([3.375e-3, 3.375e-3, None])
