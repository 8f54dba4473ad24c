"""What a step may not overwrite or delete unseen."""

import pytest

from risk.actions.services import actions
from risk.projects.services import projects
from risk.rows.services import rows
from scoring.scale_data import default_scales, scales_to_data
from tests.grid.steps import cell, send, stored
from tests.support import add_row, fresh, rate, url, work

WORK = {
    "a text": lambda cast, row: rows.update(cast.facilitator, [rows.Edit(row.pk, {"cause": "Wear"})]),
    "a rating": lambda cast, row: rate(cast.facilitator, row, 8),
    "an action": lambda cast, row: actions.create(cast.facilitator, [{"failure_mode": row.pk, "description": "Test"}]),
}


@pytest.mark.parametrize("kind", WORK)
def test_a_row_that_was_worked_on_unseen_is_not_deleted(cast, project, kind):
    quiet, row = add_row(cast.owner, "Noise"), add_row(cast.owner, "Leak")
    both, version = [quiet.pk, row.pk], fresh(cast.owner).project.version
    WORK[kind](cast, row)

    refused = send(cast.owner, delete=both, seen=[{"rows": both, "version": version}])

    assert refused.status_code == 409
    assert refused.json()["fields"] == {"delete.1": ["Row 2: facilitator worked on this row meanwhile."]}
    assert stored(project, "name") == ["Noise", "Leak"]
    assert send(cast.owner, delete=both).status_code == 200


def test_ones_own_steps_and_a_move_do_not_hold_up_a_deletion(cast, project):
    row, other = add_row(cast.owner, "Leak"), add_row(cast.owner, "Noise")
    seen = [{"rows": [row.pk], "version": fresh(cast.owner).project.version}]
    own = send(cast.owner, cell(row, "cause", "Wear"), cell(row, "severity", "8")).json()["versions"]
    rows.move(cast.facilitator, [row.pk], other.pk)

    assert send(cast.owner, delete=[row.pk], seen=seen).status_code == 409
    assert send(cast.owner, delete=[row.pk], seen=seen, own_versions=own).status_code == 200
    assert stored(project, "name") == ["Noise"]


def test_a_rating_typed_on_other_scales_is_refused(cast, project):
    row = add_row(cast.owner)
    projects.update(cast.owner, {"scales": scales_to_data(default_scales(5))})

    refused = send(cast.owner, cell(row, "cause", "Wear"), cell(row, "severity", "4", top=10)).json()

    assert "changed meanwhile, from 10 levels to 5" in refused["fields"]["cells.1"][0]
    assert not project.assessments.exists()
    assert send(cast.owner, cell(row, "severity", "4", top=5)).status_code == 200


def test_seven_tenths_is_asked_about_only_on_request(cast):
    row = add_row(cast.owner)

    assert "level 7, or 70%?" in send(cast.owner, cell(row, "occurrence", "7/10", ask=True)).json()["detail"]
    assert send(cast.owner, cell(row, "occurrence", "7/10")).status_code == 200


def test_five_levels_have_no_action_priority_to_filter_by(cast, pages, project):
    projects.update(cast.owner, {"scales": scales_to_data(default_scales(5))})
    add_row(cast.owner, levels=(5, 5, 5))
    work()

    page = pages.get(url("worksheet", project) + "?priority=H", follow=True).text

    assert "The address asked for priority=H" in page
    assert 'id="sheet-priority"' not in page
