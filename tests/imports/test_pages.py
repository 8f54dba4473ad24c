import json

import pytest

from risk.core import job_queue
from risk.imports.queries import loading
from risk.models import Project
from risk.models.imports import Import
from risk.rows.services import rows
from tests.imports.files import EXPERTS, SHEET, as_file, export, imported
from tests.support import MARKUP, page_client, url, work


def drop(pages, data, project=None, name="pump.csv"):
    address = url("imports", project) if project else url("import_new")
    return pages.post(address, {"file": as_file(data, name)}, follow=True)


def submit(pages, preview, button=None, **changes):
    """Send the preview's form as a browser would. Choices are given as their values."""
    form, body = preview.context["form"], {button: ""} if button else {}
    for field in form:
        changed = changes.get(field.name)
        body[field.html_initial_name] = field.value()
        body[field.name] = (
            field.value() if changed is None else changed if field.name == "name" else json.dumps(changed)
        )
    return pages.post(form.upload.get_absolute_url(), body, follow=True)


def roles(preview):
    return {column["letter"]: column["role"] for column in preview.context["preview"]["columns"]}


def test_a_drop_and_one_click_lead_to_the_top_risks_of_a_new_project(pages):
    preview = drop(pages, SHEET)
    assert ("3 new rows, 3 ratings" in preview.text, Project.objects.count()) == (True, 1)

    landed = submit(pages, preview, "confirm", name="Bilge pump")

    project = Project.objects.get(name="Bilge pump")
    assert landed.redirect_chain[-1][0] == url("overview", project)
    assert project.failure_modes.count() == 3


def test_a_warning_that_repeats_is_said_once_with_all_its_cells(pages):
    lines = [f"Leak {number},{severity},4,4" for number, severity in enumerate([5, 5, 5, 5, 5, 5, "?!", "?!", "?!"])]
    preview = drop(pages, "\n".join(["Failure mode,Severity,Occurrence,Detection", *lines]).encode())

    assert "1 thing to check" in preview.text
    assert ("<code>B8</code>" in preview.text, "(3 cells: B8, B9, B10)" in preview.text) == (True, True)


def test_a_second_click_imports_nothing_more(pages):
    preview = drop(pages, SHEET)

    for _ in range(2):
        submit(pages, preview, "confirm")

    assert [project.failure_modes.count() for project in Project.objects.all()] == [0, 3]


def test_a_role_given_to_one_column_is_taken_from_the_one_chosen_before(pages, project):
    preview = drop(pages, "Failure mode,S,O,D,Guess,Other guess\nLeak,8,4,6,7,5\n", project)

    preview = submit(pages, submit(pages, preview, column_E="severity"), column_F="severity")
    submit(pages, preview, "confirm")

    assert [roles(preview)[letter] for letter in "BEF"] == ["extra", "extra", "severity"]
    assert project.assessments.get().severity == "5"


def test_questions_are_answered_in_the_preview(pages):
    text = "Failure mode;S;O;D;Action;Due date\nDichtung löst sich;3;2;1;Prüfen;03/04/2027\n".encode("cp1252")
    preview = drop(pages, text)
    assert {field.name for field in preview.context["form"].question_fields()} == {"top", "day_first", "encoding"}

    preview = submit(pages, preview, top=5, day_first=False)
    assert {"top", "day_first", "delimiter"} <= {field.name for field in preview.context["form"].reading_fields()}
    submit(pages, preview, "confirm")

    project = Project.objects.last()
    assert (project.scales["top"], str(project.actions.get().due)) == (5, "2027-03-04")


def test_a_wrong_choice_can_be_taken_back(pages, project):
    preview = drop(pages, "Failure mode;S;O;D\nDichtung löst sich;8;2;1\n".encode("cp1252"), project)

    broken = submit(pages, preview, "confirm", encoding="utf-8")
    assert ('name="confirm"' in broken.text, project.failure_modes.count()) == (False, 0)
    submit(pages, broken, "confirm", encoding="cp1252")

    assert project.failure_modes.get().name == "Dichtung löst sich"


def test_a_sheet_that_is_not_understood_can_be_mapped_by_hand(pages, project):
    preview = drop(pages, "Foo,Bar\nSeal leaks,Worn lip\n", project)
    assert "no column of failure modes" in preview.text.lower()

    submit(pages, submit(pages, preview, column_A="name", column_B="cause"), "confirm")

    assert [(row.name, row.cause) for row in project.failure_modes.all()] == [("Seal leaks", "Worn lip")]


@pytest.mark.parametrize(("data", "said"), [(b"", "The file is empty"), (b"%PDF-1.7", "is a PDF")])
def test_an_unreadable_file_is_refused_where_another_can_be_dropped(pages, data, said):
    response = drop(pages, data)

    assert (response.status_code, said in response.text, "data-upload" in response.text) == (400, True, True)
    assert not Import.objects.exists()


def test_cancelling_keeps_nothing(pages):
    landed = submit(pages, drop(pages, SHEET), "discard")

    assert (landed.redirect_chain[-1][0], Import.objects.count(), Project.objects.count()) == ("/", 0, 1)


def test_after_stopping_a_big_file_its_empty_project_is_named_and_can_be_removed(pages, monkeypatch):
    monkeypatch.setattr(loading, "_QUICK_BYTES", 10)
    address = drop(pages, SHEET).redirect_chain[-1][0]
    job = Import.objects.get().job
    job_queue.cancel(job.member, job)

    stopped = pages.get(address)

    assert ("The new project is still empty." in stopped.text, Project.objects.count()) == (True, 2)
    submit(pages, stopped, "discard")
    assert Project.objects.count() == 1


def test_a_preview_is_its_uploaders_alone(pages, cast):
    address = drop(pages, SHEET).redirect_chain[-1][0]

    for wanted in (address, f"{url('import_new')}?upload={'9' * 5000}"):
        response = page_client(cast.facilitator).get(wanted, follow=True)
        assert ("has expired" in response.text, "Seal leaks" in response.text) == (True, False)


def test_a_files_text_stays_text(pages, project):
    quoted = '"' + MARKUP.replace('"', '""') + '"'
    text = f"Failure mode,S,O,D,Expert,{quoted}\n" + f"{quoted},8,4,{quoted},{quoted},{quoted}\nLeak,8,4,6,Design,x\n"
    preview = drop(pages, text, project, "<b>bold.csv")
    submit(pages, preview, "confirm")

    for page in (preview, pages.get(url("imports", project)), pages.get(Import.objects.get().get_absolute_url())):
        assert ("<img src=x" in page.text, "<b>bold" in page.text, "&lt;b&gt;bold" in page.text) == (False, False, True)


def test_undo_says_beforehand_which_rows_would_stay(pages, api, cast):
    done = imported(api, cast.project, SHEET)
    rows.update(cast.owner, [rows.Edit(cast.project.failure_modes.first().pk, {"cause": "Grit"})])

    before = pages.get(url("import", cast.project, done["id"]))
    after = pages.post(url("undo_import", cast.project, done["id"]), follow=True)

    assert "1 row has been edited, rated or commented on since, and stays" in before.text
    assert "2 rows were deleted" in after.text


def test_a_json_file_starts_a_project_under_its_own_name(pages, api, project):
    imported(api, project, SHEET)

    submit(pages, drop(pages, export(api, project, "json"), name="x.json"), "confirm")

    assert [(one.name, one.failure_modes.count()) for one in Project.objects.all()] == [("Pump", 3)] * 2


def test_a_big_file_shows_progress_at_each_step(pages, monkeypatch):
    monkeypatch.setattr(loading, "_QUICK_BYTES", 10)
    reading = drop(pages, SHEET, name="Bilge PFMEA.csv")
    work()

    importing = submit(pages, pages.get(reading.redirect_chain[-1][0]), "confirm")
    work()
    landed = pages.get(importing.redirect_chain[-1][0], follow=True)

    project = Project.objects.get(kind="process")
    assert ("<progress" in reading.text, "<progress" in importing.text) == (True, True)
    assert (landed.redirect_chain[-1][0], project.failure_modes.count()) == (url("overview", project), 3)


def test_a_corrected_column_is_remembered_for_the_next_file_with_these_headers(pages):
    submit(pages, drop(pages, SHEET), "confirm", column_H="function")
    moved = "".join(f",{line}\n" for line in SHEET.replace("Seal", "Hose").splitlines())

    preview = drop(pages, moved, name="hose.csv")
    changed = submit(pages, preview, column_D="ignore")

    assert (roles(preview)["I"], "choices that were made for pump.csv" in preview.text) == ("function", True)
    assert (roles(changed)["I"], roles(changed)["D"]) == ("function", "ignore")
    assert roles(drop(pages, SHEET.replace("Plant", "Site")))["H"] == "extra"


def test_a_correction_is_shared_within_a_project_only(pages, cast):
    submit(pages, drop(pages, SHEET, cast.project), "confirm", column_H="function")
    theirs = page_client(cast.facilitator)

    assert (roles(drop(theirs, SHEET, cast.project))["H"], roles(drop(theirs, SHEET))["H"]) == ("function", "extra")


def test_the_preview_asks_who_is_who(pages, cast):
    preview = drop(pages, EXPERTS.replace("Design", MARKUP.replace('"', "").replace(",", "")), cast.project)

    submit(pages, submit(pages, preview, person_0="me"), "confirm", person_1=cast.expert.pk)

    assert "<script>" not in preview.text
    assert [one.assessments.count() for one in cast.project.members.all()] == [2, 0, 2, 0]


def test_a_rating_sheet_on_the_project_list_links_to_its_project(pages, api, project):
    imported(api, project, SHEET)

    preview = drop(pages, export(api, project, "rating-sheet"), name="mine.xlsx")

    assert f'<a href="{url("imports", project)}">Go to Import in Pump</a>' in preview.text


def test_a_scale_that_runs_the_other_way_can_be_named_and_is_remembered_in_its_project(pages, cast):
    submit(pages, drop(pages, SHEET, cast.project), "confirm", reversed="detection")

    assert cast.project.assessments.first().detection == "5"
    assert "No changes" in drop(pages, SHEET, cast.project).text
    assert drop(pages, SHEET).context["preview"]["reversed"] == "none"


def test_a_question_about_a_column_is_answered_in_the_preview(pages):
    preview = drop(pages, "Failure mode;S (output);S (safety);O;D\nLeak;1;8;3;4\nBreak;2;9;2;7\nJam;1;6;5;3\n")

    answered = submit(pages, preview, asked_column_C="severity")

    assert [question["option"] for question in preview.context["preview"]["questions"]] == ["column_C"]
    assert (roles(answered)["C"], answered.context["preview"]["questions"]) == ("severity", [])


def test_an_assumed_answer_that_was_let_stand_is_not_asked_again(pages, project):
    text = "Failure mode;S (output);S (safety);O;D\nLeak;1;4;3;4\nBreak;2;5;2;3\nJam;1;3;5;3\n"
    first = drop(pages, text, project)
    submit(pages, first, "confirm")

    asked = [
        [one["option"] for one in page.context["preview"]["questions"]] for page in (first, drop(pages, text, project))
    ]

    assert (sorted(asked[0]), asked[1]) == (["column_C", "top"], ["skip_known"])


@pytest.mark.parametrize("is_big", [False, True])
def test_what_someone_changed_after_the_preview_is_shown_before_it_is_replaced(pages, api, cast, monkeypatch, is_big):
    imported(api, cast.project, SHEET)
    row = cast.project.failure_modes.first()
    preview = drop(pages, SHEET.replace("Oil on the floor", "Fire"), cast.project)
    rows.update(cast.facilitator, [rows.Edit(row.pk, {"effect": "Slip"})])
    Import.objects.update(is_big=is_big)

    submit(pages, preview, "confirm")
    work()
    again = pages.get(preview.context["upload"].get_absolute_url())

    assert (cast.project.failure_modes.first().effect, "changed in the project too" in again.text) == ("Slip", True)
    submit(pages, again, "confirm")
    work()
    assert cast.project.failure_modes.first().effect == "Fire"
