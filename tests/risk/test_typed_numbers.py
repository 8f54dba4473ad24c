import pytest
from hypothesis import given
from hypothesis import strategies as st

from risk.typed_numbers import as_typed


@pytest.mark.parametrize(
    ("value", "text"), [(1000.0, "1000"), (0.15, "0.15"), (2.5e-6, "2.5e-6"), (1e20, "1e20"), (None, "–")]
)
def test_a_number_reads_as_it_would_be_typed(value, text):
    assert as_typed(value) == text


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_nothing_is_rounded_away(value):
    assert float(as_typed(value)) == value
