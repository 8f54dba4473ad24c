import pytest

from risk.accounts.services import members
from risk.core import scoreboard
from risk.models import Job, Project
from risk.revisions.services import copies, revisions
from risk.rows.services import rows
from tests.documents import whole
from tests.support import add_row, api_client, fresh, rate, url, work


def copy(who, project, **order):
    return api_client(who).post(url("api:copy-list", project), {"name": "Next pump", **order}, format="json")


def made(response):
    assert response.status_code == 201, response.data
    work()
    return Project.objects.get(pk=response.data["id"])


def scores(project, stage="current"):
    return scoreboard.of_project(Project.objects.get(pk=project.pk), stage).scores.rows()


def test_a_copy_has_the_analysis_and_its_scores_but_none_of_its_past(cast, project):
    whole.fill(cast)

    new = made(copy(cast.facilitator, project))

    assert (new.name, new.aggregation, new.customer) == ("Next pump", "envelope", "Ü")
    assert list(new.failure_modes.values_list("number", flat=True)) == [1, 3, 2]
    assert new.failure_modes.first().item.parent.name == "Pump"
    assert [scores(new, stage) for stage in ("current", "residual")] == [scores(project), scores(project, "residual")]
    assert (new.actions.count(), new.risk_plans.get().readings.count()) == (3, 1)
    assert (new.revisions.count(), new.comments.count(), new.workshops.count()) == (0, 0, 0)
    assert new.changes.values_list("verb", "after").first() == ("copied", {"copy_of": "Pump"})


def test_only_the_copier_has_access_and_they_keep_their_own_ratings_and_weight(cast, project):
    row = add_row(cast.owner, levels=(8, 8, 8))
    rate(cast.facilitator, row, 2, 2, 2)
    members.update(cast.owner, cast.facilitator.pk, {"weight": 3})
    work()

    new = made(copy(cast.facilitator, project))

    assert list(new.members.values_list("name", "role", "user", "weight")) == [
        ("facilitator", "owner", cast.facilitator.user_id, 3),
        ("owner", "expert", None, 1),
    ]
    assert new.members.first().assessments.get().severity == "2"
    assert scores(new) == scores(project)


def test_a_copy_of_a_revision_is_the_project_as_it_was(cast, project):
    row = add_row(cast.owner, levels=(8, 4, 6))
    revision = revisions.freeze(cast.owner, {"label": "A"})
    rows.delete(cast.owner, [row.pk])

    new = made(copy(cast.viewer, project, revision=revision.pk))

    assert [one["scores"]["rpn"]["value"] for one in scores(new)] == [192]


def test_a_copy_may_leave_the_ratings_and_actions_behind(cast, project):
    whole.fill(cast)

    new = made(copy(cast.owner, project, ratings=False, actions=False))

    assert (new.failure_modes.count(), new.members.count()) == (3, 1)
    assert (new.assessments.count(), new.actions.count()) == (0, 0)
    assert (new.risk_plans.get().triggered_at, new.risk_plans.get().metric) == (None, "metric")


def test_copying_is_no_way_around_blind_rating(cast, project):
    add_row(cast.owner, "Unseen", (9, 9, 9))
    rate(cast.expert, add_row(cast.owner, "Seen", (4, 4, 4)), 2, 2, 2)

    new = made(copy(cast.expert, project))

    assert [one["severity"] for one in scores(new)] == [None, 3]


def test_an_id_in_an_imported_revision_is_never_taken_for_the_copier(cast):
    add_row(cast.owner, levels=(8, 4, 6))
    revisions.freeze(cast.owner, {"label": "A"})
    data = whole.parsed(cast.owner)
    contents = data["revisions"][0]["contents"]
    # The id that the importer's membership is about to get.
    contents["members"][0]["id"] = contents["assessments"][0]["member"] = cast.viewer.pk + 1
    owner = whole.imported(cast.outsider, data)
    assert owner.pk == cast.viewer.pk + 1

    new = made(copy(owner, owner.project, revision=owner.project.revisions.get().pk))

    assert new.assessments.get().member.user is None


def test_a_large_copy_is_made_by_a_worker(cast, api, pages, project, monkeypatch):
    monkeypatch.setattr(copies, "COPIED_AT_ONCE", 0)
    add_row(cast.owner, levels=(8, 4, 6))

    response = copy(cast.owner, project)
    assert (response.status_code, Project.objects.count()) == (202, 1)
    progress = url("copy_progress", project, response.data["id"])
    assert "Copying" in pages.get(progress).text
    work()

    new = Project.objects.get(pk=api.get(response["Location"]).data["project"])
    assert scores(new) == scores(project)
    assert pages.get(progress).url == new.get_absolute_url()
    assert api_client(cast.viewer).get(response["Location"]).data["project"] is None


def test_someone_removed_before_the_worker_starts_gets_no_copy(cast, project, monkeypatch):
    monkeypatch.setattr(copies, "COPIED_AT_ONCE", -1)
    job = copies.start(fresh(cast.viewer), copies.CopyOptions("Next pump"))
    members.remove(cast.owner, cast.viewer.pk)

    work()

    assert (Job.objects.get(pk=job.pk).status, Project.objects.count()) == ("failed", 1)


@pytest.mark.parametrize("order", [{"name": ""}, {"name": "x" * 201}, {"revision": 999}])
def test_a_bad_order_is_refused_by_name(cast, project, order):
    assert list(copy(cast.owner, project, **order).data["fields"]) == list(order)
    assert Project.objects.count() == 1
