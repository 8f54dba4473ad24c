import pytest

from tests.spreadsheets.reading.files import ratings, read, roles, warned_cells, xlsx

RATED = [("8", "3", "4"), ("6", "2", "7"), ("9", "5", "2")]


def table(header, *columns):
    """Each column is its three cells with bars between, or S, O, D or RPN."""
    known = {"S": "8|6|9", "O": "3|2|5", "D": "4|7|2", "RPN": "96|84|90", "": "||"}
    cells = [known.get(column, column).split("|") for column in ("Leak|Crack|Rust", *columns)]
    return "\n".join([header, *map(";".join, zip(*cells, strict=True))])


TESTS, PLANS = "Leak test|Dye test|Salt spray", "Add a camera|Add a probe|Add a gauge"


@pytest.mark.parametrize(
    "header",
    [
        "Failure mode;Current controls;S;O;D;Recommended controls",
        "Failure mode;Existing controls;S;O;D;Additional controls required",
        "Failure mode;Detection method;S;O;D;Proposed detection method",
        "Failure mode;Controls;S;O;D;Controls to be implemented",
        "Failure mode;Controls (current);S;O;D;Controls (planned)",
        "Failure mode;Current or planned controls;S;O;D;Future controls",
        "Failure mode;Current;S;O;D;Recommended\n;Detection controls;;;;Detection controls",
        "Fehler;Vorhandene Prüfmaßnahmen;B;A;E;Vorgeschlagene Prüfmaßnahmen",
        "Défaillance;Contrôles existants;G;F;D;Contrôles à mettre en place",
        "Falla;Controles actuales;S;O;D;Controles propuestos",
        "Falha;Controles atuais;S;O;D;Controles adicionais",
        "Отказ;Существующие методы контроля;S;O;D;Предлагаемые методы контроля",
        "Wada;Obecne metody kontroli;S;O;D;Proponowane metody kontroli",
        "Hata;Mevcut kontroller;S;O;D;Önerilen kontroller",
        "不具合;現行の管理方法;S;O;D;追加の管理方法",
        "Kegagalan;Kontrol yang ada;S;O;D;Usulan pengendalian",
        "失效;现行控制;S;O;D;建议控制",
    ],
)
def test_a_recommended_control_is_an_action(header):
    row = read(table(header, TESTS, "S", "O", "D", PLANS)).rows[0]
    assert (row.detection_control, [action.description for action in row.actions]) == ("Leak test", ["Add a camera"])


def test_recommended_controls_before_the_ratings_are_actions_too():
    header = "Failure mode;Existing controls;;Proposed controls;;S;O;D\n;Prevention;Detection;Prevention;Detection;;;"
    worksheet = read(table(header, TESTS, TESTS, PLANS, "", "S", "O", "D"))
    assert roles(worksheet)[1:5] == ["prevention_control", "detection_control", "action", "action"]


NAMES = {
    "s": "Very serious|Significant|Hazardous without warning",
    "o": "Rare|Remote|Now and then",
    "d": "Good|Very low|Very high",
}


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Severity;Severity;Occurrence;Occurrence;Detection;Detection", "S s O o D d"),
        ("Severity;Severity;Occurrence;Occurrence;Detection;Detection", "s S o O d D"),
        ("Severity;;Occurrence;;Detection;", "s S o O d D"),
        ("Severity of effect;S;Likelihood of cause;O;Ease of detection;D", "s S o O d D"),
        ("S;Effect level;O;Occurrence class;D;Detection description", "S s O o D d"),
        ("S;O;D;Severity;Occurrence;Detection", "S O D s o d"),
        (
            "Severity wording;Severity pts;Occurrence wording;Occurrence pts;Detection wording;Detection pts",
            "s S o O d D",
        ),
        ("Impact;Severity;Likelihood;O;Detectability;D", "s S o O d D"),
    ],
)
def test_the_name_of_a_level_is_no_control_or_effect(header, columns):
    worksheet = read(table(f"Failure mode;{header}", *(NAMES.get(column, column) for column in columns.split())))
    texts = {(row.effect, row.cause, row.detection_control, row.prevention_control) for row in worksheet.rows}
    assert (ratings(worksheet), ratings(worksheet, "residual"), texts) == (RATED, [], {("", "", "", "")})
    assert (worksheet.experts, worksheet.questions) == ({}, [])


def test_unknown_names_of_levels_go_with_their_numbers():
    worksheet = read(table("Failure mode;S;O;D;Detection level", "S", "O", "D", "Silver|Tin|Gold"))
    assert roles(worksheet)[-1] == "extra"


def test_a_control_under_the_header_of_the_detection_is_a_control():
    rows = [["Failure mode", "S", "O", "Detection"], ["Leak", 8, 3, "High-pressure test", 4], ["Crack", 6, 2, "Dye", 7]]
    assert read(xlsx(rows, merges=["D1:E1"])).rows[0].detection_control == "High-pressure test"


@pytest.mark.parametrize(
    ("header", "role"),
    [
        ("Detection (how the cause or its effect is noticed before it occurs again)", "detection_control"),
        ("Means of detection - what shows that the cause has occurred", "detection_control"),
        ("Detection of the occurrence of the cause in service", "detection_control"),
        ("How would the cause or failure mode be detected?", "detection_control"),
        ("Controls that prevent the cause from occurring", "prevention_control"),
        ("Current controls (what keeps it from happening, such as preventive maintenance)", "prevention_control"),
        ("Effect (what the customer sees if it is not detected by any control)", "effect"),
        ("Effect on the customer when not detected", "effect"),
        ('"Effect\nWhat does the user notice, and which action must they take?"', "effect"),
        ("Cause: why it happens, whoever is responsible for it", "cause"),
        ("Causes (list each on its own line with its number)", "cause"),
        ("Function (what the item must do to prevent a failure)", "function"),
        ("Recommended action (with the owner and the date if known)", "action"),
        ("Entdeckung (woran man die Ursache vor der Folge erkennt)", "detection_control"),
        ("Последствие (что увидит потребитель, если причина не обнаружена)", "effect"),
        ("検出方法（原因や影響が発生する前に見つける手段）", "detection_control"),
    ],
)
def test_an_explanation_does_not_change_what_a_header_says(header, role):
    assert roles(read(table(f"Failure mode;{header};S;O;D", TESTS, "S", "O", "D")))[:2] == ["name", role]


def test_explained_ratings_and_failure_modes():
    header = (
        "Failure mode (the way in which the cause leads to the effect);S (how bad the effect is when it occurs);"
        "Occurrence (before it is detected by any action);D: the chance that it is missed;"
        "Occurrence (rated once more after the actions)"
    )
    worksheet = read(table(header, "S", "O", "D", "1|1|1"))
    assert roles(worksheet) == ["name", "severity", "occurrence", "detection", "residual_occurrence"]


@pytest.mark.parametrize(
    "header",
    [
        "Likelihood that it occurs;Likelihood that the current controls will detect it",
        "Probability (that it occurs and is not detected);Probability (of detection before it leaves the plant)",
        "Cause (its probability, rated by the whole team);Controls (their detection, rated by the whole team)",
    ],
)
def test_an_explanation_tells_two_likelihoods_apart(header):
    assert ratings(read(table(f"Failure mode;Severity;{header}", "S", "O", "D"))) == RATED


@pytest.mark.parametrize("header", ["R/D", "R & D", "D/R", "O/K", "D"])
def test_an_empty_column_does_not_take_a_place_in_the_second_set(header):
    text = table(f"Failure mode;S;O;D;Action;{header};Action taken;S;O;D", "S", "O", "D", PLANS, "", "", "", "", "")
    assert roles(read(text))[5:] == [
        "extra",
        "action_evidence",
        "residual_severity",
        "residual_occurrence",
        "residual_detection",
    ]


def test_names_with_dates_after_an_action_are_its_owner():
    text = table("Failure mode;S;O;D;Action;R/D", "S", "O", "D", PLANS, "Tooling, 2025-03-14|Quality, 2025-04-01|")
    (action,) = read(text).rows[0].actions
    assert (action.owner, str(action.due)) == ("Tooling", "2025-03-14")


def test_an_empty_column_gives_way_to_a_filled_one():
    text = table("Failure mode;S;O;D;Action;Owner;Responsible", "S", "O", "D", PLANS, "", "Tooling|Quality|Design")
    assert read(text).rows[0].actions[0].owner == "Tooling"


@pytest.mark.parametrize(
    "header", ["S*O", "SxO", "S × O", "Sev x Occ", "S\u0445\u041e", "Criticality (S·O)", "SO", "R"]
)
def test_a_partial_product_is_no_factor(header):
    worksheet = read(table(f"Failure mode;{header};Severity;O;D;RPN", "24|12|45", "S", "O", "D", "RPN"))
    assert (roles(worksheet)[1], ratings(worksheet), worksheet.warnings) == ("extra", RATED, [])


def test_the_product_of_two_factors_is_not_their_detection():
    worksheet = read(table("Guasto;G;P;R", "3|2|4", "3|2|2", "9|4|8"))
    assert roles(worksheet) == ["name", "severity", "occurrence", "rpn"]


def test_the_rpn_picks_a_column_that_stands_apart():
    text = table("Failure mode;S;O;D;Cause;Control;Detection;RPN", "S", "O", "1|2|3", TESTS, TESTS, "D", "RPN")
    assert (ratings(read(text)), read(text).warnings) == (RATED, [])


def test_an_rpn_that_most_rows_disagree_with_is_one_warning():
    (warning,) = read(table("Failure mode;S;O;D;RPN", "S", "O", "D", "15|15|16")).warnings
    assert (warning.cell, warning.message[:14]) == ("E2", "In 3 of 3 rows")
    assert "read from B, C, D" in warning.message


@pytest.mark.parametrize(
    ("header", "columns", "answer", "expected"),
    [
        ("Wada;Waga;Występowanie;Wykrywalność", "S O D", ("B", "severity"), RATED),
        ("Failure mode;S;O;Hav.", "S O D", ("D", "detection"), RATED),
        ("Failure mode;S (output);S (safety);O;D", "1|2|1 S O D", ("C", "severity"), RATED),
        ("Failure mode;S;O;D;Hav.;RPN", "S O 1|2|1 D RPN", ("E", "detection"), RATED),
        ("Failure mode;Yleisyys;Vakavuus;D;RPN", "O S D RPN", ("B", "occurrence"), RATED),
    ],
)
def test_one_question_settles_a_doubtful_column(header, columns, answer, expected):
    text = table(header, *columns.split())
    (question,) = read(text).questions
    assert question.option == f"column_{answer[0]}"
    assert {question.assumed, answer[1]} <= dict(question.choices).keys()
    answered = read(text, columns=dict([answer]))
    assert (ratings(answered), answered.questions) == (expected, [])


def test_a_failure_mode_chosen_among_unknown_headers_is_asked_about():
    text = table("Vika;Seuraus;S;O;D", TESTS, "S", "O", "D")
    (question,) = (worksheet := read(text)).questions
    assert (question.text, question.assumed) == ('What does column A, "Vika", hold?', "name")
    assert warned_cells(worksheet) == ["A1"]


@pytest.mark.parametrize(
    ("header", "role"),
    [
        ("What is the effect on the user if the failure is not prevented?", "effect"),
        ("Impact without mitigation", "effect"),
        ("Effect on the control system", "effect"),
        ("Effect prevention", "prevention_control"),
        ("Recommended actions / comments", "action"),
        ("Mitigation or rationale", "action"),
        ("Mitigation → residual RPN", "action"),
        ("Action and owner", "action"),
        ("Corrective action (owner, date)", "action"),
        ("Current controls / notes", "detection_control"),
        ("Action notes", "extra"),
        ("Owner / action party", "extra"),
        ("Risikominderung / Abdeckung", "action"),
        ("Wirkung des Fehlers", "effect"),
        ("현재 통제수단", "detection_control"),
    ],
)
def test_a_header_with_words_of_several_roles_is_what_it_starts_with(header, role):
    assert roles(read(table(f"Failure mode;S;O;D;{header}", "S", "O", "D", PLANS)))[-1] == role


def test_a_product_written_with_underscores_is_no_factor():
    worksheet = read(table("failure_mode;severity;occurrence;occurrence_x_detection", "S", "O", "6|4|10"))
    assert [detection for _, _, detection in ratings(worksheet)] == ["", "", ""]


WORKING = "8x1x2 = 16|6x1x3 = 18|9x2x1 = 18"


def test_a_new_rpn_that_shows_its_working_gives_the_residual_ratings():
    worksheet = read(table("Failure mode;S;O;D;RPN;New RPN", "S", "O", "D", "RPN", WORKING))
    assert ratings(worksheet, "residual") == [("8", "1", "2"), ("6", "1", "3"), ("9", "2", "1")]
    assert warned_cells(worksheet) == ["F1"]


def test_working_is_kept_as_text_where_the_factors_stand_in_another_order():
    worksheet = read(table("Failure mode;O;S;D;RPN;New RPN", "O", "S", "D", "RPN", WORKING))
    assert (ratings(worksheet, "residual"), worksheet.rows[0].extra) == ([], {"New RPN": "8x1x2 = 16"})
