import pytest

from risk.models import Change
from risk.projects.services import projects
from risk.rows.services import items, rows
from tests.grid.steps import cell, send, stored
from tests.support import add_row, rate, scored


def test_one_step_adds_rows_in_place_with_their_texts_items_and_ratings(cast, project):
    first, last = add_row(cast.owner, "First"), add_row(cast.owner, "Last")
    ratings = [cell(-1, "severity", "Extreme"), cell(-1, "occurrence", "4"), cell(-1, "detection", "6")]

    added = send(
        cast.owner,
        *(cell(-1, "name", "Leak"), cell(-1, "item", "Pump › Seal"), cell(-1, "extra.Supplier", "Sealtec"), *ratings),
        *(cell(-2, "name", "Top"), cell(-3, "name", "Below"), cell(last, "item", "Pump")),
        add=[{"rows": [-1], "after": first.pk}, {"rows": [-2], "after": 0}, {"rows": [-3], "after": -1}],
    ).json()["added"]

    assert stored(project, "name") == ["Top", "First", "Leak", "Below", "Last"]
    leak = project.failure_modes.get(pk=added["-1"])
    assert (leak.item.name, leak.item.parent.name, leak.extra) == ("Seal", "Pump", {"Supplier": "Sealtec"})
    assert project.items.count() == 2
    assert scored(cast.owner, leak)["scores"]["rpn"]["value"] == 192


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("severity", "11", "Row 1, Severity: 11 is outside the scale. Type a level from 1 to 10."),
        ("severity", "NaN", 'Row 1, Severity: "NaN" is not a rating.'),
        ("occurrence", "p=1.5", "is a probability above 1"),
        ("residual_detection", "[6, 5, 4, 3, 2, 1]", "Row 1, Detection (residual): The points of"),
        ("effect", "x" * 10_001, "Row 1, Effect: This has 10001 characters, and the limit is 10000."),
        ("mode_ratio", "1.5", "less than or equal to 1"),
        ("operating_time", "nan", "finite number"),
        ("operating_time", "long", '"long" is not a number.'),
        ("operating_time", "1,000", "can be read in two ways"),
        ("severity_class", "V", "Type I, II, III or IV."),
        ("item", "›", "An item needs a name."),
        ("item", " › ".join("a" * 21), "Items nest at most 20 deep."),
        ("extra. ", "x", "An extra column needs a header."),
        ("rpn", "100", "There is no such column that can be edited."),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_cell_is_named_and_nothing_is_stored(cast, project, column, value, message):
    row = add_row(cast.owner, "Leak")
    history = Change.objects.count()

    good = [cell(row, "name", "Changed"), cell(-1, "item", "New")]
    answer = send(cast.owner, *good, cell(row, column, value), add=[{"rows": [-1]}])

    assert (answer.status_code, list(answer.json()["fields"])) == (400, ["cells.2"])
    assert message in answer.json()["detail"]
    assert (stored(project, "name"), project.items.count(), Change.objects.count()) == (["Leak"], 0, history)


def test_shares_above_one_are_blamed_on_a_cell_and_leave_nothing_behind(cast, project):
    pump = items.create(cast.owner, {"name": "Pump"})
    add_row(cast.owner, "Leak", item=pump, mode_ratio=0.6)

    answer = send(cast.owner, cell(-1, "item", "Pump"), cell(-1, "mode_ratio", "50%"), add=[{"rows": [-1]}])

    assert "come to 1.1" in answer.json()["fields"]["cells.1"][0]
    assert stored(project, "name") == ["Leak"]


@pytest.mark.parametrize(
    ("column", "typed", "field"),
    [("mode_ratio", "0,25", 0.25), ("mode_ratio", "25%", 0.25), ("severity_class", "critical", "II")],
)
def test_criticality_cells_take_the_usual_spellings(cast, project, column, typed, field):
    send(cast.owner, cell(add_row(cast.owner), column, typed))
    assert stored(project, column) == [field]


def test_the_second_edit_of_a_cell_is_shown_both_values_and_other_cells_do_not_clash(cast, project):
    row = add_row(cast.owner, "Leak")
    send(cast.facilitator, cell(row, "name", "Theirs", was="Leak"))

    assert send(cast.owner, cell(row, "cause", "Wear", was="")).status_code == 200
    assert send(cast.owner, cell(row, "name", "Theirs", was="Leak")).status_code == 200
    refused = send(cast.owner, cell(row, "effect", "Lost", was=""), cell(row, "name", "Mine", was="Leak"))

    [conflict] = refused.json()["conflicts"]
    assert (refused.status_code, conflict["cell"], conflict["yours"], conflict["theirs"]) == (409, 1, "Mine", "Theirs")
    assert stored(project, "name", "cause", "effect") == [("Theirs", "Wear", "")]


def test_two_facilitators_clash_over_an_agreed_rating_but_not_over_their_own(cast):
    row = add_row(cast.owner)
    agreed = {"source": "agreed", "reason": "Review", "was": ""}
    send(cast.facilitator, cell(row, "severity", "5", **agreed), cell(row, "severity", "4", was=""))

    assert send(cast.owner, cell(row, "severity", "8", was="")).status_code == 200
    assert send(cast.owner, cell(row, "severity", "8", **agreed)).json()["conflicts"][0]["theirs"] == "5"
    assert "Give the reason" in send(cast.owner, cell(row, "severity", "8", source="agreed")).json()["detail"]


@pytest.mark.parametrize(
    ("column", "typed", "then"),
    [("severity", "major", "8"), ("item", "Seal", "Pump"), ("mode_ratio", "50%", "0.1"), ("cause", " a\r\nb ", "c")],
)
def test_ones_own_spelling_of_a_value_is_no_clash(cast, column, typed, then):
    row = add_row(cast.owner)
    items.add_paths(cast.owner, [["Pump", "Seal"]])

    send(cast.owner, cell(row, column, typed, was=""))

    assert send(cast.owner, cell(row, column, then, was=typed)).status_code == 200


def test_a_step_sent_twice_with_its_key_adds_its_rows_once(cast, project):
    answers = [send(cast.owner, cell(-1, "name", "Leak"), add=[{"rows": [-1]}], key="k1").json() for _ in range(2)]
    assert (answers[0], stored(project, "name")) == (answers[1], ["Leak"])


def test_an_expert_has_a_say_over_their_own_ratings_and_proposals_only(cast, project):
    row = add_row(cast.owner, "Leak")
    own = send(cast.expert, cell(-1, "name", "Crack"), add=[{"rows": [-1]}]).json()["added"]["-1"]

    assert send(cast.expert, cell(own, "cause", "Fatigue"), cell(row, "severity", "7")).status_code == 200
    assert "once a facilitator has accepted it" in send(cast.expert, cell(own, "severity", "7")).json()["detail"]
    assert 'There is no item "New"' in send(cast.expert, cell(own, "item", "New")).json()["detail"]
    assert [send(cast.expert, **{verb: [own]}).status_code for verb in ("delete", "restore")] == [200, 200]
    for step in (
        {"cells": [cell(row, "name", "Mine")]},
        {"cells": [cell(row, "severity", "7", source="imported")]},
        {"delete": [row.pk]},
        {"accept": [own]},
        {"move": [{"rows": [own], "after": 0}]},
    ):
        assert send(cast.expert, **step).status_code == 403, step
    assert stored(project, "name") == ["Leak"]


def test_a_restored_row_is_what_it_was_before(cast, project):
    declined, accepted = add_row(cast.expert, "Declined"), add_row(cast.expert, "Accepted")
    rows.accept(cast.owner, [accepted.pk])
    rows.delete(cast.owner, [declined.pk, accepted.pk])

    assert [send(cast.expert, restore=[row.pk]).status_code for row in (declined, accepted)] == [403, 403]
    send(cast.owner, restore=[declined.pk, accepted.pk])

    assert list(project.failure_modes.values_list("state", flat=True)) == ["proposed", "live"]


def test_rows_move_and_keep_their_numbers(cast, project):
    a, b, c, d = rows.create(cast.owner, [{"name": name} for name in "abcd"])

    send(cast.owner, move=[{"rows": [d.pk, c.pk], "after": 0}, {"rows": [a.pk], "after": b.pk}])

    assert stored(project, "name", "number") == [("d", 4), ("c", 3), ("b", 2), ("a", 1)]
    assert send(cast.owner, move=[{"rows": [a.pk], "after": a.pk}]).status_code == 400


def test_many_rows_added_at_one_place_keep_their_order(cast, project):
    first, _last = rows.create(cast.owner, [{"name": "first"}, {"name": "last"}])
    for number in range(25):
        rows.create(cast.owner, [{"name": str(number)}], first.pk)
    assert stored(project, "name") == ["first", *map(str, range(24, -1, -1)), "last"]


def test_another_projects_row_is_as_unknown_as_one_that_does_not_exist(cast):
    other = projects.create(cast.owner.user, {"name": "Other"})
    foreign = add_row(other, "Secret")
    rate(other, foreign, 8)

    for pk in (foreign.pk, 10**15, -7, 0):
        for step in (
            {"cells": [cell(pk, "severity", "1", was="2")]},
            {"delete": [pk]},
            {"move": [{"rows": [pk], "after": 0}]},
            {"add": [{"rows": [-1], "after": pk or -2}]},
        ):
            answer = send(cast.owner, **step)
            assert (answer.status_code, "This project has no" in answer.json()["detail"]) == (400, True), step
    assert send(cast.owner, add=[{"rows": [-1, -1]}]).status_code == 400
