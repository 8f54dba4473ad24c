"""Arabic and Hebrew in the PDF."""

import pytest

from risk.actions.services import actions
from risk.exports.report import direction, parts
from risk.projects.services import projects
from tests.exports.test_report import pdf_of, words
from tests.support import add_row


@pytest.mark.parametrize(
    ("line", "is_from_the_right"),
    [
        ("تسرب الزيت عند 120 درجة.", True),
        ("#12 דליפת שמן", True),
        ("PLC לא שולח אות", True),
        ("אטם Viton O-ring", True),
        ("Visual check (فحص) daily", False),
        ("Seal leaks at 120 °C", False),
        ("12.5", False),
        (f"Cost: {direction.isolated('עלות גבוהה מאוד')}", False),
    ],
)
def test_a_line_runs_the_way_of_its_words(line, is_from_the_right):
    assert direction.runs_right_to_left(line) == is_from_the_right


def test_each_line_of_a_text_has_its_own_direction_and_a_long_number_stays_in_order():
    printed = parts.printable(f"Seal\nמספר {'1234567' * 4}")

    assert printed == "Seal\n\u200fמספר \u2066" + "\u200b".join(["1234567"] * 4) + "\u2069"


def places(page, word):
    """How far from the left each printing of this word starts."""
    found = []

    def visit(text, matrix, text_matrix, _font, _size):
        if word in text:
            found.append(matrix[4] + text_matrix[4] * matrix[0])

    page.extract_text(visitor_text=visit)
    return found


def test_latin_words_in_a_hebrew_line_follow_from_the_right_in_titles_tables_and_charts(cast):
    """The font that comes with typst has Hebrew, so this needs none of the system's."""
    projects.update(cast.owner, {"name": "א TA ב TB"})
    row = add_row(cast.owner, "א MA ב MB", (9, 5, 6), cause="CA א ב CB")
    actions.create(cast.owner, [{"failure_mode": row, "description": "א XA ב XB"}])

    pdf = pdf_of(cast.owner, system_fonts=False)

    assert "[?]" not in words(pdf)
    for page, letters in zip(pdf.pages, ["TMC", "TMC", "TMCX"], strict=False):
        for letter in letters:
            first, second = places(page, f"{letter}A"), places(page, f"{letter}B")
            assert first
            assert all(one > other for one, other in zip(first, second, strict=True)), letter
