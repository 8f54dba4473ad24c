import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoring import Numbers, ScoringError
from scoring.defuzzifiers import DEFUZZIFIERS, crossings, kite, kite_area, left_right
from scoring.numbers import round_half_up
from tests.scoring.strategies import numbers, seeded, spreads


@seeded
@given(numbers, numbers, st.floats(-10, 10))
def test_arithmetic_keeps_the_points_in_order(x, y, k):
    for result in (x + y, x * y, k * x):
        assert (np.diff(result.points) >= 0).all()


@seeded
@given(numbers, numbers, numbers)
def test_sum_and_product_commute_associate_and_distribute(x, y, z):
    assert (x + y).points == pytest.approx((y + x).points)
    assert (x * y).points == pytest.approx((y * x).points)
    assert ((x * y) * z).points == pytest.approx((x * (y * z)).points)
    assert (x * (y + z)).points == pytest.approx((x * y + x * z).points)


@seeded
@given(st.floats(1, 10), spreads, spreads, st.floats(1, 10), spreads, spreads)
def test_the_pointwise_product_is_that_of_albeanu_and_popentiu_vladicescu(m1, a1, b1, m2, a2, b2):
    left = [m1 * a2[i] + m2 * a1[i] - a1[i] * a2[i] for i in (0, 1)]
    right = [m1 * b2[i] + m2 * b1[i] + b1[i] * b2[i] for i in (0, 1)]
    product = Numbers.tifn(m1, a1[0], b1[0], a1[1], b1[1]) * Numbers.tifn(m2, a2[0], b2[0], a2[1], b2[1])
    m = m1 * m2
    assert product.points == pytest.approx([m - left[1], m - left[0], m, m, m + right[0], m + right[1]])


def test_a_negative_scalar_reverses_the_points():
    assert (-2 * Numbers.of([1, 2, 3, 4, 5, 7])).points.tolist() == [-14, -10, -8, -6, -4, -2]


def test_an_array_of_scalars_multiplies_one_number_each():
    assert (np.array([2, 3]) * Numbers.crisp([1, 10])).middle.tolist() == [2, 30]


def test_negative_numbers_have_no_product():
    with pytest.raises(ScoringError, match="non-negative"):
        Numbers.crisp(-1) * Numbers.crisp(2)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([1, 2, 3], "six points"),
        ([1, 2, 4, 3, 5, 6], "out of order"),
        ([1, 2, 3, 4, 5, np.nan], "finite"),
        ([1, 2, 3, 4, 5, np.inf], "finite"),
    ],
)
def test_bad_points_are_refused(points, cause):
    with pytest.raises(ScoringError, match=cause):
        Numbers.of(points)


def test_membership_non_membership_and_hesitation():
    number, at = Numbers.of([0, 2, 4, 5, 6, 7]), [-1, 1, 3, 4.5, 5.5, 8]
    assert number.membership(at) == pytest.approx([0, 0, 0.5, 1, 0.5, 0])
    assert number.non_membership(at) == pytest.approx([1, 0.75, 0.25, 0, 0.25, 1])
    assert number.hesitation(at) == pytest.approx([0, 0.25, 0.25, 0, 0.25, 0])


def test_the_kites_side_corners_are_where_the_curves_cross():
    number = Numbers.of([0, 2, 4, 5, 6, 9])
    corners = np.array(crossings(number))
    assert number.membership(corners) == pytest.approx(number.non_membership(corners))


@pytest.mark.parametrize("name", DEFUZZIFIERS)
@seeded
@given(number=numbers, shift=st.floats(0, 100))
def test_a_defuzzified_value_lies_within_the_number_and_moves_with_it(name, number, shift):
    value = DEFUZZIFIERS[name](number)
    assert number.start - 1e-9 <= value <= number.end + 1e-9
    assert DEFUZZIFIERS[name](number + Numbers.crisp(shift)) == pytest.approx(value + shift)


@pytest.mark.parametrize("defuzzifier", [kite, kite_area, left_right])
def test_a_crisp_number_defuzzifies_to_itself(defuzzifier):
    assert defuzzifier(Numbers.crisp(0.3)) == pytest.approx(0.3)


def test_left_right_of_a_triangle():
    assert left_right(Numbers.triangle(0.2, 0.3, 0.6)) == pytest.approx((6 / 13 + 3 / 11) / 2)


def test_a_half_rounds_up_even_when_it_computes_just_below():
    assert round_half_up([4.5, 4.5 - 1e-12, 4.499, np.nan]).tolist() == [5, 5, 4, 0]
