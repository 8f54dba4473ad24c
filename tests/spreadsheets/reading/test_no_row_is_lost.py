"""Whatever surrounds a table, and whatever words its rows use, every rated row comes out with its own ratings."""

import csv
import io

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.spreadsheets.reading.files import read

HEADERS = {
    "name": ["Failure mode", "Potential Failure Mode(s)", "Fehlerart", "失效模式"],
    "severity": ["Severity", "S", "Sev (1-10)"],
    "occurrence": ["Occurrence", "O", "Probability"],
    "detection": ["Detection", "D", "Det."],
    "effect": ["Effect"],
    "cause": ["Cause"],
    "item": ["Process step"],
    "control": ["Current controls"],
    "action": ["Recommended action"],
}
REQUIRED = list(HEADERS)[:4]
WORDS = ["Failure", "control", "loss", "no", "function", "detection", "High", "risk", "Page", "Key", "error"]
ABOVE = [[], ["Process FMEA"], ["Prepared by:", "Quality", "Date:", "2025-01-02"], ["Risk analysis of the pump"]]
BETWEEN = [[], ["Final assembly"], ["Process control"], ["Notes: see the drawing"]]
BELOW = [[], ["Approved by:", "Quality"], ["Severity scale"], ["Page 1 of 1"]]

phrases = st.builds("{} {}".format, st.sampled_from(["Total", *WORDS]), st.sampled_from(WORDS))
levels = st.integers(1, 10).map(str)


@st.composite
def worksheets(draw):
    roles = draw(st.permutations(REQUIRED + draw(st.lists(st.sampled_from(list(HEADERS)[4:]), unique=True))))
    lines = [*draw(st.lists(st.sampled_from(ABOVE), max_size=3)), [draw(st.sampled_from(HEADERS[r])) for r in roles]]
    expected = []
    for _ in range(draw(st.integers(1, 5))):
        row = {role: draw(levels if role in REQUIRED[1:] else phrases) for role in roles}
        expected.append(tuple(row[role] for role in REQUIRED))
        lines.append(list(row.values()))
        lines += draw(st.lists(st.sampled_from(BETWEEN), max_size=1))
        if draw(st.booleans()):
            lines.append(["" if role in REQUIRED[1:] else draw(phrases) for role in roles])
    return [*lines, [], *draw(st.lists(st.sampled_from(BELOW), max_size=3))], expected


@settings(max_examples=100)
@given(worksheets(), st.sampled_from(",;\t"))
def test_every_rated_row_is_read(worksheet, delimiter):
    lines, expected = worksheet
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter).writerows(lines)
    rows = read(file.getvalue().encode()).rows
    found = [(row.name, given.severity, given.occurrence, given.detection) for row in rows for given in row.assessments]
    assert [each for each in found if all(each)] == expected
