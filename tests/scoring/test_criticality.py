import numpy as np
import pytest

from scoring.criticality import item_criticality, mode_criticality, probability_level


def test_mode_criticality_is_the_product_of_its_four_figures():
    assert mode_criticality(0.5, 0.3, 7.2e-6, 1.0) == pytest.approx(1.08e-6)


def test_a_mode_that_lacks_a_figure_has_no_criticality():
    assert mode_criticality([1, None], 0.5, 2, 10) == pytest.approx([10, np.nan], nan_ok=True)


def test_item_criticality_sums_within_each_group_and_leaves_out_what_is_unknown():
    sums = item_criticality([1, 2, 4, np.nan, np.nan, 0], [0, 1, 0, 1, 2, 3])
    assert sums == pytest.approx([5, 2, np.nan, 0], nan_ok=True)


def test_no_modes_give_no_sums():
    assert item_criticality([], []).tolist() == []


@pytest.mark.parametrize(
    ("share", "level"),
    [
        (1, "A"),
        (0.2001, "A"),
        (0.2, "B"),
        (0.8 - 0.6, "B"),
        (0.1, "B"),
        (1 - 0.9, "B"),
        (0.0999, "C"),
        (0.01, "C"),
        (0.0099, "D"),
        (0.001, "D"),
        (0.00099, "E"),
        (0, "E"),
        (np.nan, ""),
    ],
)
def test_levels_change_at_the_standards_bounds(share, level):
    assert probability_level(share) == level
