import pytest

from risk.models.ids import batches, id_in, possible_ids

pytestmark = pytest.mark.services


@pytest.mark.parametrize("text", ["", "x", "-1", "1.5", " 1", "²", "٣", "9" * 19])
def test_only_plain_digits_that_fit_are_an_id(text):
    assert id_in(text) is None


def test_the_longest_id_is_read():
    assert id_in("9" * 18) == 10**18 - 1


def test_ids_that_would_overflow_a_query_are_left_out():
    assert possible_ids([None, -1, 0, 1, 2**63 - 1, 2**63]) == [1, 2**63 - 1]


def test_the_last_batch_holds_the_rest():
    assert list(batches([1, 2, 3, 4, 5], 2)) == [[1, 2], [3, 4], [5]]
