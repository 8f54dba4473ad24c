import pytest

from risk.accounts.services import members, merging_members
from risk.projects.services import projects
from tests.imports.files import Form, counts, export, imported, undo, upload, warnings
from tests.support import add_row, api_client, rate, url


@pytest.fixture
def rows(cast):
    return [add_row(cast.owner, name, levels=(9, 9, 9)) for name in ("Seal leaks", "Shaft breaks")]


@pytest.fixture
def expert(cast):
    return api_client(cast.expert)


def filled_in(api, project, name=None, **query):
    form = Form(export(api, project, "rating-sheet", **query))
    prefix = "Residual " if query.get("stage") else ""
    for factor, text in {"severity": "7", "occurrence": "1 in 200", "detection": "2-4"}.items():
        form[1, f"{prefix}{factor}".capitalize()] = text
    form[1, "Rationale"] = "Seen on the rig"
    if name:
        form.sheet["B3"] = name
    return form.saved()


def given(member):
    return [(one.stage, *one.ratings.values(), one.rationale) for one in member.assessments.standing()]


@pytest.mark.parametrize("query", [{}, {"stage": "residual"}])
def test_an_expert_fills_in_their_sheet_uploads_it_and_can_undo_that(expert, cast, rows, query):
    done = imported(expert, cast.project, filled_in(expert, cast.project, **query), "mine.xlsx")

    assert counts(done) == {"updated": 1, "ratings": 1, "unchanged": 1}
    assert given(cast.expert) == [(query.get("stage", "current"), "7", "1 in 200", "2-4", "Seen on the rig")]
    assert undo(expert, done).status_code == 200
    assert given(cast.expert) == []


def test_a_sheet_holds_only_its_own_experts_ratings_in_cells_that_stay_text(expert, cast, rows):
    rate(cast.expert, rows[1], 3, 2, "4?")

    form = Form(export(expert, cast.project, "rating-sheet"))

    assert [form[row, "Detection"] for row in (1, 2)] == [None, "4?"]
    assert form.cell(1, "Detection").number_format == "@"
    assert (form.sheet["B3"].value, form.book.sheetnames) == ("expert", ["Rating sheet", "Scales"])


def test_an_old_sheet_keeps_what_the_expert_has_rated_online_since(expert, cast, rows):
    rate(cast.expert, rows[1], 3, 3, 3)
    data = filled_in(expert, cast.project)
    rate(cast.expert, rows[1], 5)

    imported(expert, cast.project, data, "mine.xlsx")

    assert given(cast.expert)[0] == ("current", "5", "3", "3", "")


def test_a_facilitator_uploads_a_members_sheet_for_them(api, cast, rows):
    imported(api, cast.project, filled_in(api, cast.project, member=cast.expert.pk), "theirs.xlsx")

    assert given(cast.expert)[0][1] == "7"
    assert {rating[1] for rating in given(cast.owner)} == {"9"}


def test_a_sheet_that_lost_its_heading_and_a_column_is_still_its_experts(api, cast, rows):
    form = Form(filled_in(api, cast.project, member=cast.expert.pk))
    form.sheet["A3"], form.sheet["B3"], form[0, "Rationale"], form[1, "Rationale"] = None, None, None, None

    imported(api, cast.project, form.saved(), "theirs.xlsx")

    assert given(cast.expert) == [("current", "7", "1 in 200", "2-4", "")]


def test_a_new_name_on_the_sheet_becomes_a_member_once(api, cast, rows):
    data = filled_in(api, cast.project, "Supplier quality", member=0)

    imported(api, cast.project, data, "theirs.xlsx")
    again = imported(api, cast.project, data, "theirs.xlsx")

    assert len(given(cast.project.members.get(name="Supplier quality"))) == 1
    assert counts(again) == {"unchanged": 2}


def test_a_sheet_with_no_name_asks_whose_it_is(api, cast, rows):
    data = filled_in(api, cast.project, member=0)

    refused = upload(api, cast.project, data, "theirs.xlsx").json()
    imported(api, cast.project, data, "theirs.xlsx", expert="expert")

    assert [question["option"] for question in refused["questions"]] == ["expert"]
    assert len(given(cast.expert)) == 1


def test_an_expert_neither_gets_nor_uploads_anothers_sheet(api, expert, cast, rows):
    address = url("api:export", cast.project, "rating-sheet")
    own = filled_in(expert, cast.project)

    assert expert.get(address, {"member": cast.owner.pk}).status_code == 403
    assert api_client(cast.viewer).get(address).status_code == 403
    assert upload(expert, cast.project, filled_in(api, cast.project), dry_run=True).status_code == 403
    assert upload(expert, cast.project, own, expert="owner", dry_run=True).status_code == 403
    assert upload(expert, cast.project, export(expert, cast.project), dry_run=True).status_code == 403


def test_another_projects_sheet_is_refused(api, cast, rows):
    other = projects.create(cast.owner.user, {"name": "Fan"})
    add_row(other)
    data = filled_in(api, cast.project)

    for target in (other.project, None):
        refused = upload(api, target, data).json()
        assert "rating sheet of the project Pump" in refused["detail"]
        assert refused["origin"] == {"id": cast.project.pk, "name": "Pump"}
    assert "Pump" not in upload(api_client(cast.outsider), None, data).text


def test_what_cannot_be_used_is_reported(expert, cast, rows):
    form = Form(export(expert, cast.project, "rating-sheet"))
    form[1, "Severity"], form[1, "Occurrence"], form[2, "Rationale"] = "11", "4", "No idea"
    form[3, "Failure mode"], form[3, "Severity"] = "My own row", "5"

    done = imported(expert, cast.project, form.saved(), "mine.xlsx")

    assert given(cast.expert) == [("current", "", "4", "", "")]
    for said in ("Severity 11 is outside the scale", "has no rating", "is not in the worksheet"):
        assert said in warnings(done)


def test_a_sheet_that_was_sorted_without_its_key_changes_only_what_was_typed(api, cast):
    first, second = (add_row(cast.owner, name, levels=(level, 2, 2)) for name, level in (("Leak", 3), ("Break", 4)))
    form = Form(export(api, cast.project, "rating-sheet"))
    rate(cast.owner, first, 9)
    form.reorder([2, 1], ["Kite key"])
    form[1, "Detection"] = "8"

    done = imported(api, cast.project, form.saved(), "mine.xlsx")

    assert [(one["number"], one["after"]) for one in done["changes"]] == [(second.number, "8")]


@pytest.mark.parametrize("member", ["own", "unnamed"])
def test_a_cell_that_is_emptied_again_withdraws_its_rating(api, cast, rows, member):
    query = {"member": cast.expert.pk if member == "own" else 0}
    form = Form(filled_in(api, cast.project, "expert", **query))
    imported(api, cast.project, form.saved(), "theirs.xlsx")
    form[1, "Occurrence"], form[1, "Severity"] = None, "8"

    done = imported(api, cast.project, form.saved(), "theirs.xlsx")

    assert given(cast.expert) == [("current", "8", "", "2-4", "Seen on the rig")]
    assert not any(change["clashes"] for change in done["changes"])


def test_a_fresh_unnamed_sheet_withdraws_nothing(api, cast, rows):
    imported(api, cast.project, filled_in(api, cast.project, "expert", member=0), "theirs.xlsx")
    form = Form(export(api, cast.project, "rating-sheet", member=0))
    form.sheet["B3"], form[2, "Severity"] = "expert", "3"

    imported(api, cast.project, form.saved(), "theirs.xlsx")

    assert [rating[1] for rating in given(cast.expert)] == ["7", "3"]


def fill(form, line, *values):
    for header, value in zip(("Severity", "Occurrence", "Detection"), values, strict=True):
        form[line, header] = value


@pytest.mark.parametrize("left_behind", [["Kite no."], ["Kite no.", "Kite key"], ["Kite key"]])
def test_ratings_follow_the_texts_of_a_sheet_that_was_sorted_in_part(expert, cast, filled, left_behind):
    form = Form(export(expert, filled, "rating-sheet"))
    form.reorder([3, 1, 2], left_behind)
    fill(form, 1, 2, 2, 2)

    imported(expert, filled, form.saved(), "mine.xlsx")

    assert cast.expert.assessments.get().failure_mode.name == "Winding burns"


def test_a_sheet_is_known_after_its_expert_was_merged_into_another(api, cast, filled, send):
    shift = members.add_without_account(cast.owner, "Night shift")
    form = Form(export(api, filled, "rating-sheet", member=shift.pk))
    fill(form, 1, 3, 3, 3)
    fill(form, 2, 4, 4, 4)
    send(form)
    merging_members.merge(cast.owner, shift.pk, cast.expert.pk)
    rate(cast.expert, filled.failure_modes.first(), 8, 3, 3)
    fill(form, 2, None, None, None)

    send(form)

    assert given(cast.expert) == [("current", "8", "3", "3", "")]
