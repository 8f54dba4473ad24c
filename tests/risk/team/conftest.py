import pytest

from tests.support import add_row, rate


@pytest.fixture
def panel(cast):
    """One row, on which the expert's severity lies six levels from the median. Returns the three assessments."""
    row = add_row(cast.owner)
    return [rate(cast.owner, row, 3, 4, 4), rate(cast.expert, row, 9, 4, 4), rate(cast.facilitator, row, 3, 5, 4)]
