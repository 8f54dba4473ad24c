"""Generators of numbers and ratings for property tests."""

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

from scoring import Numbers

seeded = settings(derandomize=True, max_examples=60, deadline=None, database=None)

numbers = st.lists(st.floats(0, 100).map(lambda x: round(x, 6)), min_size=6, max_size=6).map(sorted).map(Numbers.of)
spreads = st.tuples(st.floats(0, 1), st.floats(0, 1)).map(sorted)

_marks = st.sampled_from(["", "?", "??", " ?"])
_levels = st.integers(1, 10) | st.floats(1, 10)
_plain_levels = st.one_of(
    _levels.map(str),
    st.tuples(_levels, _levels).map(lambda ends: "{}-{}".format(*sorted(ends))),
    st.sampled_from(["VL", "l", "M", "h", "VH", "Slight", "very slight", "7 - Major", "3 (whatever)"]),
)
_plain_probabilities = st.one_of(
    st.floats(0, 1).map("p={}".format),
    st.floats(0, 100).map("{}%".format),
    st.integers(1, 10**9).map("1 in {:,}".format),
    st.integers(0, 1000).map("{}/1000".format),
    st.floats(0, 1e6).map("{:.4f} ppm".format),
)
_shapes = st.one_of(
    st.builds(lambda m, a, b: f"({m}; {a[0]}, {b[0]}; {a[1]}, {b[1]})", _levels, spreads, spreads),
    st.lists(_levels, min_size=6, max_size=6).map(sorted).map(str),
)
level_ratings = st.tuples(_plain_levels, _marks).map("".join) | _shapes
occurrence_ratings = level_ratings | st.tuples(_plain_probabilities, _marks).map("".join)
rows = st.tuples(level_ratings, occurrence_ratings, level_ratings)
rule_bases = st.integers(0, 10**6).map(lambda seed: tuple(np.random.default_rng(seed).integers(0, 5, 125).tolist()))
weights = st.tuples(*[st.sampled_from(["VL", "L", "M", "H", "VH", "0", "0.5"])] * 3).filter(lambda w: set(w) != {"0"})
