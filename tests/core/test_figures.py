import pytest
from hypothesis import given
from hypothesis import strategies as st

from risk.core.number_format import as_typed, exact, one_in, significant


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.156228, "0.156"),
        (0.018, "0.0180"),
        (0.000241111, "0.000241"),
        (0.99996, "1.00"),
        (52.996, "53.0"),
        (174.3, "174"),
        (1234.5678, "1235"),
        (56.0, "56"),
        (0, "0"),
        (2.5e-9, "2.50e-09"),
        (None, "–"),
        (float("nan"), "–"),
    ],
)
def test_three_significant_digits(value, text):
    assert significant(value) == text


@pytest.mark.parametrize(("value", "text"), [(0.15622757, "0.156228"), (1e-5, "0.00001"), (4.0, "4")])
def test_exact_figures_have_no_exponent_or_trailing_zero(value, text):
    assert exact(value) == text


@pytest.mark.parametrize(("value", "text"), [(0.0055, "1 in 180"), (1e-5, "1 in 100,000"), (0.7, "70%"), (0, "0%")])
def test_a_probability_as_people_say_it(value, text):
    assert one_in(value) == text


@pytest.mark.parametrize(
    ("value", "text"), [(1000.0, "1000"), (0.15, "0.15"), (2.5e-6, "2.5e-6"), (1e20, "1e20"), (None, "–")]
)
def test_a_number_reads_as_it_would_be_typed(value, text):
    assert as_typed(value) == text


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_nothing_is_rounded_away(value):
    assert float(as_typed(value)) == value
