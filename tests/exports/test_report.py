import io
import re
from datetime import date

import pytest
from pypdf import PdfReader

from risk.actions.services import actions
from risk.core.errors import Conflict
from risk.documents.snapshot import Snapshot
from risk.exports import report
from risk.exports.report import charts, tables, write_pdf
from risk.projects.services import projects
from risk.revisions.services import revisions
from risk.rows.services import items, rows
from risk.software import services as software
from tests.documents import whole
from tests.support import add_row, fresh, rate


def pdf_of(member, revision=None, **options):
    return PdfReader(io.BytesIO(write_pdf(Snapshot.of(fresh(member), revision), **options)))


def words(pdf):
    return " ".join(" ".join(page.extract_text() for page in pdf.pages).split())


def squeezed(text):
    return "".join(text.split())


def test_the_summary_names_the_urgent_rows_that_it_has_no_line_for(cast):
    for _line in range(7):
        add_row(cast.owner, "Frequent nuisance", (5, 9, 9))
    add_row(cast.owner, "Very rare fire", (10, 1, 2))
    add_row(cast.owner, "Rare scratch", (2, 2, 2))
    add_row(cast.owner, "Rare fire", (9, 2, 2))

    assert "2 more rows are urgent by their severity, whatever their score: #10, #8." in words(pdf_of(cast.owner))


def test_a_revisions_report_has_every_part_and_its_approval(cast):
    whole.fill(cast)
    revision = cast.project.revisions.get(label="A")

    pdf = pdf_of(cast.viewer, revision)

    assert [entry.title for entry in pdf.outline if not isinstance(entry, list)] == [
        "Summary",
        "The top risks, with their spread",
        "The failure net",
        "Ranked worksheet",
        "Actions",
        "Software risk plans",
        "Criticality",
        "Revisions and approval",
        "Method and settings",
    ]
    text = words(pdf)
    assert f"Approved by facilitator {revision.approved_at:%Y-%m-%d %H:%M} UTC" in text
    assert "Revision A, approved" in text
    assert "Mean, with disagreement as doubt" in text
    assert "Fit a lip seal" in text
    assert "Thicker wall" not in text, "this action came after the revision"


def test_the_worksheet_is_in_the_priority_order_with_unrated_rows_last(cast):
    projects.update(cast.owner, {"main_method": "rpn"})
    add_row(cast.owner, "Unrated")
    add_row(cast.owner, "Mild", (2, 3, 4))
    add_row(cast.owner, "Grave", (9, 7, 5))

    text = words(pdf_of(cast.owner))

    assert (
        "1 #3 Grave High: severity 9, it happens often, and detection is only moderate. 9 7 5 H Urgent 315 2 #2" in text
    )
    assert "2 3 4 L 24 – #1 Unrated – – – –" in text
    assert "Working copy, not a revision" in text


def test_a_residual_score_is_expected_until_its_actions_are_done(cast):
    row = add_row(cast.owner, levels=(8, 6, 6))
    rate(cast.owner, row, 8, 2, 2, stage="residual")
    [action] = actions.create(cast.owner, [{"failure_mode": row, "description": "New seal", "due": date(2020, 1, 1)}])

    text = words(pdf_of(cast.owner))
    assert "8 · 2 · 2 (L) expected" in text
    assert "Overdue 2020-01-01" in text

    actions.update(cast.owner, action, {"status": "done"})
    assert "8 · 2 · 2 (L) achieved" in words(pdf_of(cast.owner))


def test_a_chart_draws_the_published_example_to_scale(cast):
    add_row(cast.owner, levels=("(4; 0.1, 0.1; 0.2, 0.2)", "p=0.0055", "(7; 1, 2; 2, 2)"))

    [chart] = charts.top_risks(Snapshot.of(fresh(cast.owner)))[-1]["charts"]

    (first_x, first), (last_x, last) = chart["ticks"][0], chart["ticks"][-1]
    scale = (float(last) - float(first)) / (last_x - first_x)
    lines = {one["style"]: [float(first) + (x - first_x) * scale for x, _y in one["points"]] for one in chart["lines"]}
    # Albeanu and Popentiu-Vladicescu: (0.154; 0.0253, 0.04895; 0.0495, 0.0539), with the value 0.156228.
    assert lines["mu"][1:5] == pytest.approx([0.1287, 0.154, 0.154, 0.20295])
    assert lines["nu"][1:5] == pytest.approx([0.1045, 0.154, 0.154, 0.2079])
    assert lines["value"] == pytest.approx([0.156228] * 2, abs=1e-6)


def test_ratings_with_no_doubt_at_all_still_have_a_chart(cast):
    add_row(cast.owner, levels=("(4; 0, 0; 0, 0)", "0.01", "(5; 0, 0; 0, 0)"))

    assert "TIFN-RPN 0.200" in words(pdf_of(cast.owner))


MARKUP = [
    '#read("notes.txt")',
    "#panic() *bold* _it_ $x^2$",
    '"]) #pagebreak() \\u{41} `raw`',
    "= Heading <label> @ref",
    "=SUM(A1) -- --- ... ~ // /* ->",
    "%(mark)s %s {name}",
]


def test_users_text_is_printed_as_it_was_typed(cast):
    projects.update(cast.owner, {"name": MARKUP[1], "company": MARKUP[2]})
    for text in MARKUP:
        add_row(cast.owner, text, (5, 5, 5))
    revision = revisions.freeze(cast.owner, {"label": MARKUP[5], "note": MARKUP[0]})

    pdf = pdf_of(cast.owner, revision)

    worksheet = squeezed(words(pdf).partition("Ranked worksheet")[2])
    for text in MARKUP:
        assert squeezed(text) in worksheet
    assert pdf.metadata.title == MARKUP[1]


def test_text_that_no_font_has_is_announced_and_replaced(cast):
    add_row(cast.owner, "Seal 密封泄漏 leaks", (5, 5, 5), cause="ซีลรั่ว", effect="Утечка ÄÖÜ")

    text = words(pdf_of(cast.owner, system_fonts=False))

    assert "The server has no font for some of the text (Han, Thai)" in text
    assert "Seal [?] leaks" in text
    assert "Утечка ÄÖÜ" in text


def test_a_server_with_no_fonts_of_its_own_prints_european_text_without_a_warning(cast):
    whole.fill(cast)
    rows.delete(cast.owner, [cast.project.failure_modes.get(number=1).pk])
    add_row(cast.owner, "Dichtung undicht, 5 µm ≥ λ\t\x07\u200d", (9, 5, 5))

    assert "no font" not in words(pdf_of(cast.owner, system_fonts=False))


def test_a_project_with_no_rows_has_a_report_that_says_so(cast):
    text = words(pdf_of(cast.owner))

    assert "The worksheet has no rows yet." in text
    assert "Ranked worksheet" not in text


def test_the_longest_cells_are_printed_whole(cast):
    item = items.create(cast.owner, {"name": "x" * 300})
    add_row(
        cast.owner, "Seal leaks", (5, 5, 5), item=item, cause="worn " * 1990 + "THE END", effect="a\n" * 300 + "LAST"
    )

    text = words(pdf_of(cast.owner)).partition("Ranked worksheet")[2]

    assert text.count("worn") == 1990
    assert "THE END" in text
    assert "LAST" in text
    assert "x" * 300 in squeezed(text)


@pytest.mark.parametrize(("limit", "value"), [("MOST_ROWS", 2), ("MOST_CHARACTERS", 2500)])
def test_a_table_past_its_limit_keeps_the_most_urgent_and_says_what_is_left_out(cast, monkeypatch, limit, value):
    monkeypatch.setattr(tables, limit, value)
    for level in (2, 8, 5):
        add_row(cast.owner, f"Level{level}", (level, level, level), cause="worn " * 200)

    worksheet = words(pdf_of(cast.owner)).partition("Ranked worksheet")[2]

    assert "This table shows the first 2 of 3" in worksheet
    assert [f"Level{level}" in worksheet for level in (8, 5, 2)] == [True, True, False]


def test_a_long_table_set_in_pieces_has_every_row_once_in_order_and_numbered_pages(cast, monkeypatch):
    monkeypatch.setattr(report, "INSTALMENT", 15_000)
    rows.create(cast.owner, [{"name": f"Mode{number}x", "cause": "worn " * 30} for number in range(150)])

    pdf = pdf_of(cast.owner)

    assert re.findall(r"Mode(\d+)x", words(pdf)) == [str(number) for number in range(150)]
    assert any("/XObject" in page["/Resources"] for page in pdf.pages)
    for number, page in enumerate(pdf.pages, 1):
        assert f"{number}/{len(pdf.pages)}" in squeezed(page.extract_text())


def test_a_blind_experts_report_leaves_out_a_lone_colleagues_scores_and_says_so(cast):
    add_row(cast.owner, levels=(9, 7, 5))

    text = words(pdf_of(cast.expert))

    assert "Blind rating hides the scores of 1 row" in text
    assert "315" not in text


def test_a_short_scale_has_a_report_without_action_priority(cast):
    projects.update(cast.owner, {"scales": "5-level", "main_method": "fwgm"})
    add_row(cast.owner, levels=(5, 3, 2))

    text = words(pdf_of(cast.owner))

    assert "High priority" not in text
    assert "Weights of S, O, D H, M, M" in text


def test_a_typesetter_that_dies_gives_a_refusal(cast, monkeypatch, tmp_path):
    (tmp_path / "dying.py").write_text("import os; os.kill(os.getpid(), 9)")
    monkeypatch.setattr(report.typesetter, "__file__", str(tmp_path / "dying.py"))

    with pytest.raises(Conflict, match="could not set the PDF"):
        pdf_of(cast.owner)


def test_a_reading_is_not_rounded_onto_its_threshold(cast):
    projects.update(cast.owner, {"software_risks": True})
    row = add_row(cast.owner)
    software.update_plan(cast.owner, row.pk, {"metric": "Cost", "unit": "EUR", "threshold": 1_250_000})
    software.add_reading(cast.owner, row.pk, {"value": 1_250_004, "date": date(2025, 3, 31)})

    printed = str(tables.software_risks(Snapshot.of(fresh(cast.owner))))

    assert "1250000 EUR" in printed
    assert "2025-03-31: 1250004 EUR" in printed
