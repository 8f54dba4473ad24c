import csv
import io
import json
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest
from wcwidth import wcswidth

from fmea_site.score_command import main
from fmea_site.score_table import three_digits
from risk.actions.services import actions
from risk.projects.services import projects
from scoring import METHODS
from tests.imports.files import export
from tests.support import add_row

SHEET = "Failure mode,S,O,D\nRare,8,1,1\nMild,2,2,2\nUnrated,5,,\nDeadly,10,10,2\n"


@pytest.fixture
def score(tmp_path, capsys):
    def run(text, *arguments, status=0):
        path = tmp_path / "fmea.csv"
        path.write_text(text, encoding="utf-8")
        assert main([str(path), *arguments]) == status
        return capsys.readouterr()

    return run


def test_json_keeps_the_files_order_and_has_the_core_methods(score):
    rows = json.loads(score(SHEET, "--format", "json").out)["rows"]
    assert [(row["name"], row["scores"]["rpn"]) for row in rows] == [
        ("Rare", {"value": 8, "rank": 2}),
        ("Mild", {"value": 8, "rank": 2}),
        ("Unrated", {"value": None, "rank": None}),
        ("Deadly", {"value": 200, "rank": 1}),
    ]
    assert set(rows[0]["scores"]) == {"rpn", "tifn", "tifn_index", "fuzzy_rpn", "fuzzy_topsis"}
    assert (rows[3]["action_priority"], rows[3]["urgent"]) == ("H", True)


def test_all_methods_are_those_that_need_no_failure_data(score):
    scores = json.loads(score(SHEET, "--format", "json", "--all-methods").out)["rows"][0]["scores"]
    assert set(scores) == {name for name, method in METHODS.items() if not method.needs_failure_data}


@pytest.mark.parametrize(("aggregation", "severity"), [("mean", 6), ("worst", 8)])
def test_experts_are_pooled_as_asked(score, aggregation, severity):
    text = "Failure mode,Expert,S,O,D\nLeak,Design,8,3,4\nLeak,Quality,4,3,4"
    assert (
        json.loads(score(text, "--format", "json", "--aggregation", aggregation).out)["rows"][0]["severity"] == severity
    )


def test_the_residual_stage_can_be_scored(score):
    out = score("Failure mode,S,O,D,S,O,D\nLeak,8,3,4,8,1,2", "--format", "json", "--stage", "residual").out
    assert json.loads(out)["rows"][0]["scores"]["rpn"]["value"] == 16


def test_the_table_is_ranked_with_ties_and_urgency_marked(score):
    lines = score(SHEET, "--method", "rpn").out.splitlines()
    assert lines[0] == "4 rows, ranked by Classic RPN"
    assert [line.split()[:7] for line in lines[4:8]] == [
        ["1", "Deadly", "10", "10", "2", "H", "!"],
        ["2=", "Rare", "8", "1", "1", "L", "8"],
        ["2=", "Mild", "2", "2", "2", "L", "8"],
        ["-", "Unrated", "5", "-", "-", "-", "-"],
    ]


def test_the_table_stays_aligned_and_free_of_control_characters(score, monkeypatch):
    monkeypatch.setenv("COLUMNS", "120")
    out = score(f'Failure mode,S,O,D\n{"密封泄漏" * 30},8,3,4\n"\x1b[2JTwo\nlines\u202e",6,2,7').out
    assert all(line.isprintable() for line in out.split("\n"))
    (width,) = {wcswidth(line) for line in out.splitlines()[2:6]}
    assert width <= 120


@pytest.mark.parametrize(
    ("value", "shown"), [(0.156228, "0.156"), (1.0, "1.00"), (99.96, "100"), (1234.5, "1230"), (0.0, "0")]
)
def test_three_significant_digits(value, shown):
    assert three_digits(value) == shown


def test_csv_never_holds_a_formula(score):
    (row,) = csv.DictReader(io.StringIO(score("Failure mode,Cause,S,O,D\n=1+1,@cmd,8,3,4", "--format", "csv").out))
    assert (row["Failure mode"], row["Cause"], row["rpn"], row["rpn_rank"]) == ("'=1+1", "'@cmd", "96", "1")


def test_a_question_becomes_a_warning_that_names_its_option(score):
    text = "Failure mode,S,O,D\nLeak,5,3,4"
    assert "use --scale" in score(text).err
    assert score(text, "--scale", "5").err == ""


def test_a_refusal_shows_the_columns_so_that_they_can_be_mapped(score):
    text = "Vika,X,Y,Z\nVuoto,8,3,4"
    refusal = score(text, status=2)
    assert (refusal.out, "B 'X'" in refusal.err) == ("", True)
    choices = [f"--column={choice}" for choice in ("A=name", "B=severity", "C=occurrence", "D=detection")]
    assert json.loads(score(text, "--format", "json", *choices).out)["rows"][0]["scores"]["rpn"]["value"] == 96


def test_a_missing_file_is_named(tmp_path, capsys):
    assert main([str(tmp_path / "absent.xlsx")]) == 2
    assert "absent.xlsx: The file cannot be opened" in capsys.readouterr().err


def test_scoring_needs_no_django():
    program = "import sys; sys.modules['django'] = None; from fmea_site.cli import main; sys.exit(main())"
    run = subprocess.run([sys.executable, "-c", program, "score", "-"], input=SHEET, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    assert "Deadly" in run.stdout


def test_the_manuals_example_prints_what_it_shows(score, monkeypatch):
    monkeypatch.setenv("COLUMNS", "140")
    manual = (Path(__file__).parents[2] / "docs/command-line.md").read_text(encoding="utf-8")
    file, shown = (manual.split(f"```{kind}\n")[1].split("```")[0] for kind in ("csv", "text"))
    assert score(file).out == shown


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xlsx", "csv"])
def test_our_own_export_is_scored_on_the_scale_that_it_states(api, cast, tmp_path, capsys, kind):
    projects.update(cast.owner, {"scales": "5-level"})
    row = add_row(cast.owner, "Leak", (5, 3, "2-4"), cause="Wear", extra={"Plant": "North"})
    planned = [{"kind": "prevention", "due": date(2031, 3, 4)}, {"status": "done"}]
    actions.create(cast.owner, [{"failure_mode": row, "description": "Fit a guard", **one} for one in planned])
    path = tmp_path / f"export.{kind}"
    path.write_bytes(export(api, cast.project, kind))

    assert main([str(path), "--format", "json"]) == 0

    result = json.loads(capsys.readouterr().out)
    [read] = result["rows"]
    assert (result["scale"], result["warnings"], read["urgent"], read["scores"]["rpn"]["value"]) == (5, [], True, 45)
    assert (read["name"], read["cause"], read["extra"]) == ("Leak", "Wear", {"Plant": "North"})
    assert [(one["status"], one["due"]) for one in read["actions"]] == [("open", "2031-03-04"), ("done", None)]


def test_the_occurrence_table_decides_the_level_of_a_rate(score):
    text = "Failure mode,S,O,D\nLeak,8,1 in 500,5\n"
    answers = [score(text, "--format", "json", *flag).out for flag in ([], ["--occurrence-table", "aiag-4"])]
    assert [json.loads(answer)["rows"][0]["occurrence"] for answer in answers] == [5, 6]


@pytest.mark.parametrize(
    ("text", "warning", "rank"),
    [
        ("S,O\nLeak,8,6", "No column of detection was found. While no row has one, rows are ranked by severity", 1),
        ("S,D\nLeak,8,6", "No column of occurrence was found. Rows are ranked once they have all three", None),
        ("O,D\nLeak,8,6", "No column of severity was found. Rows are ranked once they have all three", None),
        ("Severity\nLeak,8", "detection was found. Rows are ranked once they have a severity and an occurrence", None),
    ],
)
def test_the_warning_about_a_missing_factor_says_whether_rows_are_ranked(score, text, warning, rank):
    result = json.loads(score(f"Failure mode,{text}\n", "--format", "json").out)
    assert warning in " ".join(result["warnings"])
    assert result["rows"][0]["priority_rank"] == rank


def test_a_scale_that_runs_the_other_way_is_asked_about_and_can_be_stated(score):
    text = 'Failure mode,S,O,"Detection (1 = low, 10 = high)"\nLeak,8,3,9\n'
    (warning,) = json.loads(score(text, "--format", "json").out)["warnings"]
    assert warning.endswith("use --reversed none or --reversed detection to say.")

    result = json.loads(score(text, "--format", "json", "--reversed", "detection").out)
    assert (result["rows"][0]["detection"], result["reversed"]) == (2, "detection")
    assert "on which scales 1 is the worst" in score(text, "--reversed", "all", status=2).err


def test_a_question_about_a_column_is_a_warning(score):
    assert 'What does column D, "Hav.", hold?' in (said := score("Failure mode,S,O,Hav.\nLeak,8,3,4\n").err)
    assert "use --column D=ROLE to say" in said
