from collections import Counter

from risk import examples
from risk.core import scoreboard
from risk.rows.queries import inheritance
from risk.rows.queries.nets import Net
from tests.support import add_user, fresh, work


def test_the_example_is_a_net_of_three_levels(db):
    owner = examples.create("wiper", add_user("reader"))
    work()
    owner = fresh(owner)
    project, board = owner.project, scoreboard.for_member(owner)
    rows = project.failure_modes.select_related("item")

    assert project.description.startswith("Invented")
    assert Counter(row.item.kind for row in rows) == {"system": 10, "subsystem": 13, "component": 8}
    assert all(row.mode_function_id and row.mode_failure_id and row.effect_failure_id for row in rows)
    classes = Counter(entry["risk_class"] for entry in board.entries([row.pk for row in rows]))
    assert classes == {"H": 8, "M": 6, "L": 16, None: 1}
    assert [len(loop) for loop in Net.of(project).map.loops] == [3]
    differing = inheritance.for_member(owner).differing()
    assert [(rows.get(pk=pk).name, own, found.severity) for pk, own, found in differing] == [
        ("Linkage seizes", 7, 9),
        ("Blade smears and chatters", 5, 7),
    ]
