import pytest

from risk.projects.services import projects
from risk.rows.services import items, rows
from tests.grid.steps import cell, send, stored
from tests.support import add_row, rate

pytestmark = pytest.mark.services


@pytest.fixture
def causes(cast):
    """Three causes of a leak, of which the last stands apart and has another effect."""
    texts = [("Leak", "Oil lost"), ("Leak", "Oil lost"), ("Noise", "Oil lost"), ("Leak", "Fire")]
    return rows.create(cast.owner, [{"name": name, "effect": effect} for name, effect in texts])


def severities(project):
    standing = project.assessments.standing().filter(source="expert")
    return dict(standing.values_list("failure_mode__number", "severity"))


@pytest.mark.parametrize(
    ("column", "field", "expected"),
    [
        ("name", "name", ["New", "New", "Noise", "New"]),
        ("function", "function", ["New", "New", "", "New"]),
        ("item", "item__name", ["New", "New", None, "New"]),
        ("effect", "effect", ["New", "New", "Oil lost", "Fire"]),
        ("cause", "cause", ["", "New", "", ""]),
    ],
)
def test_an_edit_reaches_the_rows_that_share_the_cell(cast, project, causes, column, field, expected):
    answer = send(cast.owner, cell(causes[1], column, "New", whole_mode=True)).json()

    assert stored(project, field) == expected
    assert (len(answer["followed"]), answer["joined"]) == (expected.count("New") - 1, False)


def test_a_row_changes_alone_unless_its_mode_is_asked_for(cast, project, causes):
    send(cast.owner, cell(causes[0], "name", "Drip", was="Leak"))
    assert stored(project, "name") == ["Drip", "Leak", "Noise", "Leak"]


def test_rows_that_are_given_different_texts_take_no_others_along(cast, project, causes):
    send(cast.owner, cell(causes[0], "name", "Drip", whole_mode=True), cell(causes[1], "name", "Jet", whole_mode=True))
    assert stored(project, "name") == ["Drip", "Jet", "Noise", "Leak"]


def test_another_items_or_projects_mode_and_unnamed_rows_are_left_alone(cast, project):
    pump, motor = (items.create(cast.owner, {"name": name}) for name in ("Pump", "Motor"))
    leak, _other, loose = (add_row(cast.owner, "Leak", item=item) for item in (pump, motor, None))
    unnamed, _second = add_row(cast.owner, ""), add_row(cast.owner, "")
    foreign = add_row(projects.create(cast.owner.user, {"name": "Other"}), "Leak")

    send(cast.owner, *(cell(row, "function", "Seal", whole_mode=True) for row in (leak, loose, unnamed)))

    assert stored(project, "function") == ["Seal", "", "Seal", "Seal", ""]
    assert stored(foreign.project, "function") == [""]


def test_the_answer_says_when_a_mode_has_joined_another(cast, causes):
    answer = send(cast.owner, cell(causes[0], "name", "Noise", whole_mode=True)).json()

    assert answer["joined"] is True
    assert [(one["number"], one["was"]) for one in answer["followed"]] == [(2, "Leak"), (4, "Leak")]


def test_a_proposed_cause_follows_its_mode_and_never_leads_it(cast, project):
    live, proposed = add_row(cast.owner, "Leak"), add_row(cast.expert, "Leak")

    send(cast.owner, cell(live, "name", "Drip", whole_mode=True))
    assert send(cast.expert, cell(proposed, "name", "Jet", was="Drip", whole_mode=True)).status_code == 200

    assert stored(project, "name") == ["Drip"]


def test_equal_severities_of_an_effect_follow_and_the_others_are_named(cast, project, causes):
    differing, unrated = (add_row(cast.owner, "Leak", effect="Oil lost") for _ in range(2))
    for row in causes:
        rate(cast.owner, row, 5, source="imported")
    rate(cast.owner, differing, 3)

    answer = send(cast.owner, cell(causes[0], "severity", "8", whole_mode=True)).json()

    assert severities(project) == {1: "8", 2: "8", 5: "3"}
    assert [(one["row"], one["was"]) for one in answer["unlike"]] == [(differing.pk, "3"), (unrated.pk, "")]
    send(cast.owner, cell(causes[0], "severity", "", whole_mode=True))
    assert severities(project) == {2: "8", 5: "3"}


def test_a_copy_takes_the_present_texts_of_its_mode_and_nothing_from_another_project(cast, project, causes):
    copies = [cell(-1, column, "Old", copy_of=causes[3].pk) for column in ("name", "function", "effect", "cause")]
    send(cast.owner, *copies, add=[{"rows": [-1]}])
    foreign = add_row(projects.create(cast.owner.user, {"name": "Other"}))
    refused = send(cast.owner, cell(-1, "name", "Old", copy_of=foreign.pk), add=[{"rows": [-1]}])

    assert refused.status_code == 400
    assert stored(project, "name", "function", "effect", "cause")[4:] == [("Leak", "", "Fire", "Old")]


@pytest.mark.parametrize(("column", "field"), [("name", "name"), ("item", "item__name"), ("effect", "effect")])
def test_a_cause_that_is_restored_takes_the_texts_that_its_mode_has_now(cast, project, causes, column, field):
    send(cast.owner, delete=[causes[1].pk])
    for text in ("Newer", "Newest"):
        send(cast.facilitator, cell(causes[0], column, text, whole_mode=True))

    send(cast.owner, restore=[causes[1].pk])

    assert stored(project, field)[:2] == ["Newest", "Newest"]


def test_a_restored_cause_stays_as_it_was_if_its_mode_has_split_or_only_a_namesake_was_renamed(cast, project, causes):
    parents = [items.create(cast.owner, {"name": name}) for name in ("Pump", "Valve")]
    seals = [items.create(cast.owner, {"name": "Seal", "parent": parent.pk}) for parent in parents]
    gone, namesake = (add_row(cast.owner, "Wears", item=seal) for seal in seals)
    send(cast.owner, delete=[causes[1].pk, gone.pk])
    send(cast.owner, cell(causes[0], "name", "Drip"), cell(namesake, "name", "Tears", whole_mode=True))

    send(cast.owner, restore=[causes[1].pk, gone.pk])

    assert stored(project, "name") == ["Drip", "Leak", "Noise", "Leak", "Wears", "Tears"]


@pytest.mark.parametrize(
    ("more", "expected"), [([], [0.1, 0.1, 0.75, 0.75]), ([("mission_phase", "Start")], [0.1, 0.75, 0.75, 0.75])]
)
def test_a_figure_reaches_the_causes_with_its_effect_unless_its_row_is_set_apart(cast, project, causes, more, expected):
    projects.update(cast.owner, {"fmeca": True})
    rows.update(cast.owner, [rows.Edit(row.pk, {"effect_probability": 0.75}) for row in causes])

    typed = cell(causes[0], "effect_probability", "0.1", whole_mode=True)
    send(cast.owner, typed, *(cell(causes[0], *one) for one in more))

    assert stored(project, "effect_probability") == expected
