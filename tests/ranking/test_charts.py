import pytest

from risk.models import FailureMode
from risk.ranking.charts.ranks import bump_chart, percent
from scoring import METHODS


@pytest.mark.parametrize(("share", "shown"), [(0, "0%"), (0.001, "<1%"), (0.5, "50%"), (0.999, ">99%"), (1, "100%")])
def test_only_a_certainty_reads_as_one(share, shown):
    assert percent(share) == shown


def test_a_small_tie_stands_side_by_side_and_a_large_one_is_counted():
    entries = [
        {
            "row": FailureMode(number=number, name="Seal leaks"),
            "risk_class": "H",
            "scores": {"rpn": {"rank": 1}, "tifn": {"rank": rank}},
        }
        for number, rank in enumerate([1, 1, 3, 4], 1)
    ]

    marks = [trace for trace in bump_chart([METHODS["rpn"], METHODS["tifn"]], entries)["data"] if "text" in trace]

    assert [trace["text"] for trace in marks] == [["×4", "1"], ["×4", "2"], ["×4", "3"], ["×4", "4"]]
    assert marks[0]["x"][1] < marks[2]["x"][1] == 1 < marks[1]["x"][1]
