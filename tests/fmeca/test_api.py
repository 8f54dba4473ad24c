"""The worked example of docs/fmeca.md, computed by hand."""

import pytest

from risk.projects.services import projects
from risk.rows.services import items, rows
from tests.support import add_row, scored, url

FIGURES = ("name", "mode_ratio", "effect_probability", "operating_time", "severity_class", "mission_phase")
EXAMPLE = {
    ("Pump", 2e-5): [
        ("Seal leaks", 0.5, 0.1, 1000, "III", "Cruise"),
        ("Seal leaks", 0.5, 0.1, 1000, "III", "Cruise"),
        ("Bearing seizes", 0.2, 1, 1000, "II", "Cruise"),
        ("Impeller cracks", 0.05, 0.5, 1000, "II", "Cruise"),
        ("Fails to start", 0.25, 1, 2, "II", "Start"),
    ],
    ("Valve", 4e-6): [
        ("Sticks shut", 0.995, 0.5, 1000, "II", "Cruise"),
        ("Body bursts", 0.005, 1, 1000, "I", "Cruise"),
    ],
}


@pytest.fixture
def example(cast):
    """The first row of each mode, by name."""
    projects.update(cast.owner, {"fmeca": True})
    made = []
    for (name, rate), modes in EXAMPLE.items():
        item = items.create(cast.owner, {"name": name, "failure_rate": rate})
        made += rows.create(cast.owner, [dict(zip(FIGURES, mode, strict=True), item=item) for mode in modes])
    return {row.name: row for row in reversed(made)}


def results(api, project, part, *columns, **query):
    found = api.get(url(f"api:criticality-{part}", project), query).json()["results"]
    return [tuple(entry[column] for column in columns) for entry in found]


def near(value):
    return pytest.approx(value, rel=1e-9)


def change(api, row, **values):
    return api.patch(url("api:criticality-mode", row.project_id, row), values)


def test_each_mode_has_its_cm_and_level_once(api, project, example):
    assert results(api, project, "modes", "name", "criticality", "level") == [
        ("Seal leaks", near(1e-3), "A"),
        ("Bearing seizes", near(4e-3), "B"),
        ("Impeller cracks", near(5e-4), "C"),
        ("Fails to start", near(1e-5), "A"),
        ("Sticks shut", near(1.99e-3), "A"),
        ("Body bursts", near(2e-5), "D"),
    ]


def test_cr_never_sums_across_items_classes_or_phases(api, project, example):
    assert results(api, project, "items", "name", "severity_class", "mission_phase", "criticality") == [
        ("Valve", "I", "Cruise", near(2e-5)),
        ("Pump", "II", "Cruise", near(4.5e-3)),
        ("Valve", "II", "Cruise", near(1.99e-3)),
        ("Pump", "II", "Start", near(1e-5)),
        ("Pump", "III", "Cruise", near(1e-3)),
    ]


def test_the_matrix_counts_modes_by_level_and_class(api, cast, project, example):
    def matrix(**query):
        found = api.get(url("api:criticality-matrix", project), query).json()
        cells = {cell["level"] + cell["severity_class"]: cell["modes"] for cell in found["cells"] if cell["modes"]}
        return cells, found["unplaced"]

    add_row(cast.owner, "No figures")
    assert matrix() == ({"AIII": 1, "AII": 2, "BII": 1, "CII": 1, "DI": 1}, 1)
    assert matrix(mission_phase="Start") == ({"AII": 1}, 0)


def test_the_ranking_gives_the_same_cm_and_follows_the_failure_rate(cast, example):
    row = example["Bearing seizes"]
    assert scored(cast.owner, row)["scores"]["criticality"] == {"value": near(4e-3), "rank": 1}
    items.update(cast.owner, row.item, {"failure_rate": 1e-6})
    assert scored(cast.owner, row)["scores"]["criticality"] == {"value": near(2e-4), "rank": 2}


def test_a_cause_without_figures_goes_with_its_mode(api, cast, project, example):
    first = example["Bearing seizes"]
    second = add_row(cast.owner, first.name, item=first.item, cause="Dirt")
    assert results(api, project, "modes", "failure_modes", "differ", level="B") == [([first.pk, second.pk], False)]
    assert change(api, second, operating_time=500).json()["criticality"] == near(2e-3)
    assert [scored(cast.owner, row)["scores"]["criticality"]["value"] for row in (first, second)] == [near(2e-3)] * 2


def test_where_a_modes_rows_differ_the_highest_cm_counts(api, cast, project, example):
    rows.update(cast.owner, [rows.Edit(example["Seal leaks"].pk, {"effect_probability": 0.3})])
    assert results(api, project, "modes", "criticality", "differ", severity_class="III") == [(near(3e-3), True)]


def test_a_mode_in_two_phases_counts_in_each_and_its_share_once(api, cast, project, example):
    figures = dict(zip(FIGURES, ("Bearing seizes", 0.2, 1, 2, "II", "Start"), strict=True))
    add_row(cast.owner, item=example["Bearing seizes"].item, **figures)
    assert results(api, project, "items", "criticality", "modes", mission_phase="Start") == [(near(1.8e-5), 2)]


def test_cr_says_how_many_modes_it_leaves_out(api, project, example):
    change(api, example["Impeller cracks"], effect_probability=None)
    change(api, example["Body bursts"], operating_time=None)
    assert results(api, project, "items", "criticality", "incomplete")[:2] == [(None, 1), (near(4e-3), 1)]


def test_shares_above_one_in_all_are_refused_by_the_items_name(api, project, example):
    row = example["Impeller cracks"]
    message = 'The shares α of the modes of "Pump" come to 1.00001. They may come to at most 1.'
    new_row = {"name": "Shaft snaps", "item": row.item_id, "mode_ratio": 0.00001}
    assert change(api, row, mode_ratio=0.05001).json()["fields"] == {"mode_ratio": [message]}
    assert api.post(url("api:failure-mode-list", project), new_row).json()["fields"] == {"mode_ratio": [message]}
    row.refresh_from_db()
    assert row.mode_ratio == 0.05


def test_a_mode_cannot_be_renamed_or_moved_into_too_many_shares(api, project, example):
    address = url("api:failure-mode-detail", project, example["Seal leaks"])
    assert api.patch(address, {"name": "Gasket leaks"}).status_code == 400
    assert '"Valve"' in api.patch(address, {"item": example["Sticks shut"].item_id}).json()["detail"]


@pytest.mark.parametrize(
    "values", [{"mode_ratio": -0.1}, {"effect_probability": 1.5}, {"operating_time": -1}, {"operating_time": "nan"}]
)
def test_figures_out_of_range_are_refused_by_name(api, example, values):
    assert change(api, example["Seal leaks"], **values).json()["fields"].keys() == values.keys()


def test_a_negative_failure_rate_is_refused_by_name(api, project, example):
    response = api.patch(url("api:item-detail", project, example["Seal leaks"].item), {"failure_rate": -1e-6})
    assert (response.status_code, list(response.json()["fields"])) == (400, ["failure_rate"])


def test_a_stale_edit_of_a_mode_is_refused(api, example):
    assert [change(api, example["Seal leaks"], operating_time=time, version=1).status_code for time in (5, 6)] == [
        200,
        409,
    ]


def test_the_analysis_is_off_until_asked_for(api, cast, project):
    assert api.get(url("api:criticality-modes", project)).status_code == 409
    projects.update(cast.owner, {"fmeca": True})
    assert results(api, project, "modes") == results(api, project, "items") == []
