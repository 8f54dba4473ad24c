"""Another number of levels, and other names, through the pages and the API."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from risk.core.writing import writing
from risk.models import Assessment, Project
from risk.projects.services import projects
from risk.ratings.services import reviews
from risk.revisions.services import revisions
from risk.rows.services import rows
from scoring import default_scales, scales_to_data
from tests.imports.files import Form, export, imported, levels, undo, upload
from tests.projects.test_settings import save
from tests.support import MARKUP, add_row, api_client, fresh, page_client, rate, scored, url
from tests.workshops.room import Room
from tests.workshops.room import levels as voted

pytestmark = pytest.mark.services


def convert(api, project, **body):
    response = api.post(url("api:scales-convert", project), body)
    assert response.status_code == 200, response.json()
    return response.json()


def undo_conversion(api, project):
    response = api.post(url("api:scales-undo", project))
    assert response.status_code == 200, response.json()
    return response.json()


def texts(row, **where):
    return tuple(row.assessments.standing().get(**where).ratings.values())


def standing(project, but=()):
    """Every column of every assessment that stands, other than its id."""
    names = [field.name for field in Assessment._meta.concrete_fields if field.name not in ("id", *but)]
    return list(project.assessments.standing().order_by("failure_mode", "stage", "source", "member").values(*names))


@pytest.fixture
def rated(cast):
    """A rating of every source, stage and review, and one on a deleted row."""
    row, gone = add_row(cast.owner), add_row(cast.owner, "Shaft breaks", (8, 2, 9))
    reviews.approve(cast.owner, [rate(cast.expert, row, "Major", "1 in 200", "6-8?", rationale="Field returns").pk])
    reviews.reject(cast.owner, [rate(cast.facilitator, row, 10, 10, "(7; 1, 2; 2, 2)").pk], "Too gloomy")
    rate(cast.owner, row, 9, 9, 9, source="imported")
    rate(cast.owner, row, 6, source="agreed", rationale="Settled")
    rate(cast.expert, row, "H", 2, 4, stage="residual")
    rows.delete(cast.owner, [gone.pk])
    projects.update(cast.owner, {"rpn_threshold": 130})
    return row, gone


def test_every_rating_moves_and_keeps_its_author_time_reason_and_review(cast, api, project, rated):
    row, gone = rated
    factors = ("severity", "occurrence", "detection")
    before, entries = standing(project, but=factors), project.changes.count()
    originals = list(project.assessments.values_list("pk", *factors))

    answer = convert(api, project, preset="5-level")

    assert texts(row, member=cast.expert, stage="current") == ("4 - Major", "1 in 200", "3-4?")
    assert texts(row, status="rejected") == ("5", "5", "(4; 0.444, 0.889; 0.889, 0.889)")
    assert [texts(row, source=source) for source in ("imported", "agreed")] == [("5", "5", "5"), ("3", "", "")]
    assert texts(row, stage="residual") == ("H", "1", "2")
    assert standing(project, but=factors) == before
    assert list(project.assessments.values_list("pk", *factors))[: len(originals)] == originals
    assert project.changes.count() == entries + 1
    assert 20 <= answer["rpn_threshold"] <= 27
    assert api.post(url("api:failure-mode-restore", project), {"ids": [gone.pk]}).status_code == 204
    assert levels(api, project)["Shaft breaks"] == (4, 1, 5)


def test_a_program_that_patches_the_scales_gets_the_same_meanings_and_order(cast, api, project):
    add_row(cast.owner, "Middling", (5, 5, 5))
    add_row(cast.owner, "Minor", ("Minor", "1 in 200", 3))
    revision = revisions.freeze(cast.owner, {"label": "A"})

    assert api.patch(url("api:project-detail", project), {"scales": "5-level"}).status_code == 200

    assert list(levels(api, project).items()) == [("Middling", (3, 3, 3)), ("Minor", (2, 3, 2))]
    frozen = page_client(cast.viewer).get(url("revision_settings", project, revision))
    assert frozen.context["scales"].top == 10


def test_the_preview_tells_what_then_happens_and_stores_nothing(cast, api, project):
    add_row(cast.owner, "Worse by a level", (8, 5, "5-6"))
    add_row(cast.owner, "Milder", (7, 5, 5))
    add_row(cast.owner, "Harmless", (1, 1, 1))
    version = fresh(cast.owner).project.version

    preview = api.get(url("api:scales-convert", project), {"top": 5}).json()

    assert preview["version"] == fresh(cast.owner).project.version == version
    assert [level["after"] for level in preview["levels"]["severity"]] == [1, 1, 2, 2, 3, 3, 4, 4, 5, 5]
    assert (preview["ratings"]["count"], preview["ratings"]["changed"]) == (9, 6)
    assert (preview["rows"]["change_class"], preview["rows"]["change_rank"]) == (3, 1)
    assert all(words in " ".join(preview["losses"]) for words in ("7–8", "1 range", "Action Priority"))
    convert(api, project, top=5)
    for change in preview["rows"]["changes"]:
        entry = scored(cast.owner, project.failure_modes.get(pk=change["id"]))
        assert change["after"] == {name: entry[name] for name in change["after"]}


def test_an_undo_is_exact_and_converts_only_what_was_rated_since(cast, api, project, rated):
    row, _gone = rated
    before, header = standing(project), api.get(url("api:project-detail", project)).json()
    convert(api, project, preset="5-level")
    later = add_row(cast.owner, "Valve sticks", (4, 2, 3))
    rate(cast.expert, row, stage="residual", detection=4)

    assert api.get(url("api:scales-undo", project)).json()["ratings"]["given_since"] == 4
    answer = undo_conversion(api, project)

    assert (answer["scales"], answer["rpn_threshold"]) == (header["scales"], 130)
    assert [texts(later), texts(row, stage="residual")] == [("8", "3", "6"), ("H", "2", "8")]
    untouched = [one for one in standing(project) if one["failure_mode"] != later.pk and one["stage"] == "current"]
    assert untouched == [one for one in before if one["stage"] == "current"]
    assert api.post(url("api:scales-undo", project)).status_code == 409


@settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(tops=st.lists(st.integers(3, 9), min_size=1, max_size=3, unique=True))
def test_several_conversions_are_undone_one_by_one(api, project, rated, tops):
    states = []
    for top in tops:
        states.append((standing(project), Project.objects.values("scales", "rpn_threshold").get()))
        convert(api, project, top=top)

    for state in reversed(states):
        undo_conversion(api, project)
        assert (standing(project), Project.objects.values("scales", "rpn_threshold").get()) == state


def test_after_a_merge_of_members_an_undo_brings_back_the_rating_that_stayed(cast, api, project):
    row = add_row(cast.owner)
    rate(cast.expert, row, 7, 7, 7)
    rate(cast.facilitator, row, 8, 8, 8)
    convert(api, project, top=5)
    merged = api.post(url("api:member-merge", project, cast.expert), {"into": cast.facilitator.pk})

    undo_conversion(api, project)

    assert (merged.status_code, texts(row)) == (200, ("8", "8", "8"))


def test_going_back_to_ten_levels_by_a_preset_does_not_round_twice(cast, api, project):
    row = add_row(cast.owner, levels=(7, 2, 9))

    for name in ("5-level", "process"):
        api.patch(url("api:project-detail", project), {"scales": name})

    assert texts(row) == ("7", "2", "9")


def test_a_conversion_can_still_be_undone_in_an_imported_copy(api, project, rated):
    convert(api, project, top=4)

    copy = Project.objects.get(pk=imported(api, None, export(api, project, "json"), "pump.json")["project"])

    assert undo_conversion(api, copy)["rpn_threshold"] == 130
    assert texts(copy.failure_modes.get(number=2)) == ("8", "2", "9")


def test_ratings_that_were_meant_on_five_levels_can_keep_their_numbers(cast, api, project):
    row = add_row(cast.owner, levels=(5, 8, 3))
    refused = api.post(url("api:scales-convert", project), {"top": 5, "keep_numbers": True})
    assert "#1 Seal leaks has the ratings 5 / 8 / 3" in refused.json()["fields"]["keep_numbers"][0]

    rate(cast.owner, row, 5, 4, 3)
    convert(api, project, top=5, keep_numbers=True)
    later = add_row(cast.owner, "Valve sticks", (2, 2, 2))
    undo_conversion(api, project)

    assert (texts(row), texts(later)) == (("5", "4", "3"), ("2", "2", "2"))


@pytest.mark.parametrize("body", [{}, {"top": 2}, {"top": 5, "preset": "5-level"}, {"preset": "x"}])
def test_a_conversion_names_one_number_of_levels_or_one_preset(api, project, body):
    assert api.post(url("api:scales-convert", project), body).status_code == 400


def test_the_pages_preview_convert_tell_the_history_briefly_and_undo(cast, pages, project):
    row = add_row(cast.owner, MARKUP, (8, 2, 2))
    address = url("scale_preset", project)

    asked = pages.get(address, {"preset": "5-level"})
    assert "3 of 3 ratings change" in asked.text
    assert MARKUP not in asked.text
    done = pages.post(address, {"preset": "5-level", "version": asked.context["preview"]["version"]}, follow=True)

    assert "owner converted the scales from 10 to 5 levels" in done.text
    told = pages.get(url("history", project)).context["entries"][0]
    assert {line.label: line.after for line in told.lines} == {
        "Number of levels": "5",
        "Levels": "1 1 2 2 3 3 4 4 5 5",
        "Ratings reworded": "3",
    }
    assert texts(row) == ("4", "1", "1")
    assert "gets its old words back" in pages.get(url("undo_conversion", project)).text
    pages.post(url("undo_conversion", project))
    assert texts(row) == ("8", "2", "2")


def test_a_preview_that_the_scales_have_overtaken_is_not_carried_out(cast, api, pages, project):
    row = add_row(cast.owner, levels=(8, 2, 2))
    seen = fresh(cast.owner).project.version
    convert(api, project, top=7)

    page = pages.post(url("scale_preset", project), {"top": 5, "version": seen}, follow=True)

    assert "changed the scales after your preview, so nothing was done" in page.text
    assert texts(row) == ("6", "2", "2")


def shorten_as_the_first_release_did(owner):
    with writing(owner, owner.role) as write:
        write.change(write.project, {"scales": scales_to_data(default_scales(5))})


@pytest.mark.parametrize(("top", "expected"), [(None, ("4", "2", "1")), (8, ("6", "3", "2"))])
def test_a_deleted_row_that_the_first_release_left_on_ten_levels_comes_back_converted(
    cast, api, project, top, expected
):
    row = add_row(cast.owner, levels=(8, 4, 2))
    rows.delete(cast.owner, [row.pk])
    shorten_as_the_first_release_did(cast.owner)
    assert api.post(url("api:scales-undo", project)).status_code == 409
    if top:
        convert(api, project, top=top)

    assert api.post(url("api:failure-mode-restore", project), {"ids": [row.pk]}).status_code == 204
    assert texts(row) == expected


def test_undoing_an_import_after_a_conversion_brings_the_earlier_rating_back_converted(cast, api, project):
    row = add_row(cast.owner, levels=(8, 4, 2))
    form = Form(export(api, project))
    form[1, "Severity"] = 3
    done = imported(api, project, form.saved(), "pump.xlsx")
    convert(api, project, top=5)

    assert undo(api, done).status_code == 200
    assert scored(cast.owner, row)["severity"] == 4


def test_a_file_previewed_before_a_conversion_is_not_read_on_the_new_levels(api, project):
    waiting = upload(api, project, b"Failure mode,Severity,Occurrence,Detection\nLeaks,5,5,5\n", dry_run=True).json()
    convert(api, project, top=5)

    refused = api.post(url("api:import-confirm", project, waiting["id"]))

    assert "previewed on 10 levels" in refused.json()["detail"]
    assert not project.failure_modes.exists()


def test_a_workshop_under_way_moves_too_and_comes_back(cast, api, project):
    first, second = add_row(cast.owner), add_row(cast.owner, "Shaft breaks")
    room = Room(cast)
    room.round(first, {cast.expert: (7, 2, 9)})
    room.do("agree", severity=7, reason="Settled")
    room.open(second)
    room.vote(cast.expert, second, 9, 4, "H")

    def seen():
        topic = room.workshop.topics.get(failure_mode=first)
        pool = topic.rounds.get().result["pool"]
        return topic.severity, voted(pool), voted(room.read("live", cast.expert)["my_vote"])

    convert(api, project, top=5)
    assert seen() == ("4", (4, 1, 5), ("5", "2", "H"))
    undo_conversion(api, project)
    assert seen() == ("7", (7, 2, 9), ("9", "4", "H"))


def test_an_accepted_pool_still_agrees_with_the_worksheet(cast, api, project):
    row = add_row(cast.owner)
    room = Room(cast)
    room.round(row, {cast.expert: (2, 5, 5), cast.owner: (2, 5, 5), cast.facilitator: (4, 5, 5)})
    room.do("accept")

    convert(api, project, top=5)
    assert (room.workshop.topics.get().severity, scored(cast.owner, row)["severity"]) == ("1", 1)
    undo_conversion(api, project)
    assert room.workshop.topics.get().severity == "3"


@pytest.mark.parametrize("has_ended", [False, True])
def test_a_voter_who_is_sent_out_gets_their_earlier_rating_back_converted(cast, api, project, has_ended):
    row = add_row(cast.owner)
    rate(cast.expert, row, 4, 4, 4)
    room = Room(cast)
    room.round(row, {cast.expert: (9, 9, 9)})
    if has_ended:
        room.do("end")
    convert(api, project, top=5)

    room.remove(room.workshop.participants.get(member=cast.expert).pk)

    assert texts(row) == ("2", "2", "2")


def test_an_ended_workshop_keeps_its_own_levels(cast, api, project):
    row = add_row(cast.owner)
    room = Room(cast)
    room.round(row, {cast.expert: (7, 2, 9)})
    room.do("end")
    minutes = room.read("minutes")

    convert(api, project, top=5)

    assert room.read("minutes") == minutes


def test_naming_a_level_after_a_term_changes_no_rating(cast, api, pages, project):
    convert(api, project, preset="5-level")
    row, gone = add_row(cast.owner, levels=(3, 3, "H")), add_row(cast.owner, "Shaft breaks", (3, 3, "H?"))
    rows.delete(cast.owner, [gone.pk])
    before = scored(cast.owner, row)["scores"]

    save(pages, url("scales", project), **{"detection-2-name": "H"})

    assert (scored(cast.owner, row)["detection"], scored(cast.owner, row)["scores"]) == (4, before)
    assert texts(gone) == ("3", "3", "4?")
    assert rate(cast.expert, row, detection="H").detection == "2 - H"


@pytest.mark.parametrize("names", [{7: ""}, {7: "Grave", 3: "Major"}])
def test_a_bare_name_from_an_old_file_keeps_its_level_when_the_name_goes_or_moves(cast, pages, project, names):
    row = add_row(cast.owner, levels=(1, 1, 1))
    row.assessments.update(severity="Major")

    save(pages, url("scales", project), **{f"severity-{level}-name": name for level, name in names.items()})

    assert scored(cast.owner, row)["severity"] == 7


def test_editing_a_probability_says_which_ratings_it_moved(cast, pages, project):
    add_row(cast.owner, levels=(5, "1 in 200", 5))

    save(pages, url("scales", project), **{"occurrence-5-probability": "0.005", "occurrence-6-probability": "0.008"})

    assert "1 occurrence that was typed as a probability now falls" in pages.get(url("scales", project)).text


def test_a_file_with_an_occurrence_out_of_ten_gets_a_note_and_a_program_no_question(cast, api, project):
    sheet = b"Failure mode,Severity,Occurrence,Detection\nLeaks,8,7/10,4\nBreaks,8,3/1000,4\n"

    notes = [warning for warning in imported(api, project, sheet, "pump.csv")["warnings"] if "/" in warning["message"]]

    assert [note["cell"] for note in notes] == ["C2"]
    assert "70%, which is level 10. If level 7 is meant, write 7." in notes[0]["message"]
    body = {"failure_mode": project.failure_modes.last().pk, "occurrence": "7/10"}
    assert api_client(cast.expert).post(url("api:assessment-list", project), body).json()["occurrence"] == "7/10"


def test_the_preview_of_an_undo_counts_the_one_name_that_it_loses(cast, api, project):
    convert(api, project, top=5)
    projects.update(cast.owner, {"scales.detection.2.name": "Gauged"})

    preview = api.get(url("api:scales-undo", project)).text

    assert "The name of 1 level goes." in preview
    assert "The criteria of" not in preview
