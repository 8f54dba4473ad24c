"""The CSV's numeric levels, and what a residual rating sheet shows beside the cells to fill in."""

import io

import openpyxl
import pytest

from risk.actions.services import actions
from risk.projects.services import projects
from risk.spreadsheets.reading import read_worksheet
from tests.exports.test_exports import table
from tests.imports.files import Form, counts, export, imported
from tests.support import add_row, api_client, rate

FACTORS = ("severity", "occurrence", "detection")
LEVELS = [f"Kite {stage}{factor} level" for stage in ("", "residual ") for factor in FACTORS]
CURRENT = [f"Kite current {factor}" for factor in FACTORS]


@pytest.fixture
def row(cast):
    """Rated by one expert alone, so blind rating hides it from the others."""
    row = add_row(cast.owner, "Seal leaks")
    rate(cast.facilitator, row, "7?", "1 in 500", "2-4")
    rate(cast.facilitator, row, "7?", 2, stage="residual")
    entries = [{"description": "Fit a lip seal", "status": "in_progress"}, {"description": "Leak test"}]
    actions.create(cast.owner, [entry | {"failure_mode": row} for entry in entries])
    return row


def test_the_csv_ends_with_the_team_levels_as_numbers(api, project, row):
    data = export(api, project, "csv")

    [line] = table(data)
    assert list(line)[-9:] == ["Kite key", "Kite risk class", "Kite priority rank", *LEVELS]
    assert (line["Severity"], line["Occurrence"]) == ("7?", "1 in 500")
    assert [line[header] for header in LEVELS] == ["7", "5", "3", "7", "2", ""]
    assert counts(imported(api, project, data)) == {"unchanged": 1}


def test_a_program_that_reads_any_worksheet_takes_the_ratings_and_not_the_levels(api, project, row):
    roles = {one.header: one.role for one in read_worksheet(export(api, project, "csv"), "pump.csv").columns}

    assert [roles[factor.capitalize()] for factor in FACTORS] == list(FACTORS)
    assert {roles[header] for header in LEVELS} <= {"ignore", "extra"}


def test_a_blind_expert_gets_no_level_of_a_hidden_row(cast, row):
    [line] = table(export(api_client(cast.expert), cast.project, "csv"))

    assert [line[header] for header in LEVELS] == [""] * 6


def residual_sheet(by, **query):
    return Form(export(api_client(by), by.project, "rating-sheet", stage="residual", **query))


def current(form):
    return [form[1, header] for header in CURRENT]


def test_a_residual_sheet_shows_actions_and_current_ratings_and_uploads_without_them(api, cast, row):
    form = residual_sheet(cast.owner)
    assert current(form) == ["7?", "1 in 500", "2-4"]
    assert form[1, "Kite actions"] == "[1] Fit a lip seal (In progress)\n[2] Leak test (Open)"

    form[1, "Residual severity"], form[1, CURRENT[0]], form[1, "Kite actions"] = 5, 1, "Nothing"
    imported(api, cast.project, form.saved(), "sheet.xlsx")

    assert list(cast.owner.assessments.values_list("stage", "severity")) == [("residual", "5")]
    assert row.actions.count() == 2


def test_a_residual_sheet_is_blind_for_its_expert_whoever_downloads_it(cast, row):
    def sheets():
        own, for_them = residual_sheet(cast.expert), residual_sheet(cast.facilitator, member=cast.expert.pk)
        return [current(form) for form in (own, for_them, residual_sheet(cast.facilitator, member=0))]

    hidden, shown = [None] * 3, ["7?", "1 in 500", "2-4"]
    assert sheets() == [hidden, hidden, hidden]
    rate(cast.expert, row, *shown)
    # The pool of two is nobody's own rating, but the way in which they put it is.
    assert sheets() == [shown, shown, [7, 5, 3]]
    projects.update(cast.owner, {"blind": False})
    assert sheets() == [shown, shown, shown]


def test_a_sheet_of_current_ratings_shows_neither(api, project, row):
    assert list(Form(export(api, project, "rating-sheet")).columns)[-1] == "Kite key"


def test_a_blind_expert_is_not_told_that_the_ratings_of_a_hidden_row_are_out_of_use(cast, row):
    rate(cast.expert, row, 5)

    def in_use(member):
        sheet = openpyxl.load_workbook(io.BytesIO(export(api_client(member), cast.project)))["Ratings"]
        return [line[9] for line in sheet.iter_rows(min_row=4, values_only=True) if line[3] == "Current"]

    assert (in_use(cast.owner), in_use(cast.expert)) == (["Yes", "Yes"], [None, None])
