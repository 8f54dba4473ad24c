import io
import json
import zipfile

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from risk.accounts.services import members
from risk.actions.services import actions
from risk.core import scoreboard
from risk.documents import capture, packing, score_sheet
from risk.documents.snapshot import Snapshot
from risk.models import Job
from risk.models.revisions import Revision
from risk.projects.services import projects
from risk.revisions.services import revisions
from risk.rows.services import items, rows
from scoring.models import Run
from tests.documents import whole
from tests.support import MARKUP, add_row, api_client, fresh, page_client, rate, url, work

PARTS = ("detail", "settings", "ranking", "assessments", "actions", "software-risks")


def freeze(api, project, label="A"):
    response = api.post(url("api:revision-list", project), {"label": label}, format="json")
    assert response.status_code == 201, response.data
    return response.data["id"]


def read(api, project, revision, part, **query):
    return api.get(url(f"api:revision-{part}", project, revision), query)


def rpns(api, project, revision, **query):
    return [row["scores"]["rpn"]["value"] for row in read(api, project, revision, "ranking", **query).data["results"]]


@pytest.fixture
def by_a_worker(monkeypatch):
    monkeypatch.setattr(revisions, "SCORED_AT_ONCE", 0)


def test_frozen_scores_are_those_of_the_frozen_ratings_while_the_stored_ones_are_behind(cast, api, project):
    row = add_row(cast.owner, levels=(2, 2, 2))
    work()
    rate(cast.owner, row, 8, 4, 6)

    revision = freeze(api, project)

    assert not scoreboard.status(fresh(cast.owner).project).current
    assert rpns(api, project, revision) == [192]


@pytest.mark.parametrize("settings", [{}, {"require_approval": True}, {"aggregation": "median", "rules": []}])
def test_frozen_scores_are_the_projects_own_by_every_method_and_at_both_stages(cast, settings):
    whole.fill(cast)
    projects.update(cast.owner, settings)
    work()
    owner = fresh(cast.owner)

    frozen = Snapshot.of(owner, revisions.freeze(owner, {"label": "C"}))

    assert frozen.scores().values("criticality")[0] == pytest.approx(0.5 * 0.4 * 1e-5 * 2000)
    assert frozen.scores_as_data() == Snapshot.with_stored_scores(owner).scores_as_data()
    board = scoreboard.for_member(owner)
    assert frozen.scores().order("tifn") == board.scores.order("tifn").tolist()
    assert frozen.scores().entry(0)["scores"]["tifn"] == board.scores.rows([0])[0]["scores"]["tifn"]


def test_a_large_revision_is_scored_by_a_worker_and_an_edit_meanwhile_stays_out(cast, api, project, by_a_worker):
    row = add_row(cast.owner, levels=(8, 4, 6))
    revision = freeze(api, project)
    rate(cast.owner, row, 2, 2, 2)

    assert read(api, project, revision, "detail").data["is_scored"] is False
    assert read(api, project, revision, "ranking").status_code == 409
    assert api.post(url("api:revision-approve", project, revision)).status_code == 409
    assert "Working out the scores" in page_client(cast.viewer).get(url("revision", project, revision)).text
    assert Snapshot.of(cast.owner, Revision.objects.get()).scores().values("rpn") == [192]
    work()
    assert rpns(api, project, revision) == [192]


def test_stopping_its_scoring_says_that_the_revision_is_kept(cast, api, pages, project, by_a_worker):
    add_row(cast.owner, levels=(8, 4, 6))
    revision = freeze(api, project)

    api.post(url("api:job-cancel", project, Job.objects.get()))

    assert "cancelled this. The revision is kept" in pages.get(url("revision", project, revision)).text


def test_scoring_can_be_tried_again_after_a_worker_gave_up(cast, api, pages, project, by_a_worker, monkeypatch):
    add_row(cast.owner, levels=(8, 4, 6))
    revision = freeze(api, project)
    with monkeypatch.context() as broken:
        broken.setattr(score_sheet, "compute", lambda contents: 1 / 0)
        work()
    assert "Try again" in pages.get(url("revision", project, revision)).text

    pages.post(url("score_revision", project, revision))
    api.post(url("api:revision-score", project, revision))
    work()

    assert rpns(api, project, revision) == [192]
    assert Job.objects.filter(kind=revisions.JOB).count() == 2


def test_a_write_while_the_picture_is_taken_has_it_taken_again(cast, monkeypatch):
    row, analysis, edits = add_row(cast.owner, levels=(2, 2, 2)), capture.analysis, [(8, 4, 6)]

    def interrupted(project):
        found = analysis(project)
        while edits:
            rate(cast.owner, row, *edits.pop())
        return found

    monkeypatch.setattr(capture, "analysis", interrupted)

    assert Snapshot.of(cast.owner, revisions.freeze(cast.owner, {"label": "A"})).scores().values("rpn") == [192]
    edits.append((3, 3, 3))
    assert Snapshot.of(cast.owner).scores().values("rpn") == [27]


def test_nothing_done_later_alters_a_revision(cast, api, project):
    whole.fill(cast)
    revision = project.revisions.get(label="B")
    before = [read(api, project, revision, part).json() for part in PARTS]
    leak = project.failure_modes.get(number=1)

    rate(cast.owner, leak, 1, 1, 1)
    rows.update(cast.owner, [rows.Edit(leak.pk, {"name": "Renamed", "extra": {"Line": "9"}})])
    rows.delete(cast.owner, [project.failure_modes.get(number=2).pk])
    actions.delete(cast.owner, leak.actions.first())
    items.delete(cast.owner, leak.item)
    members.update(cast.owner, cast.expert.pk, {"weight": 9})
    members.remove(cast.owner, cast.expert.pk)
    projects.update(cast.owner, {"name": "Other", "aggregation": "worst", "fmeca": False, "main_method": "rpn"})
    Run.objects.all().delete()

    assert [read(api, project, revision, part).json() for part in PARTS] == before
    assert before[2]["results"][0]["name"] == "Seal leaks"
    assert before[5]["results"][0]["readings"][0]["value"] == 2


def test_the_model_refuses_to_change_or_delete_a_revision(cast):
    revision = revisions.approve(cast.owner, revisions.freeze(cast.owner, {"label": "A"}))
    found = Revision.objects.all()

    for attempt in (revision.save, revision.delete, found.delete, lambda: found.update(label="B")):
        with pytest.raises(TypeError):
            attempt()
    assert found.update(scores=b"", summary={}) == 0
    assert found.update(approved_by="", approved_at=None, approval_note="") == 0


def test_an_approval_has_a_name_and_a_time_and_is_given_once(cast, api, project):
    revision = freeze(api, project)
    address = url("api:revision-approve", project, revision)

    approved = api_client(cast.facilitator).post(address, {"note": "Released"}, format="json").data
    again = api.post(address)

    assert (approved["approved_by"], approved["approval_note"]) == ("facilitator", "Released")
    assert approved["approved_at"] >= approved["created_at"]
    assert (again.status_code, again.data["detail"]) == (409, "facilitator has approved this revision already.")
    history = project.changes.filter(entity="revision").values_list("verb", "actor", "label")
    assert list(history) == [("approved", "facilitator", "A"), ("froze", "owner", "A")]


@pytest.mark.parametrize("label", ["", "  ", "x" * 101, "a\0", "rev  A", None, ["A"]])
def test_a_bad_or_used_label_is_refused_by_name(api, project, label):
    freeze(api, project, "Rev A")

    response = api.post(url("api:revision-list", project), {"label": label}, format="json")

    assert (response.status_code, list(response.data["fields"])) == (400, ["label"])
    assert project.revisions.count() == 1


def test_the_page_keeps_what_was_typed_when_the_label_is_taken(cast, pages, project):
    revisions.freeze(cast.owner, {"label": "A"})

    page = pages.post(url("revisions", project), {"label": "A", "note": "A long note"}).text

    assert "already" in page
    assert 'value="A long note"' in page


def test_an_archived_project_is_not_frozen_but_its_revisions_are_read(cast, api, project):
    revision = freeze(api, project)
    projects.set_archived(cast.owner, True)

    assert api.post(url("api:revision-list", project), {"label": "B"}, format="json").status_code == 409
    assert read(api, project, revision, "ranking").status_code == 200


def test_another_projects_revision_is_not_found(cast, api, pages, project):
    elsewhere = revisions.freeze(projects.create(cast.owner.user, {"name": "Other"}), {"label": "A"})

    assert {read(api, project, elsewhere, part).status_code for part in PARTS} == {404}
    assert pages.get(url("revision", project, elsewhere)).status_code == 404
    assert read(api, project, freeze(api, project), "compare", **{"with": elsewhere.pk}).status_code == 400


def test_a_revisions_rows_can_be_searched_staged_and_ranked_by_another_method(cast, api, project):
    rate(cast.owner, add_row(cast.owner, "Rare", (10, 1, 10), cause="Porous casting"), 10, 1, 2, stage="residual")
    add_row(cast.owner, "Frequent", (2, 10, 2))
    revision = freeze(api, project)

    assert rpns(api, project, revision) == [40, 100]
    assert rpns(api, project, revision, method="rpn") == [100, 40]
    assert rpns(api, project, revision, stage="residual") == [20, None]
    assert rpns(api, project, revision, q="CASTING rare") == [100]
    assert read(api, project, revision, "assessments", row_number=2).data["count"] == 1
    assert list(read(api, project, revision, "ranking", method="criticality").data["fields"]) == ["method"]


def test_blind_rating_holds_in_every_view_of_a_revision(cast, project):
    row = add_row(cast.owner)
    empty = revisions.freeze(cast.owner, {"label": "Empty"})
    rate(cast.owner, row, 9, 7, 5, rationale="My private reason")
    revision = revisions.freeze(cast.owner, {"label": "A"})
    work()
    api, pages = api_client(cast.expert), page_client(cast.expert)

    assert rpns(api, project, revision) == [None]
    assert read(api, project, revision, "assessments").data["count"] == 0
    summary = read(api, project, revision, "detail").data["summary"]
    assert (summary["urgent"], summary["totals"]["rpn"]) == (0, None)
    for other in (revision.pk, "now"):
        assert read(api, project, empty, "compare", **{"with": other}).data["results"] == []
    assert "private" not in pages.get(url("revision_row", project, revision, 1)).text

    rate(cast.expert, row, 1, 1, 1)
    assert read(api, project, revision, "detail").data["summary"]["totals"]["rpn"] == 315
    assert "private" in pages.get(url("revision_row", project, revision, 1)).text


def addresses(project, revision):
    of_revision = (url(name, project, revision) for name in ("revision", "revision_actions", "compare_revision"))
    return [url("revisions", project), url("revision_row", project, revision, 1), *of_revision]


def test_users_text_stays_text_on_every_page(cast, pages, project):
    row = add_row(cast.owner, MARKUP, (5, 5, 5), extra={MARKUP: MARKUP})
    actions.create(cast.owner, [{"failure_mode": row, "description": MARKUP, "owner": MARKUP}])
    revision = revisions.approve(cast.owner, revisions.freeze(cast.owner, {"label": MARKUP, "note": MARKUP}), MARKUP)
    rows.update(cast.owner, [rows.Edit(row.pk, {"cause": MARKUP})])
    work()

    for address in [*addresses(project, revision), url("overview", project), url("copy_project", project)]:
        page = pages.get(address).text
        assert "&lt;img" in page
        assert "<img src=x" not in page
        assert "\\u003Cimg" not in page, "Plotly would read it as a tag"


def test_the_pages_make_no_more_queries_for_more_rows_and_revisions(cast, pages, project):
    def queries(label, count):
        for _ in range(count):
            row = add_row(cast.owner, levels=(5, 5, 5), item=items.by_name(cast.owner, ["Seal"])["Seal"])
            actions.create(cast.owner, [{"failure_mode": row, "description": "Test", "owner": cast.expert}])
            revision = revisions.freeze(cast.owner, {"label": f"{label}{row.number}"})
        work()
        pages.get(url("revisions", project))
        with CaptureQueriesContext(connection) as made:
            assert {pages.get(address).status_code for address in addresses(project, revision)} == {200}
        return len(made)

    assert queries("A", 2) == queries("B", 5)


def stored(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in parts.items():
            archive.writestr(f"{name}.json", json.dumps(data))
    return buffer.getvalue()


def test_a_revision_stored_in_version_1_opens_with_the_scores_that_it_had(cast, api, pages, project):
    """The sample's RPN is not what today's methods give, and one of its methods is gone: neither may matter."""
    sample = json.loads(whole.VERSION_1.read_text(encoding="utf-8"))["revisions"][0]
    contents, scores = (stored({"format_version": 1, **sample[name]}) for name in ("contents", "scores"))
    counts = dict.fromkeys(("unrated", "high_priority", "low_priority", "urgent"), 0)
    summary = counts | {"rows": 1, "medium_priority": 1, "totals": {"rpn": 191}, "has_lone_voices": True}
    revision = project.revisions.create(
        label="A", created_by="owner", contents=contents, scores=scores, summary=summary
    )

    [row] = read(api, project, revision, "ranking", method="retired").data["results"]

    assert (row["name"], row["item"], row["scores"]["rpn"]["value"]) == ("Seal leaks", "Seal", 191)
    assert {pages.get(address).status_code for address in addresses(project, revision)} == {200}


def test_a_revision_from_a_newer_release_is_refused_in_words(api, project):
    newer = stored({"format_version": packing.VERSION + 1})
    revision = project.revisions.create(label="A", created_by="owner", contents=newer)

    response = read(api, project, revision, "settings")

    assert (response.status_code, "newer release" in response.data["detail"]) == (409, True)
