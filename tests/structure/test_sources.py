"""A design's failure as the effect of a process's row."""

import json

import pytest

from risk.core.errors import Invalid
from risk.documents import reader
from risk.models import Member, Role
from risk.projects.services import deletion, projects
from risk.revisions.services import document_loader, revisions
from risk.structure.services import failures, sourcing
from tests.documents import whole
from tests.structure import pump
from tests.support import add_row, api_client, fresh, page_client, url, work

SECRETS = ("Secret design", "Seal leaks", "Seal weeps", "severity there")


@pytest.fixture
def designer(cast):
    """The process's owner, in a design that the rest of the cast is not in."""
    return projects.create(cast.owner.user, {"name": "Secret design"})


@pytest.fixture
def design(designer):
    return pump.build(designer)


@pytest.fixture
def row(cast):
    return add_row(cast.owner, "Seal is fitted askew", (7, 3, 3), effect="Scrap")


def sources(client, project):
    return client.get(url("api:failure-source-list", project)).json()["results"]


def test_it_becomes_the_effect_of_the_modes_causes_and_shows_the_severity_there(pages, api, cast, project, design, row):
    other = add_row(cast.owner, row.name, effect="Scrap", cause="No guide")
    work()

    page = pages.post(
        url("effect_source", project, row), {"original": design.leaks.pk, "was": "Scrap"}, follow=True
    ).text

    assert pump.texts(row)[0] == pump.texts(other)[0] == "Seal leaks"
    assert "Its severity there is 5, and here it is 7." in page
    original = {"id": design.leaks.pk, "project": design.leaks.project_id, "number": 3, "text": "Seal leaks"}
    assert sources(api, project) == [
        {"id": row.effect_failure_id, "state": "unchanged", "original": original, "severity": 5}
    ]


def test_naming_it_again_uses_the_same_failure(api, project, design, row):
    sent = {"original": design.leaks.pk, "failure_modes": [row.pk]}

    first, second = (api.post(url("api:failure-source-list", project), sent).json() for _twice in range(2))

    assert (first, project.failures.count()) == (second, 1)


def test_an_effect_that_someone_else_changed_is_not_replaced_unawares(pages, project, design, row):
    answer = pages.post(url("effect_source", project, row), {"original": design.leaks.pk, "was": "Rework"})

    assert "Someone else changed this row" in answer.text
    assert pump.texts(row)[0] == "Scrap"


@pytest.mark.parametrize(("take", "wording"), [(True, "Seal weeps"), (False, "Seal leaks")])
def test_a_reworded_source_gives_a_notice_until_it_is_reviewed(
    pages, api, cast, project, designer, design, row, take, wording
):
    own = sourcing.name_as_effect(cast.owner, design.leaks.pk, [row.pk])
    failures.update(designer, design.leaks.pk, {"text": "Seal weeps"})

    assert (pump.texts(row)[0], sources(api, project)[0]["state"]) == ("Seal leaks", "reworded")
    assert "has changed in another project" in pages.get(url("overview", project)).text
    assert "has been reworded" in pages.get(url("failure_mode", project, row)).text

    assert (
        api.post(url("api:failure-source-follow", project, own), {"take_wording": take}).json()["state"] == "unchanged"
    )
    assert pump.texts(row)[0] == wording
    assert "has changed in another project" not in pages.get(url("overview", project)).text


def test_a_wording_that_was_not_the_reviewed_one_is_not_taken(pages, cast, project, designer, design, row):
    own = sourcing.name_as_effect(cast.owner, design.leaks.pk, [row.pk])
    failures.update(designer, design.leaks.pk, {"text": "Seal weeps"})
    seen = pages.get(own.get_absolute_url()).context["source"].digest
    failures.update(designer, design.leaks.pk, {"text": "Seal bursts"})

    page = pages.post(url("follow_source", project, own), {"choice": "take", "seen": seen}, follow=True).text

    assert ("reworded again" in page, pump.texts(row)[0]) == (True, "Seal leaks")


def test_a_deleted_source_gives_a_notice_and_no_new_failure_takes_its_place(api, cast, project, designer, design, row):
    own = sourcing.name_as_effect(cast.owner, design.worn.pk, [row.pk])
    warned = api.delete(url("api:failure-detail", designer.project, design.worn)).json()["detail"]
    failures.delete(designer, design.worn.pk, detach=True)
    failures.create(designer, [{"text": "Lip is worn"}])

    assert "another of your projects has it as its source" in warned
    assert sources(api, project)[0]["state"] == "deleted"
    deletion.delete(designer, "Secret design")
    assert sources(api, project)[0]["state"] == "deleted"
    assert api.delete(url("api:failure-source-detail", project, own)).status_code == 204
    assert (sources(api, project), pump.links(row)[0]) == ([], own)


def test_merging_keeps_the_tie_and_refuses_to_lose_one(api, cast, project, design, row):
    own, other = (sourcing.name_as_effect(cast.owner, one.pk, [row.pk]) for one in (design.leaks, design.worn))
    [plain] = failures.create(cast.owner, [{"text": "Oil escapes"}])

    assert "Untie one" in api.post(url("api:failure-merge", project, own), {"into": other.pk}).json()["detail"]
    failures.merge(cast.owner, own.pk, plain.pk)

    tied = [(one["id"], one["original"]["id"], one["state"]) for one in sources(api, project)]
    assert tied == [(other.pk, design.worn.pk, "unchanged"), (plain.pk, design.leaks.pk, "unchanged")]


def test_a_non_member_sees_nothing_of_the_source(cast, project, designer, design, row):
    frozen = revisions.freeze(cast.owner, {"label": "A"})
    own = sourcing.name_as_effect(cast.owner, design.leaks.pk, [row.pk], "Oil escapes")
    failures.update(designer, design.leaks.pk, {"text": "Seal weeps"})
    work()
    api, pages = api_client(cast.facilitator), page_client(cast.facilitator)
    addresses = [own.get_absolute_url(), row.get_absolute_url(), url("effect_source", project, row)]
    addresses += [url(name, project) for name in ("overview", "failures", "history")]

    seen = [pages.get(address).text for address in addresses] + [whole.exported(cast.facilitator).decode()]
    seen.append(api.get(url("api:revision-compare", project, frozen)).text)

    assert [secret for secret in (*SECRETS, "has changed in another") for text in seen if secret in text] == []
    assert sources(api, project) == [{"id": own.pk, "state": "closed", "original": None, "severity": None}]
    assert api.post(url("api:failure-source-follow", project, own)).status_code == 409
    known, unknown = (
        api.post(url("api:failure-source-list", project), {"original": pk}) for pk in (design.worn.pk, 999)
    )
    assert known.json()["detail"].replace(str(design.worn.pk), "999") == unknown.json()["detail"]


def test_a_blind_expert_of_the_source_gets_no_severity_and_a_leaver_nothing(cast, project, designer, design, row):
    sourcing.name_as_effect(cast.owner, design.leaks.pk, [row.pk])
    there = Member.objects.create(project=designer.project, user=cast.viewer.user, name="viewer", role=Role.EXPERT)

    assert [(one["state"], one["severity"]) for one in sources(api_client(cast.viewer), project)] == [
        ("unchanged", None)
    ]
    Member.objects.filter(pk=there.pk).update(removed_at=there.joined_at)
    assert sources(api_client(cast.viewer), project)[0]["state"] == "closed"


def test_two_projects_that_move_as_files_find_each_other_again(cast, designer, design, row):
    sourcing.name_as_effect(cast.owner, design.leaks.pk, [row.pk])

    process, moved = (whole.imported(cast.outsider, whole.exported(by)).project for by in (cast.owner, designer))

    [source] = sources(api_client(cast.outsider), process)
    assert (source["state"], source["original"]["project"]) == ("unchanged", moved.pk)


def test_a_file_imported_beside_its_own_project_is_another_source(api, cast, project, designer, design, row):
    variant = whole.imported(cast.owner.user, whole.exported(designer))
    failures.create(designer, [{"text": "Shaft cracks"}])
    [own] = failures.create(variant, [{"text": "Housing cracks"}])

    sourcing.name_as_effect(cast.owner, own.pk, [row.pk])

    [source] = sources(api, project)
    assert (source["state"], source["original"]["id"]) == ("unchanged", own.pk)


def test_of_two_projects_from_one_file_only_the_one_that_counts_is_offered(cast, designer, design, row):
    variant = whole.imported(cast.outsider, whole.exported(designer)).project
    Member.objects.create(project=variant, user=cast.owner.user, name="Invited", role=Role.VIEWER)

    with pytest.raises(Invalid, match="both come from one JSON file"):
        sourcing.name_as_effect(cast.owner, variant.failures.first().pk, [row.pk])


def test_a_file_of_release_1_0_0_gives_no_number_out_again(cast):
    older = whole.parsed(projects.create(cast.outsider, {"name": "Older"}))
    del older["project"]["uid"]
    [gone], uid = failures.create(cast.owner, [{"text": "Leak"}]), cast.project.uid
    failures.delete(cast.owner, gone.pk)

    document_loader.load_document(fresh(cast.owner), reader.read(json.dumps(older).encode()))

    [new] = failures.create(cast.owner, [{"text": "Crack"}])
    assert (new.project.uid, new.number) != (uid, gone.number)


def test_a_source_with_the_number_0_in_a_file_is_refused(cast, design, row):
    sourcing.name_as_effect(cast.owner, design.leaks.pk, [row.pk])
    data = whole.parsed(cast.owner)
    data["failures"][0]["source_number"] = 0

    with pytest.raises(Invalid, match=r"failures\[0\]: Numbers start at 1"):
        whole.imported(cast.outsider, data)
