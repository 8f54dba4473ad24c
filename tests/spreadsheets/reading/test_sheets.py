import pytest

from tests.spreadsheets.reading.files import names, ratings, read, xlsx

RATINGS = [("8", "3", "4"), ("8", "2", "5"), ("6", "2", "7")]
CHAINS = [("Leak", "Fire", "Wear"), ("Leak", "Fire", "Heat"), ("Crack", "Stop", "Shock")]
FAILURES = "ID,Failure mode,Effect,Cause\nF1,Leak,Fire,Wear\nF2,Leak,Fire,Heat\nF3,Crack,Stop,Shock"
RISKS = "ID,S,O,D\nF1,8,3,4\nF2,8,2,5\nF3,6,2,7"
FMEA = "ID,Item,Failure mode,Effect,Cause,S,O,D\n"
FMEA += "F1,Pump,Leak,Fire,Wear,8,3,4\nF2,Pump,Leak,Fire,Heat,8,2,5\nF3,Frame,Crack,Stop,Shock,6,2,7"
PUMP = "Failure mode,Cause,S,O,D\nLeak,Wear,8,3,4\nJam,Dirt,8,2,5"
FRAME = "Failure mode,Cause,S,O,D\nCrack,Shock,6,2,7"


def book(sheets, hidden=(), **options):
    grids = {name: [line.split(",") for line in text.split("\n")] for name, text in sheets.items()}
    return read(xlsx(sheets=grids, hidden=hidden), **options)


def chains(worksheet):
    return [(row.name, row.effect, row.cause) for row in worksheet.rows]


def said(worksheet):
    return " ".join(map(str, worksheet.warnings))


def actions(worksheet):
    return [[action.description for action in row.actions] for row in worksheet.rows]


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(
    ("failures", "risks"),
    [
        (FAILURES, RISKS),
        (FAILURES.replace("\nF", "\n"), RISKS.replace("\nF", "\n")),
        (FAILURES, "No.,FM ref,S,O,D\n1,F1,8,3,4\n2,F2,8,2,5\n3,F3,6,2,7"),
        (FAILURES, "Failure mode,Cause,S,O,D\nLeak,Wear,8,3,4\n,Heat,,2,5\nCrack,Shock,6,2,7"),
        (FAILURES, RISKS.replace("ID", "Failure mode")),
        (FAILURES, "Failure mode,S,O,D\nF1 - Leak,8,3,4\nF2 - Leak,8,2,5\nF3: Crack,6,2,7"),
        (FAILURES, "Cause,S,O,D\nWear,8,3,4\nHeat,8,2,5\nShock,6,2,7"),
        (
            "No.,Failure mode,Effect,Severity\n1,Crack,Stop,6\n2,Leak,Fire,8",
            "No.,Failure mode,Cause,Occurrence,Detection,RPN\n"
            "1,Leak,Wear,3,4,96\n2,Leak,Heat,2,5,80\n3,Crack,Shock,2,7,84",
        ),
    ],
    ids=[
        "IDs",
        "numbers",
        "another header",
        "mode and cause",
        "IDs as modes",
        "IDs in modes",
        "causes",
        "severity with the effects",
    ],
)
def test_failures_and_risks_on_two_sheets(failures, risks, backwards):
    sheets = [("Failure analysis", failures), ("Risk analysis", risks)]
    worksheet = book(dict(sheets[::-1] if backwards else sheets))
    assert (chains(worksheet), ratings(worksheet)) == (CHAINS, RATINGS)
    assert sorted(worksheet.sheets_read) == ["Failure analysis", "Risk analysis"]
    assert all("same as above" in warning.message for warning in worksheet.warnings[1:])


def test_all_steps_on_sheets_of_their_own():
    worksheet = book(
        {
            "6 Optimization": "ID,Preventive action,Owner,S,O,D\n"
            "F3,Round it,Design,6,1,2\nF2,Cool it,Design,8,1,5\nF1,Coat it,Design,8,1,4",
            "2 Structure": "Process item,Process step,Work element\nLine,Fill,Nozzle\nLine,Weld,Robot",
            "3 Function": "Process step,Function\nWeld,Join the halves\nFill,Dose the oil\nPack,Protect",
            "4 Failure": "ID,Process step,Failure mode,Effect,Cause\n"
            "F1,Fill,Leak,Fire,Wear\nF2,Fill,Leak,Fire,Heat\nF3,Weld,Crack,Stop,Shock",
            "5 Risk": RISKS,
        }
    )
    assert (chains(worksheet), ratings(worksheet)) == (CHAINS, RATINGS)
    assert [(row.item, row.function) for row in worksheet.rows[1:]] == [
        ("Line > Fill", "Dose the oil"),
        ("Line > Weld", "Join the halves"),
    ]
    assert actions(worksheet) == [["Coat it"], ["Cool it"], ["Round it"]]
    assert ratings(worksheet, "residual") == [("8", "1", "4"), ("8", "1", "5"), ("6", "1", "2")]
    assert 'Sheet "3 Function". Row 4 ("Protect") joins no row' in said(worksheet)


@pytest.mark.parametrize(
    ("sheet", "residual"),
    [
        ("Action ID,FM ID,Action,Owner\nA1,F3,Round it,Design", []),
        ("No.,Failure mode,Action,New O,New D\n1,Crack,Round it,1,2", [("6", "1", "2")]),
        ("Failure mode,Action,S,O,D\nCrack,Round it,6,1,2", [("6", "1", "2")]),
        ("Failure mode,S,O,D,Action\nCrack,6,2,7,Round it", []),
    ],
)
def test_actions_from_a_further_sheet(sheet, residual):
    worksheet = book({"FMEA": FMEA, "Actions": sheet})
    assert (actions(worksheet), ratings(worksheet)) == ([[], [], ["Round it"]], RATINGS)
    assert ratings(worksheet, "residual") == residual


def test_letters_are_read_as_a_set_across_the_sheets():
    worksheet = book(
        {
            "Fehleranalyse": "Nr.,Fehlerfolge,B,Fehlerart\n1,Brand,8,Leck\n2,Stillstand,6,Riss",
            "Risikoanalyse": "Nr.,Vermeidungsmaßnahme,A,Entdeckungsmaßnahme,E\n1,Norm,3,Test,4\n2,Plan,2,Röntgen,7",
            "Optimierung": "Nr.,Maßnahme,Verantwortlich,B,A,E\n2,Runden,Konstruktion,6,1,2",
        }
    )
    assert (names(worksheet), ratings(worksheet)) == (["Leck", "Riss"], RATINGS[::2])
    assert (worksheet.rows[1].actions[0].owner, ratings(worksheet, "residual")) == ("Konstruktion", [("6", "1", "2")])


def test_a_sheet_of_effects_gives_each_cause_the_worst():
    effects = "Failure mode,Effect,Severity\nLeak,Stain,3\nLeak,Fire,8\nCrack,Stop,6"
    causes = "Failure mode,Cause,O,D\nLeak,Wear,3,4\nLeak,Heat,2,5\nCrack,Shock,2,7"
    worksheet = book({"Effects": effects, "Causes": causes})
    assert (ratings(worksheet), worksheet.rows[1].effect) == (RATINGS, "Stain\nFire")


def test_a_list_that_only_counts_its_lines_joins_nothing():
    worksheet = book({"FMEA": FMEA.replace("\nF", "\n"), "To do": "ID,Action,Owner\n1,Book the review,Quality"})
    assert actions(worksheet) == [[], [], []]
    assert 'were not read: "To do" (1)' in said(worksheet)


def test_a_failure_mode_that_repeats_is_told_apart_by_its_item():
    worksheet = book(
        {
            "Failures": "Process step,Failure mode,Effect\nWeld,Dirt,Pores\nFill,Dirt,Blocked",
            "Risks": "Process step,Failure mode,S,O,D\nFill,Dirt,8,3,4\nWeld,Dirt,6,2,7",
        }
    )
    assert [row.effect for row in worksheet.rows] == ["Blocked", "Pores"]


def test_lines_joined_by_their_order_are_reported():
    worksheet = book({"Failures": FAILURES, "Risks": "Failure mode,S,O,D\nLeak,8,3,4\nLeak,8,2,5\nCrack,6,2,7"})
    assert chains(worksheet) == CHAINS
    assert 'Sheet "Failures". Row 2 ("Leak") fits no row alone' in said(worksheet)


def test_a_failure_that_has_no_ratings_is_added_and_named():
    worksheet = book({"Failures": FAILURES + "\nF4,Rust,Stain,Damp", "Risks": RISKS})
    assert names(worksheet)[3:] == ["Rust"]
    assert 'Row 5 ("Rust") joins no row of "Risks"' in said(worksheet)


def test_a_named_sheet_is_read_alone():
    assert names(book({"Failures": FAILURES, "Risks": RISKS}, sheet="Risks")) == ["F1", "F2", "F3"]
    assert names(book({"Pump": PUMP, "Frame": FRAME}, sheet="Frame")) == ["Crack"]


@pytest.mark.parametrize(
    ("first", "second", "items"),
    [
        ("Pump", "Top frame", ["Pump", "Pump", "Top frame"]),
        ("OP10", "OP20", ["OP10", "OP10", "OP20"]),
        ("Pump", "Pump (2)", ["Pump"] * 3),
        ("Page 1", "Page 2", [""] * 3),
        ("PFMEA", "PFMEA cont.", [""] * 3),
    ],
)
def test_an_fmea_that_goes_on_over_sheets(first, second, items):
    worksheet = book({first: PUMP, second: FRAME, "Example": PUMP.replace("Leak", "Flat tyre").replace("Jam", "Skid")})
    assert ([row.item for row in worksheet.rows], ratings(worksheet)) == (items, RATINGS)
    assert (worksheet.sheets_read, worksheet.questions) == ([first, second], [])
    assert '"Example" (2)' in said(worksheet)


def test_a_choice_of_columns_and_a_warning_hold_for_their_sheets():
    worksheet = book({"Pump": PUMP, "Frame": FRAME + "\nBend,Load,2,2,12"}, columns={"C": "detection", "E": "severity"})
    assert ratings(worksheet)[2] == ("7", "2", "6")
    assert 'Sheet "Frame". Cell E3: Severity 12' in said(worksheet)


@pytest.mark.parametrize(
    ("first", "second"), [("2024", "2025"), ("DFMEA", "PFMEA"), ("Plant North", "Plant South"), ("FMEA", "Sheet2")]
)
def test_where_it_cannot_be_told_one_question_is_asked(first, second):
    worksheet = book({first: PUMP, second: FRAME})
    (question,) = worksheet.questions
    assert (question.option, question.assumed, names(worksheet)) == ("sheet", first, ["Leak", "Jam"])
    assert [value for value, _ in question.choices] == ["*", first, second]
    answered = book({first: PUMP, second: FRAME}, sheet="*")
    assert (ratings(answered), answered.questions) == (RATINGS, [])


def test_the_same_rows_again_are_pooled_only_on_request():
    sheets = {"North": PUMP, "South": PUMP.replace("8,3,4", "8,5,4")}
    assert (book(sheets).sheets_read, book(sheets).questions) == (["North"], [])
    assert [row.item for row in book(sheets, sheet="*").rows] == ["North", "North", "South", "South"]


def test_an_older_version_with_another_column_is_no_step():
    old = "Failure mode,Effect,Cause,S,O,D\nLeak,Fire,Wear,9,5,4\nJam,Stop,Dirt,7,2,5"
    assert len(book({"Now": PUMP + "\nBend,Load,2,2,2", "Then": old}).sheets_read) == 1


def test_hidden_sheets_are_named_and_not_read():
    worksheet = book({"Pump": PUMP, "Frame": FRAME, "Lists": "Open\nDone"}, hidden=["Frame", "Lists"])
    assert said(worksheet) == 'Hidden sheets were not read: "Frame" (1 rated), "Lists". To read one, choose it.'


def test_the_parts_win_over_a_summary_of_them_all():
    summary = "Failure mode,S,O,D\nLeak,8,3,4\nCrack,6,2,7\nJam,8,2,5"
    worksheet = book({"Summary": summary, "Pump": PUMP, "Frame": FRAME})
    assert (worksheet.sheets_read, ratings(worksheet)) == (["Pump", "Frame"], RATINGS)


def test_a_shortened_failure_mode_is_joined_with_a_warning():
    failures = "Failure mode,Effect\nLeak at the flange,Fire\nJam,Stop\nPin 1 bent,Noise\nRust,Stain"
    risks = "Failure mode,S,O,D\nLeak,8,3,4\nJam,8,2,5\nPin 2 bent,6,2,7\nRust,2,2,2"
    worksheet = book({"Failures": failures, "Risks": risks})
    assert [row.effect for row in worksheet.rows] == ["Fire", "Stop", "", "Stain", "Noise"]
    assert 'Row 2 ("Leak at the flange") fits no row alone' in said(worksheet)
