import pytest

from risk.projects.services import projects
from tests.support import add_row, api_client, scored, url, work

MIDDLE = 62  # Severity, occurrence and detection all medium.
SLIDES_SCALES = {
    "top": 10,
    "severity": {"levels": [{"level": 4, "name": "Marginal", "shape": "(4; 0.1, 0.1; 0.2, 0.2)"}]},
    "occurrence": {"levels": [{"level": 6, "name": "Occasional", "probability": 0.0055}]},
    "detection": {"levels": [{"level": 7, "name": "Low", "shape": "(7; 1, 2; 2, 2)"}]},
}


def edit(api, project, *rules, **body):
    return api.patch(url("api:rules", project), {"rules": rules, **body}, format="json")


def read(api, project):
    return api.get(url("api:rules", project)).json()


def test_a_new_project_has_the_125_default_rules(api, project):
    base = read(api, project)

    assert (len(base["rules"]), base["is_default"], base["reversals"]) == (125, True, [])
    assert base["rules"][101] == {"index": 101, "severity": 4, "occurrence": 0, "detection": 1, "risk": 2, "advice": ""}


def test_an_edit_rescores_this_project_and_leaves_others_alone(cast, api, project):
    row = add_row(cast.owner, levels=(5.5, 5.5, 5.5))
    other = projects.create(cast.owner.user, {"name": "Valve"}).project
    assert scored(cast.owner, row)["scores"]["rules"]["value"] == pytest.approx(5.5)

    edit(api, project, {"index": MIDDLE, "risk": 3})

    assert scored(cast.owner, row)["scores"]["rules"]["value"] == pytest.approx(7.75)
    assert read(api, other)["is_default"]


def test_an_edit_keeps_what_it_does_not_name(api, project):
    edit(api, project, {"index": MIDDLE, "advice": "Redesign"})
    rule = edit(api, project, {"index": MIDDLE, "risk": 3}).json()["rules"][MIDDLE]

    assert (rule["risk"], rule["advice"]) == (3, "Redesign")


def test_the_rules_that_break_monotony_are_named(api, project):
    assert edit(api, project, {"index": 124, "risk": 3}).json()["reversals"] == [
        {"milder": 99, "worse": 124, "factor": "severity"},
        {"milder": 119, "worse": 124, "factor": "occurrence"},
        {"milder": 123, "worse": 124, "factor": "detection"},
    ]


def test_what_was_read_can_be_put_into_another_project(cast, api, project):
    rules = edit(api, project, {"index": 0, "risk": 1, "advice": "Monitor"}).json()["rules"]
    other = projects.create(cast.owner.user, {"name": "Valve"}).project

    assert api.put(url("api:rules", other), {"rules": rules}, format="json").json()["rules"] == rules


def test_an_incomplete_base_is_refused_naming_the_missing_rule(api, project):
    rules = [{"index": index, "risk": 0} for index in range(125) if index != 7]

    refusal = api.put(url("api:rules", project), {"rules": rules}, format="json")

    assert refusal.status_code == 400
    assert "severity very low, occurrence low, detection medium" in refusal.json()["fields"]["rules"][0]
    assert read(api, project)["is_default"]


@pytest.mark.parametrize(
    ("rules", "field"),
    [
        ([{"index": 125, "risk": 1}], "rules.0.index"),
        ([{"risk": 1}], "rules.0.index"),
        ([{"index": 1, "risk": 1}, {"index": 2, "risk": 5}], "rules.1.risk"),
        ([{"index": 1, "risk": None}], "rules.0.risk"),
        ([{"index": 1, "risk": 1}, {"index": 1, "risk": 2}], "rules"),
        ([None], "rules.0"),
    ],
)
def test_a_bad_edit_is_refused_by_field_and_stores_nothing(api, project, rules, field):
    assert list(edit(api, project, *rules).json()["fields"]) == [field]
    assert read(api, project)["is_default"]


def test_a_stale_edit_is_refused(cast, api, project):
    seen = read(api, project)["version"]
    edit(api_client(cast.facilitator), project, {"index": MIDDLE, "risk": 3})

    assert edit(api, project, {"index": MIDDLE, "risk": 1}, version=seen).status_code == 409
    assert read(api, project)["rules"][MIDDLE]["risk"] == 3


def test_a_reset_brings_back_the_defaults_without_advice(api, project):
    default = read(api, project)["rules"]
    assert not edit(api, project, {"index": MIDDLE, "risk": 4, "advice": "Redesign"}).json()["is_default"]

    assert api.post(url("api:rules-reset", project)).json()["rules"] == default


def test_a_row_says_which_rules_fired_how_strongly_and_their_advice(cast, api, project):
    row = add_row(cast.owner, levels=(10, 1, 4))
    edit(api, project, {"index": 102, "advice": "Add a detection control"})
    work()

    fired = api.get(url("api:fired-rules", project, row)).json()["fired"]

    assert [(one["rule"]["index"], one["rule"]["advice"]) for one in fired] == [
        (101, ""),
        (102, "Add a detection control"),
    ]
    assert [one["share"] for one in fired] == pytest.approx([2 / 3, 1 / 3])


def test_no_rule_fires_for_an_unrated_row_or_one_hidden_from_a_blind_expert(cast, project):
    rows = [add_row(cast.owner, levels=(8, 4)), add_row(cast.owner, levels=(8, 4, 6))]
    work()
    expert = api_client(cast.expert)

    assert [expert.get(url("api:fired-rules", project, row)).json()["fired"] for row in rows] == [[], []]


def test_the_surface_has_severity_down_and_occurrence_across(api, project):
    values = api.get(url("api:rules-surface", project), {"detection": 1}).json()["values"]

    assert [values[0][0], values[9][0], values[0][9], values[9][9]] == pytest.approx([1, 5.5, 3.25, 7.75])


def test_the_surface_keeps_to_a_short_scale(cast, api, project):
    projects.update(cast.owner, {"scales": "5-level"})
    address = url("api:rules-surface", project)

    assert [len(line) for line in api.get(address, {"detection": 5, "method": "tifn"}).json()["values"]] == [5] * 5
    assert api.get(address, {"detection": 6}).json()["fields"] == {"detection": ["Give a level from 1 to 5."]}


def test_the_rule_table_gives_the_value_of_albeanu_and_popentiu_vladicescu(cast, api, project):
    projects.update(cast.owner, {"scales": SLIDES_SCALES})
    levels = {"severity": "Marginal", "occurrence": "Occasional", "detection": "Low"}

    reading = api.get(url("api:rules-table", project), levels).json()

    assert reading["value"] == pytest.approx(0.156228, abs=5e-7)
    assert reading["notation"] == "(0.154; 0.0253, 0.04895; 0.0495, 0.0539)"


def test_the_rule_table_refuses_an_unknown_level_by_name(api, project):
    levels = {"severity": "Dreadful", "occurrence": "4", "detection": "4"}

    assert "Dreadful" in api.get(url("api:rules-table", project), levels).json()["fields"]["severity"][0]
