from hypothesis import given
from hypothesis import strategies as st

from risk.spreadsheets.own import numbered
from risk.spreadsheets.own.columns import extra_header, field_of
from risk.spreadsheets.own.keys import Key

pieces = st.lists(st.sampled_from(["[1]", "[2] ", "[12]", "\n", " ", "a", "["]), max_size=6)


@given(st.lists(pieces.map("".join).map(str.strip), min_size=1, max_size=4))
def test_several_texts_share_a_cell_whatever_they_look_like(texts):
    by_number = dict(enumerate(texts, 1))

    cell = numbered.join(by_number, len(texts))

    assert numbered.split(cell) == {number: text for number, text in by_number.items() if text}


def test_a_second_action_can_be_typed_under_an_unmarked_first():
    assert numbered.split("Harder lip\n[2] Leak test") == {1: "Harder lip", 2: "Leak test"}


@given(st.sampled_from(["Severity", "kite  KEY", "RPN", "Plant", "Plant (extra)", "RPN (extra)"]))
def test_an_extra_column_never_reads_back_as_one_of_ours(name):
    assert field_of(extra_header(name)) == f"extra.{name}"


def test_a_key_knows_what_its_own_row_held():
    key = Key.parse(str(Key.of("0123456789", 10, 7, {"name": "Seal\nleaks", "cause": "Grit"})))

    assert key.held(7, "name", "Seal\r\nleaks")
    assert not any([key.held(8, "cause", "Grit"), key.held(7, "effect", "Grit"), key.held(7, "cause", "grit")])


def test_a_key_of_the_first_release_still_reads():
    assert Key.parse("k1.0123456789.10.0.1W-FzA").held(7, "cause", "Grit")


def test_a_damaged_key_is_no_key():
    assert [Key.parse(text) for text in ("", "k1.x", "k1.0123456789.10.0.A")] == [None] * 3
