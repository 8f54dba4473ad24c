from decimal import ROUND_HALF_UP, Context, Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fmea_site.score_table import three_digits
from risk.core.number_format import beside_level, exact, one_in, scientific, significant
from risk.ranking.charts.ranks import percent
from risk.templatetags.actions import change
from tests.support import add_row, work


@pytest.mark.parametrize(
    ("write", "value", "shown"),
    [
        (scientific, 0.15 * 0.15 * 0.15, "3.38e-3"),
        (scientific, 0.001, "1.00e-3"),
        (scientific, 0.009995, "1.00e-2"),
        (significant, 0.003375, "0.00338"),
        (significant, 1.125, "1.13"),
        (significant, -1.125, "-1.13"),
        (significant, 99.95, "100"),
        (significant, 112.5, "113"),
        (significant, 3.375e-9, "3.38e-09"),
        (significant, 1234567890123456.0, "1234567890123456"),
        (three_digits, 0.003375, "0.00338"),
        (three_digits, 112.5, "113"),
        (exact, 1.015625, "1.01563"),
        (exact, 1000, "1000"),
        (one_in, 0.008, "1 in 130"),
        (one_in, 0.225, "23%"),
        (percent, 0.125, "13%"),
    ],
)
def test_a_half_is_rounded_away_from_zero(write, value, shown):
    assert write(value) == shown


@given(st.lists(st.integers(1, 999), min_size=3, max_size=3), st.integers(-9, 0))
def test_a_product_of_floats_is_shown_as_the_product_of_the_decimals_would_be(factors, exponent):
    alpha, beta, rate = (Decimal(factor).scaleb(exponent) for factor in factors)
    by_hand = Context(prec=3, rounding=ROUND_HALF_UP).plus(alpha * beta * rate)
    assert Decimal(scientific(float(alpha) * float(beta) * float(rate))) == by_hand


@pytest.mark.parametrize(
    ("value", "level", "shown"),
    [
        (14.2 / 2.2, 6, "6.45"),
        (6.5, 7, "6.5"),
        (6.4996, 6, "6.4996"),
        (10.0, 10, "10"),
        (6.33, 6, "6.3"),
        (4.2, 5, "4.2"),
    ],
)
def test_a_pooled_value_rounds_to_the_level_beside_it(value, level, shown):
    assert beside_level(value, level) == shown


@pytest.mark.parametrize("value", [float("nan"), float("inf")])
@pytest.mark.parametrize(
    "write", [significant, scientific, exact, one_in, percent, change, lambda value: beside_level(value, 0)]
)
def test_what_is_no_number_is_a_dash(write, value):
    assert write(value) == "–"


def test_the_page_of_an_unrated_row_opens(pages, cast):
    row = add_row(cast.owner)
    work()

    assert pages.get(row.get_absolute_url()).status_code == 200
