from risk.actions.services import actions
from risk.documents.snapshot import Snapshot
from risk.rows.services import items, rows
from tests.support import add_row, fresh, rate, scored


def test_a_snapshot_holds_the_worksheet_and_needs_no_database_afterwards(cast, django_assert_num_queries):
    pump = items.create(cast.owner, {"name": "Pump"})
    row = add_row(cast.owner, item=items.create(cast.owner, {"name": "Seal", "parent": pump.pk}), levels=(2, 2, 2))
    rate(cast.owner, row, 8, 4, "6?")
    rows.delete(cast.owner, [add_row(cast.owner, "Gone", (9, 9, 9)).pk])
    actions.create(cast.owner, [{"failure_mode": row.pk, "description": "Fit a lip seal", "owner": cast.expert.pk}])

    snapshot = Snapshot.of(fresh(cast.viewer))

    with django_assert_num_queries(0):
        assert [(one.name, one.item.parent.name) for one in snapshot.rows] == [("Seal leaks", "Pump")]
        assert [(one.member.name, one.detection) for one in snapshot.assessments] == [("owner", "6?")]
        assert [one.owner_label for one in snapshot.actions_by_row[row.pk]] == ["expert"]
        assert snapshot.scores().entry(0)["scores"]["rpn"] == {"value": 192, "rank": 1}
        assert snapshot.scores("residual").entry(0)["scores"]["rpn"] == {"value": None, "rank": None}


def test_a_blind_expert_sees_neither_the_rating_nor_the_score_of_a_lone_colleague(cast):
    row = add_row(cast.owner, levels=(8, 4, 6))

    snapshot = Snapshot.of(fresh(cast.expert))

    assert snapshot.assessments == []
    assert snapshot.scores().entry(0, ["rpn"]).items() >= {"hidden": True, "severity": None}.items()
    assert scored(cast.expert, row)["hidden"]

    rate(cast.expert, row, 6, 4, 6)
    assert Snapshot.of(fresh(cast.expert)).scores().entry(0)["severity"] == 7
