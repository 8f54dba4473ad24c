import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from scoring.numbered_texts import NumberedTexts

texts = st.lists(st.text("17? é密", max_size=4) | st.sampled_from(["1 in 200", "1 in 2000"]), min_size=1)


def spelled(numbered):
    return [numbered.distinct[number] for number in numbered.numbers]


@settings(derandomize=True, database=None)
@given(texts)
def test_joined_texts_come_back_each_in_its_place(texts):
    numbered = NumberedTexts.split("|".join(texts), "|")

    assert (spelled(numbered), len(numbered.distinct)) == (texts, len(set(texts)))


def test_a_text_that_is_left_out_is_forgotten():
    numbered = NumberedTexts.of(["7", "11", "3", "7"]).only(np.array([True, False, True, True]))

    assert (spelled(numbered), numbered.distinct) == (["7", "3", "7"], ["7", "3"])
