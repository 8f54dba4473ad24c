import pytest

from risk import limits
from risk.accounts.services import members
from risk.core.errors import Forbidden
from risk.models import Member, Role
from risk.projects.services import projects
from tests.support import add_row, api_client, rate, scored, url


def add(api, project, **body):
    return api.post(url("api:member-list", project), body)


def test_a_username_is_enough_to_add_an_expert_of_weight_one(api, cast, project):
    added = add(api, project, username="Outsider")

    assert added.status_code == 201
    assert [added.data[name] for name in ("username", "role", "weight")] == ["outsider", "expert", 1]
    assert api_client(cast.outsider).get(url("api:project-detail", project)).status_code == 200


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "username"),
        ({"username": "nobody"}, "username"),
        ({"username": "expert"}, "username"),
        ({"username": ["outsider"]}, "username"),
        ({"username": "out\0sider"}, "username"),
        ({"username": "outsider", "role": "king"}, "role"),
        ({"name": "Supplier", "role": "owner"}, "role"),
        *(({"username": "outsider", "weight": weight}, "weight") for weight in (0, -1, "nan", "inf", "x", True, 1e9)),
    ],
)
def test_bad_input_names_its_field_and_adds_nobody(api, project, body, field):
    refused = add(api, project, **body)

    assert (refused.status_code, list(refused.data["fields"])) == (400, [field])
    assert project.members.count() == 4


def test_a_new_weight_moves_the_pool(api, cast, project):
    row = add_row(cast.owner, levels=(2, 2, 2))
    rate(cast.expert, row, 10, 2, 2)
    assert scored(cast.owner, row)["severity"] == 6

    api.patch(url("api:member-detail", project, cast.expert), {"weight": 3})

    assert scored(cast.owner, row)["severity"] == 8


def test_the_last_owner_can_neither_leave_nor_step_down(api, cast, project):
    address = url("api:member-detail", project, cast.owner)
    assert api.delete(address).status_code == 409
    assert api.patch(address, {"role": "expert"}).status_code == 409

    api.patch(url("api:member-detail", project, cast.viewer), {"role": "owner"})

    assert api.delete(address).status_code == 204
    assert api.get(address).status_code == 404


def test_an_owner_whose_account_is_switched_off_does_not_count_as_one(api, cast, project):
    members.update(cast.owner, cast.viewer.pk, {"role": Role.OWNER})
    cast.viewer.user.is_active = False
    cast.viewer.user.save()

    assert api.delete(url("api:member-detail", project, cast.owner)).status_code == 409


def test_of_two_owners_who_remove_each_other_one_stays(cast):
    second = members.update(cast.owner, cast.viewer.pk, {"role": Role.OWNER})
    members.remove(cast.owner, second.pk)

    with pytest.raises(Forbidden):
        members.remove(second, cast.owner.pk)


def test_anyone_may_leave_even_an_archived_project(cast, project):
    projects.set_archived(cast.owner, True)

    assert api_client(cast.viewer).delete(url("api:member-detail", project, cast.viewer)).status_code == 204


def test_a_removed_members_ratings_keep_their_name_and_still_count(api, cast, project):
    row = add_row(cast.owner)
    rate(cast.expert, row, 9, 4, 3)

    api.delete(url("api:member-detail", project, cast.expert))

    [kept] = api.get(url("api:assessment-list", project)).data["results"]
    assert (kept["member_name"], scored(cast.owner, row)["severity"]) == ("expert", 9)
    assert api_client(cast.expert).get(url("api:project-detail", project)).status_code == 404
    listed = url("api:member-list", project)
    assert (api.get(listed).data["count"], api.get(listed, {"removed": True}).data["count"]) == (3, 1)


def test_adding_a_former_member_gives_them_their_place_back(api, cast, project):
    members.remove(cast.owner, cast.expert.pk)

    back = add(api, project, username="expert", role="viewer").data

    assert (back["id"], back["role"], back["removed_at"]) == (cast.expert.pk, "viewer", None)


def test_the_limit_holds_for_adding_and_restoring(api, cast, project):
    members.remove(cast.owner, cast.viewer.pk)
    Member.objects.bulk_create(Member(project=project, name=f"Expert {n}") for n in range(limits.MEMBERS - 4))
    assert add(api, project, name="The last one").status_code == 201

    restoring = api.post(url("api:member-restore", project, cast.viewer))
    for refused in (add(api, project, username="outsider"), add(api, project, name="One more"), restoring):
        assert (refused.status_code, refused.data["detail"]) == (400, "A project holds at most 200 members.")


def test_a_member_of_another_project_is_not_found(api, cast, project):
    stranger = projects.create(cast.outsider, {"name": "Valve"})

    assert api.patch(url("api:member-detail", project, stranger), {"weight": 2}).status_code == 404


def test_only_a_member_with_no_account_is_renamed_by_an_owner(api, cast, project):
    imported = members.add_without_account(cast.facilitator, "E1")

    renamed = api.patch(url("api:member-detail", project, imported), {"name": "Chief engineer"}).data

    assert (renamed["name"], renamed["username"]) == ("Chief engineer", None)
    assert api.patch(url("api:member-detail", project, cast.expert), {"name": "Other"}).status_code == 400
    assert api.patch(url("api:member-detail", project, imported), {"role": "owner"}).status_code == 400
