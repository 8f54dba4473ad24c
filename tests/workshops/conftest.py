import pytest

from tests.support import add_row
from tests.workshops.room import Room


@pytest.fixture
def row(cast):
    return add_row(cast.owner, effect="Oil on the floor", cause="Worn lip", detection_control="Leak test")


@pytest.fixture
def room(cast, row):
    return Room(cast)
