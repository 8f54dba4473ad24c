import pytest

from risk import examples
from risk.actions.queries import follow_up
from risk.actions.queries.residual import Comparison
from risk.core import scoreboard
from risk.software.queries import steps
from tests.support import add_user, fresh, work


def test_the_example_shows_every_part_of_the_loop(db):
    owner = examples.create("software", add_user("reader"))
    work()
    owner = fresh(owner)
    project, board = owner.project, scoreboard.for_member(owner)

    assert project.description.startswith("Invented")
    assert project.members.filter(user=None).count() == 5
    assert board.scores.team.rated.all()
    assert (board.scores.disagrees.sum(), follow_up.needs_action(board).sum()) == (3, 2)
    assert board.scores["rpn"].tied.any()
    assert (Comparison.of(owner).totals()["rows"], Comparison.of(owner).totals()["rows_achieved"]) == (6, 2)
    assert [len(rows) for rows in steps.alarms(project).values()] == [1, 1]
    assert (owner.actions.count(), project.actions.overdue().count()) == (2, 3)
    published = project.failure_modes.get(name__startswith="Bills in PDF")
    assert board.entries([published.pk])[0]["scores"]["tifn"]["value"] == pytest.approx(0.156228, abs=5e-7)
