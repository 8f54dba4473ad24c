"""People read the priority order on every page and in every file. Programs get it by asking."""

import csv
import io

import pytest

from risk.projects.services import projects
from risk.revisions.services import revisions
from risk.workshops.services import lifecycle
from tests.exports.test_report import pdf_of, words
from tests.imports.files import Form, counts, export, imported
from tests.support import add_row, api_client, fresh, page_client, rate, url, work

LEVELS = {"Noise": (3, 8, 5), "Slow": (5, 4, 4), "Pinch": (10, 2, 7), "Drops": (10, 3, 6)}
BY_PRIORITY, BY_TIFN = ["Pinch", "Drops", "Noise", "Slow"], ["Noise", "Drops", "Slow", "Pinch"]
WHY = "High: severity 10, and detection is weak."
DISSENT = "TIFN-RPN alone ranks it lower, in place 4, as it is rarer than most."


@pytest.fixture
def lifter(cast):
    rows = {name: add_row(cast.owner, name, levels) for name, levels in LEVELS.items()}
    work()
    return rows


@pytest.fixture
def two_factors(cast):
    given = {"Typo": (4, 3), "Delay": (3, 9), "Breach": (9, 5), "Unrated": None}
    rows = {name: add_row(cast.owner, name, levels) for name, levels in given.items()}
    work()
    return rows


def names(page, part="entries"):
    return [entry["row"].name for entry in page.context[part]]


def in_order(text, wanted):
    return sorted(wanted, key=text.index) == wanted


def test_the_overview_and_the_ranking_lead_with_the_high_row_and_say_why(pages, project, lifter):
    overview, ranking = pages.get(url("overview", project)), pages.get(url("ranking", project))

    assert names(overview, "top") == names(ranking) == BY_PRIORITY
    for page in (overview, ranking, pages.get(lifter["Pinch"].get_absolute_url())):
        assert in_order(page.text, [WHY, DISSENT])
        assert "Action Priority, then TIFN-RPN" in page.text
    assert "Here #3 leads, because its Action Priority is higher." in overview.text


def test_a_methods_own_order_is_one_click_away(pages, project, lifter):
    page = pages.get(url("ranking", project), {"method": "tifn"})

    assert names(page) == BY_TIFN
    assert [entry["place"]["rank"] for entry in page.context["entries"]] == [1, 2, 3, 4]
    assert WHY not in page.text


def test_the_overview_counts_the_high_rows_that_its_top_has_no_room_for(cast, pages, project):
    projects.update(cast.owner, {"top_n": 1})
    for occurrence in (7, 8, 9):
        add_row(cast.owner, levels=(8, occurrence, 5))
    work()

    assert "2 more rows are High" in pages.get(url("overview", project)).text


def test_the_api_keeps_its_order_and_its_ranks_unless_asked(api, project, lifter):
    def listed(**query):
        rows = api.get(url("api:ranking", project), query).json()["results"]
        return [(row["name"], row["scores"]["tifn"]["rank"], row["risk_class"], row["priority_rank"]) for row in rows]

    assert listed() == [("Noise", 1, "M", 3), ("Drops", 2, "M", 2), ("Slow", 3, "L", 4), ("Pinch", 4, "H", 1)]
    assert listed(order="priority") == sorted(listed(), key=lambda row: row[3])
    assert api.get(url("api:ranking", project), {"order": "worst"}).status_code == 400


def test_scoring_without_a_project(api):
    rows = [
        dict(zip(("name", "severity", "occurrence", "detection"), (name, *levels), strict=True))
        for name, levels in LEVELS.items()
    ]

    def listed(query=""):
        return [row["name"] for row in api.post(url("api:score") + query, rows, format="json").json()["rows"]]

    assert (listed(), listed("?order=priority")) == (list(LEVELS), BY_PRIORITY)


def test_a_workshop_takes_up_the_high_row_first(cast, pages, project, lifter):
    assert names(pages.get(url("new_workshop", project))) == BY_PRIORITY

    workshop = lifecycle.start(fresh(cast.owner), {})

    assert [topic.failure_mode.name for topic in workshop.topics.order_by("position")] == BY_PRIORITY


def test_a_revision_and_its_comparison(cast, pages, project, lifter):
    revision = revisions.freeze(cast.owner, {"label": "A"})
    # Better detection takes the pinch hazard from High to Low, and leaves it last by the TIFN-RPN.
    rate(cast.owner, lifter["Pinch"], 10, 2, 4)
    work()

    def rises(**query):
        entries = pages.get(url("compare_revision", project, revision), query).context["entries"]
        return {entry["row"].name: entry["rise"] for entry in entries}

    page = pages.get(url("revision", project, revision))
    assert names(page) == BY_PRIORITY
    assert WHY in page.text
    assert names(pages.get(url("revision", project, revision), {"method": "tifn"})) == BY_TIFN
    assert rises() == {"Pinch": -2, "Drops": 1, "Noise": 1}
    assert rises(method="tifn") == {"Pinch": 0}


def test_the_report(cast, lifter):
    pdf = pdf_of(cast.owner)
    summary, worksheet = words(pdf).split("Ranked worksheet")

    assert in_order(summary, BY_PRIORITY)
    assert in_order(worksheet, BY_PRIORITY)
    assert WHY.rstrip(".") in " ".join(pdf.pages[0].extract_text().split())
    assert "place 4 by this alone" in summary
    assert f"{WHY} {DISSENT}" in worksheet


@pytest.mark.parametrize("layout", ["aiag", "aiag-vda"])
def test_a_workbook_shows_the_priority_rank_and_keeps_the_methods_for_programs(api, project, lifter, layout):
    data = export(api, project, layout=layout)
    form = Form(data)

    assert [form[row, "Kite priority rank"] for row in (1, 2, 3, 4)] == [3, 4, 1, 2]
    assert [form[row, "Rank"] for row in (1, 2, 3, 4)] == [1, 3, 4, 2]
    assert form.sheet.column_dimensions[form.cell(1, "Rank").column_letter].hidden
    assert form.top == 7
    ranking = form.table("Ranking")
    assert [row["Failure mode"] for row in ranking] == BY_PRIORITY
    assert [ranking[0][name] for name in ("Priority rank", "Rank", "AP", "Why")] == [1, 4, "H", f"{WHY} {DISSENT}"]
    assert counts(imported(api, project, data, "again.xlsx")) == {"unchanged": 4}


def test_the_csv_has_its_two_columns_after_those_of_the_first_release(api, project, lifter):
    data = export(api, project, "csv")
    header, *rows = csv.reader(io.StringIO(data.decode("utf-8-sig")))

    key = header.index("Kite key")
    assert header[key : key + 3] == ["Kite key", "Kite risk class", "Kite priority rank"]
    assert [row[key + 1 : key + 3] for row in rows] == [["M", "3"], ["L", "4"], ["H", "1"], ["M", "2"]]
    assert counts(imported(api, project, data)) == {"unchanged": 4}


def test_a_blind_expert_learns_nothing_of_a_hidden_row_from_ranks_or_reasons(cast, project, lifter):
    projects.update(cast.owner, {"blind": True})
    rate(cast.expert, lifter["Slow"], 5, 4, 4)
    work()

    page = page_client(cast.expert).get(url("ranking", project))

    seen = [(entry["row"].name, entry["priority_rank"], entry["risk_class"]) for entry in page.context["entries"]]
    assert seen == [("Slow", 1, "L"), ("Noise", None, None), ("Pinch", None, None), ("Drops", None, None)]
    assert [bool(entry["why"]) for entry in page.context["entries"]] == [True, False, False, False]


def test_no_rank_counts_the_hidden_rows_above_a_row(cast, project, lifter):
    projects.update(cast.owner, {"blind": True})
    for name in ("Slow", "Pinch"):
        rate(cast.expert, lifter[name], *LEVELS[name])
    add_row(cast.owner, "Worst", (10, 10, 10))
    revision = revisions.freeze(cast.owner, {"label": "A"})
    work()

    page = page_client(cast.expert).get(url("overview", project))

    assert [entry["dissent"] for entry in page.context["top"]] == [
        "TIFN-RPN alone ranks it lower, in place 2, as it is rarer than most",
        "TIFN-RPN alone ranks it higher, in place 1, as it happens more often than most",
    ]
    assert page.context["classic_first"] is None
    assert page.context["unrated"] == 0
    for address in (url("api:ranking", project), url("api:revision-ranking", project, revision)):
        rows = api_client(cast.expert).get(address).json()["results"]
        assert [row["scores"]["tifn"]["rank"] for row in rows] == [1, 2, None, None, None]


def test_two_factors_are_ranked_on_the_pages(cast, pages, project, two_factors):
    revision = revisions.freeze(cast.owner, {"label": "A"})
    work()
    overview = pages.get(url("overview", project))

    assert names(overview, "top") == ["Breach", "Delay", "Typo"]
    assert (overview.context["high"], overview.context["unrated"]) == (1, 1)
    assert "No row has a detection rating" in overview.text
    for address in (url("ranking", project), url("revision", project, revision)):
        assert names(pages.get(address)) == ["Breach", "Delay", "Typo", "Unrated"]
    assert names(pages.get(url("actions_needed", project))) == ["Breach"]
    [(_revision, then)] = (listing := pages.get(url("revisions", project)).context)["lines"]
    for summary in (then, listing["now"]):
        assert [summary[key] for key in ("high_priority", "medium_priority", "low_priority", "unrated")] == [1, 1, 1, 1]


def test_two_factors_are_ranked_in_the_files(cast, api, project, two_factors):
    rate(cast.owner, two_factors["Breach"], 9, 1, stage="residual")
    work()
    data = export(api, project)
    form, text = Form(data), words(pdf_of(cast.owner))

    assert [form[row, "Kite risk class"] for row in (1, 2, 3, 4)] == ["L", "M", "H", None]
    assert form[3, "Kite residual risk class"] == "M"
    assert form[3, "Action Priority"] is None
    ranking = [(row["Failure mode"], row["Class"], row["AP"]) for row in form.table("Ranking")]
    assert ranking == [("Breach", "H", None), ("Delay", "M", None), ("Typo", "L", None), ("Unrated", None, None)]
    assert counts(imported(api, project, data, "again.xlsx")) == {"unchanged": 4}
    assert in_order(text, ["Breach", "Delay", "Typo"])
    assert "High: severity 9, and it happens now and then" in text
    assert "9 · 1 (M)" in text


def test_two_factors_are_compared_before_and_after_by_exposure(cast, pages, project, two_factors):
    rate(cast.owner, two_factors["Breach"], 9, 1, stage="residual")
    work()

    page = pages.get(url("residual_risk", project))

    [entry] = page.context["entries"]
    assert page.context["method"].id == "exposure"
    assert (entry["current"]["risk_class"], entry["residual"]["risk_class"]) == ("H", "M")
    assert entry["change"] < 0
