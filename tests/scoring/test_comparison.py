import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoring import METHODS, Settings, score
from scoring.comparison import consensus, correlations, differences, emphasis, kendall_tau
from tests.scoring.by_definition import tau_pair_by_pair
from tests.scoring.strategies import seeded

# A rare catastrophe, a frequent nuisance, a row that is bad in every way, and three middling ones.
SHEET = [10, 2, 9, 5, 5, 6], [1, 9, 10, 4, 5, 4], [6, 3, 9, 4, 4, 5]


@seeded
@given(st.lists(st.tuples(st.integers(1, 40), st.integers(1, 70)), min_size=2, max_size=60))
def test_tau_is_what_counting_every_pair_gives(pairs):
    first, second = np.array(pairs).T
    assert kendall_tau(first, second) == pytest.approx(tau_pair_by_pair(first, second))


def test_tau_leaves_out_rows_that_either_method_does_not_rank():
    assert kendall_tau(np.array([1, 2, 3, 0]), np.array([3, 2, 0, 1])) == -1


def test_there_is_no_correlation_among_equal_rows_or_none():
    for count in (0, 1, 3):
        assert correlations(score(*[[5] * count] * 3), ["rpn", "tifn"]) == [[None, None], [None, None]]


def test_the_table_of_correlations():
    scores = score([1, 2, 3], [3, 2, 1], [2, 2, 1])
    assert scores["rpn"].ranks.tolist() == [2, 1, 3]
    assert scores["tifn"].ranks.tolist() == [1, 2, 3]
    assert correlations(scores, ["rpn", "tifn"]) == [[1, pytest.approx(1 / 3)], [pytest.approx(1 / 3), 1]]


def test_consensus_holds_only_rows_in_every_methods_top():
    scores = score(*SHEET, methods=METHODS)
    assert consensus(scores, ["tifn", "rules"], 2).tolist() == [2]
    assert consensus(scores, ["tifn"], 2).tolist() == [2, 1]


def test_emphasis_shows_what_a_method_follows():
    shares = emphasis(Settings(), ["rpn", "exposure", "rules"])
    assert shares["rpn"] == pytest.approx([1 / 3] * 3)
    assert shares["exposure"][2] == 0
    assert shares["rules"] == pytest.approx([0.5, 0.25, 0.25], abs=0.03)


def test_a_difference_is_traced_to_the_factor_that_the_methods_weigh_differently():
    found = differences(score(*SHEET, methods=METHODS), Settings(), ["tifn", "rules"], 2)
    assert [(one.row, one.high, one.high_rank, one.low_rank, one.factor, one.level) for one in found] == [
        (0, "rules", 2, 6, "occurrence", 1),
        (1, "tifn", 2, 6, "occurrence", 9),
    ]


def test_methods_that_agree_or_rank_nothing_have_no_differences():
    assert differences(score([2, 8], [2, 8], [2, 8]), Settings(), ["rpn", "tifn"], 5) == []
    assert differences(score([], [], []), Settings(), ["rpn", "tifn"], 5) == []
