import pytest

from risk.spreadsheets.reading import ReadError
from tests.spreadsheets.reading.files import HEADER, ratings, read, xlsx

ROWS = [["Leak", 8, 3, 9, 216], ["Crack", 6, 2, 2, 24], ["Rust", 4, 5, 7, 140]]
FMEA = [[*HEADER, "RPN"], *ROWS]
AS_TYPED = [("8", "3", "9"), ("6", "2", "2"), ("4", "5", "7")]
TURNED = [("8", "3", "2"), ("6", "2", "9"), ("4", "5", "4")]
BACKWARDS = [[1, "Cannot be detected"], [4, "Hard to notice"], [7, "Easily seen"], [10, "Certain to be detected"]]
FORWARDS = [[11 - level, text] for level, text in BACKWARDS]


def with_header(header):
    rows = [[*HEADER[:3], f'"{header}"', "RPN"], *ROWS]
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def with_key(*rows, name="Key"):
    return xlsx(sheets={"FMEA": FMEA, name: rows})


def document(*lines):
    table = ["|" + "|".join(map(str, row)) + "|" for row in (FMEA[0], ["---"] * 5, *ROWS)]
    return "\n".join([*lines, "", *table]).encode()


def beside(*rows):
    return xlsx(
        FMEA, cells={f"{'GH'[at]}{line}": cell for line, row in enumerate(rows, 1) for at, cell in enumerate(row)}
    )


REVERSED = {
    "header": with_header("Detection (10 = certain to detect)"),
    "header, both ends": with_header("D (1=never found, 10=always found)"),
    "header, in brackets": with_header("Detectability: 1 (hard) to 10 (easy)"),
    "header, second line": with_header("Detection\n1 = impossible\n10 = obvious"),
    "header, in words": with_header("Detection (10 is best)"),
    "header, comparative": with_header("Detection (1-10, higher = easier to detect)"),
    "header, a chance": with_header("Detection (1 = low chance of detection)"),
    "header, most": with_header("Detection (1 = least detectable, 10 = most detectable)"),
    "German": with_header("Entdeckung (10 = wird sicher entdeckt)"),
    "Russian": with_header("Обнаружение (1 – невозможно обнаружить, 10 – всегда)"),
    "Polish": with_header("Wykrywalność (1 = niewykrywalna, 10 = pewna)"),
    "Turkish": with_header("Tespit (10 = kesin tespit edilir)"),
    "Japanese": with_header("検出度（10＝確実に検出できる）"),
    "under the header": xlsx([FMEA[0], [None, None, None, "10 = sure to be found"], *ROWS]),
    "a sheet": with_key(["Detection", "Meaning"], *BACKWARDS),
    "a sheet's name": with_key(["Score", "Meaning"], *BACKWARDS, name="Detection scale"),
    "a caption": with_key(["Detection scale"], ["Rank", "Criteria"], *reversed(BACKWARDS)),
    "levels on the right": with_key(["Likelihood of detection", "Ranking"], *(row[::-1] for row in BACKWARDS)),
    "all factors": with_key(
        ["Rating", "Severity", "Occurrence", "Detection"],
        [1, "Negligible", "Rare", "No chance"],
        ["2-9", "Moderate", "Occasional", "Fair"],
        [10, "Catastrophic", "Frequent", "Almost certain"],
    ),
    "legends that touch": with_key(
        ["S", "Meaning", "D", "Meaning"],
        [1, "Minor", *BACKWARDS[0]],
        [5, "Major", *BACKWARDS[1]],
        [10, "Fatal", *BACKWARDS[3]],
    ),
    "one under the other": with_key(
        ["Factor", "Level", "Meaning"],
        *(["Severity", *row] for row in ([1, "Minor"], [5, "Major"], [10, "Fatal"])),
        *(["Detection", *row] for row in BACKWARDS),
    ),
    "across": with_key(
        ["Level", 1, 5, 10], ["Severity", "Minor", "Major", "Fatal"], ["Detection", "Never", "Fair", "Always"]
    ),
    "one to a cell": with_key(["Detection"], *([f"{level} = {text}"] for level, text in BACKWARDS)),
    "below": xlsx([*FMEA, [], ["Detection", "Meaning"], *BACKWARDS]),
    "beside": beside(["Detection", "Meaning"], *BACKWARDS),
    "a note": xlsx([*FMEA, [], ["Note: S: 1 = minor, 10 = fatal. D: 1 = undetectable, 10 = obvious."]]),
    "a note with a label": xlsx([["Detection:", "1 = never caught, 10 = always caught"], [], *FMEA]),
    "a paragraph": document("S = severity, O = occurrence, D = detectability (1 = hard to detect, 10 = easy)."),
    "a sentence": document("Detection is rated from 1 (never found) to 10 (always found)."),
    "a sentence about a letter": document("D runs from 1 = undetectable to 10 = obvious."),
    "a sentence for two": document("Severity goes from 1 (minor) to 10 (fatal), detection from 1 (hard) to 10 (easy)."),
    "a Japanese sentence": document("検出度は1（検出不可能）から10（確実に検出）とする。"),
    "a list": document("## Detection", "", "- 1: almost impossible", "- 10: almost certain"),
    "a document's table": document(
        "## Detection", "", "|Level|Meaning|", "|-|-|", *(f"|{a}|{b}|" for a, b in BACKWARDS)
    ),
}
ORDINARY = {
    "no key": xlsx(FMEA),
    "header": with_header("Detection (1 = certain, 10 = cannot be detected)"),
    "a range": with_header("Detection (1-10)"),
    "inverse, as all are": with_header("Detection (inverse scale: 10 = almost impossible)"),
    "negated": with_header("Detection (10 = certain not to be detected)"),
    "escaping": with_header("Detection (1 = unlikely to escape, 10 = certain to reach the customer)"),
    "caught in time": with_header("Detection (1 = always caught before it reaches the customer)"),
    "escaping detection": with_header("Detection (10 = certain to escape detection)"),
    "least": with_header("Detection (10 = least detectable)"),
    "found too late": with_header("Detection (10 = always found by the customer)"),
    "non-detection": with_header("Probability of non-detection (1 = remote, 10 = certain)"),
    "a chance to escape": document("Detection: how likely it is to be missed (1 = never, 10 = always)"),
    "then a priority": document("Severity (1 = minor, 10 = fatal), class (1 = critical, 10 = minor)"),
    "a priority": document("Severity (1-10). Priority (1 = critical, 10 = negligible)"),
    "a list of findings": document("## By severity", "", "1. Critical leak", "2. Major crack", "10. Minor rust"),
    "a shorter key": with_key(["Severity", "Meaning"], [1, "Critical"], [2, "Major"], [3, "Minor"]),
    "higher is worse": with_header("Detection (higher is worse)"),
    "sizes": with_header("Detection (1 = high, 10 = low)"),
    "a difficulty": with_header("Difficulty of detection (1 = low, 10 = high)"),
    "a sheet": with_key(["Detection", "Meaning"], *FORWARDS),
    "sizes with criteria": with_key(
        ["Detection", "Name", "Criteria"],
        [1, "Low", "Always found"],
        [5, "Medium", "Sampled"],
        [10, "High", "Never found"],
    ),
    "priorities": with_key(["Priority", "Meaning"], [1, "Critical"], [2, "Major"], [3, "Minor"]),
    "a ranking": with_key(
        ["Rank", "Failure mode", "Severity"], [1, "Leak", "Critical"], [2, "Crack", "Major"], [3, "Rust", "Minor"]
    ),
    "a list of steps": document(
        "1. Rate the severity, worst case first", "2. Rate the occurrence", "3. Detection is easy"
    ),
    "what the scale measures": document("Detection 1-10: how easy it is to find"),
    "what it measures, in Japanese": document("検出度 1〜10: 異常に気づく容易さ（10 は困難、1 は即座）"),
    "from and to": document("Detection is rated from 1 (always found) to 10 (never found)."),
    "a bracket after the range": document("Detection: 1 to 10 (always by the whole team)."),
    "sizes for all three": document("Severity, occurrence, and detection each go from 1 (low) to 10 (high)."),
    "a sentence": document("Severity 9 is rare here, and a detection of 1 is hard to reach."),
}


@pytest.mark.parametrize("data", REVERSED.values(), ids=REVERSED)
def test_a_scale_that_the_key_shows_to_run_the_other_way_is_turned_round(data):
    worksheet = read(data)
    assert (ratings(worksheet), worksheet.reversed, worksheet.questions) == (TURNED, "detection", [])
    (warning,) = [
        notice.message for notice in worksheet.warnings if "RPN" in notice.message or "worst" in notice.message
    ]
    assert warning.endswith("the other way round: 1 as 10, 10 as 1.")


@pytest.mark.parametrize("data", ORDINARY.values(), ids=ORDINARY)
def test_an_ordinary_scale_is_not_questioned(data):
    worksheet = read(data)
    assert (ratings(worksheet), worksheet.reversed, worksheet.questions) == (AS_TYPED, "none", [])


@pytest.mark.parametrize(
    "data",
    [
        with_header("Detection (1 = low, 10 = high)"),
        with_header("Detection (reversed scale)"),
        document("Detection: 1 = certain, 10 = impossible.", "", "Detection: 1 = impossible, 10 = certain."),
    ],
    ids=["sizes", "a hint", "two keys"],
)
def test_a_key_that_could_mean_either_is_asked_about(data):
    (question,) = read(data).questions
    assert (ratings(read(data)), question.option, question.assumed) == (AS_TYPED, "reversed", "none")
    answers = [read(data, reversed=value) for value, _ in question.choices]
    assert [(ratings(each), each.questions) for each in answers] == [(AS_TYPED, []), (TURNED, [])]


def test_the_user_has_the_last_word():
    assert ratings(read(REVERSED["header"], reversed="none")) == AS_TYPED
    assert ratings(read(xlsx(FMEA), reversed="detection")) == TURNED
    with pytest.raises(ReadError, match="on which scales 1 is the worst"):
        read(xlsx(FMEA), reversed="yes")


def test_doubt_ranges_and_residual_ratings_are_turned_but_not_rates():
    text = "Failure mode|S|O|D\nLeak|2?|1 in 200|2-4\nCrack|(3; 1, 2; 1, 2)|9|3 → 8"
    worksheet = read(text, reversed="severity,occurrence,detection", delimiter="|")
    assert ratings(worksheet) == [("9?", "1 in 200", "7-9"), ("(8; 2, 1; 2, 1)", "2", "8")]
    assert ratings(worksheet, "residual")[0][2] == "3"


def test_a_short_scale_is_turned_within_its_own_length():
    worksheet = read('Failure mode,"Severity (1 = catastrophic, 5 = negligible)",O,D\nLeak,1,3,4\nCrack,4,2,2')
    assert [severity for severity, _, _ in ratings(worksheet)] == ["5", "2"]
    assert [question.option for question in worksheet.questions] == ["top"]


def test_an_rpn_that_turns_the_scale_round_shows_it():
    worksheet = read("Failure mode,S,O,D,RPN\nLeak,8,3,9,48\nCrack,6,2,2,108\nRust,4,5,7,80")
    assert (ratings(worksheet), len(worksheet.warnings)) == (TURNED, 1)


def test_the_names_beside_the_levels_show_the_direction():
    worksheet = read("Failure mode,Severity,O\nLeak,1 - Catastrophic,3\nCrack,4 - Negligible,2", top=4)
    assert ratings(worksheet) == [("4", "3", ""), ("1", "2", "")]


@pytest.mark.parametrize(
    ("classes", "occurrence", "expected", "asked"),
    [
        (("I", "Class III"), 2, ["4", "2"], True),
        (("I", "Ⅲ"), 9, ["10", "4"], True),
        (("I - Catastrophic", "III - Marginal"), 9, ["10", "4"], False),
        (("I (Negligible)", "III (Critical)"), 2, ["1", "3"], False),
    ],
)
def test_severity_classes(classes, occurrence, expected, asked):
    worksheet = read(f"Failure mode,Severity class,O\nLeak,{classes[0]},{occurrence}\nCrack,{classes[1]},2", top=10)
    assert ([severity for severity, _, _ in ratings(worksheet)], bool(worksheet.questions)) == (expected, asked)


WORDS = [[*HEADER, "RPN"], ["Leak", "Dire", "Rare", "High", 5], ["Crack", "Minor", "Now and then", "Low", 24]]


@pytest.mark.parametrize(
    "key",
    [
        [
            ["Level", "Severity", "Occurrence", "Detection"],
            [1, "Tiny", "Rare: once in ten years", "High"],
            [2, "Minor", "Seldom", "Medium"],
            [3, "Bad", "Now and then", "Patchy"],
            [4, "Worse", "Often", "Low"],
            [5, "Dire", "Daily", "Nil"],
        ],
        [
            ["Severity: Minor = 2, Dire = 5"],
            ["Occurrence: Rare = 1; Now and then = 3"],
            ["Detection: High (1), Low (4)"],
        ],
        [
            ["Severity", "Score", None, "Likelihood", "Score", None, "Detection", "Score"],
            ["Dire", 5, None, "Rare", 1, None, "High", 1],
            ["Minor", 2, None, "Now and then", 3, None, "Low", 4],
            ["Tiny", 1, None, "Daily", 5, None, "Nil", 5],
        ],
    ],
)
def test_words_mean_what_the_files_key_says(key):
    worksheet = read(xlsx(sheets={"FMEA": WORDS, "Key": key}), top=5)
    assert ratings(worksheet) == [("5", "1", "1"), ("2 - Minor", "3", "4 - Low")]
    assert not any("RPN" in notice.message for notice in worksheet.warnings)


def test_a_key_that_names_no_factor_serves_all():
    rows = [HEADER[:3], ["Leak", "High", "Low"], [], ["Legend"], ["Low", 1], ["Medium", 2], ["High", 3]]
    assert ratings(read(xlsx(rows), top=3)) == [("3", "1", "")]


def test_a_row_that_is_rated_one_two_three_is_no_key():
    worksheet = read("Failure mode,Severity (10 = fatal),Occurrence (1 = low),Detection (10 = none)\nLeak,1,4,9")
    assert (ratings(worksheet), worksheet.warnings, worksheet.questions) == ([("1", "4", "9")], [], [])


def test_numbered_rows_are_no_key():
    worksheet = read("No.,Failure mode,Severity,O\n1,Leak,Catastrophic,3\n2,Crack,Major,3\n3,Rust,Minor,3")
    assert [severity for severity, _, _ in ratings(worksheet)] == ["10", "7 - Major", "4 - Minor"]


def test_a_sentence_on_one_end_of_the_scale_raises_the_question():
    worksheet = read(document("Detectability is rated 1-10, where 10 means that it is always caught."))
    assert (ratings(worksheet), [question.option for question in worksheet.questions]) == (AS_TYPED, ["reversed"])
