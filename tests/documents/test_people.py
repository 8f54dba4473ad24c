"""The members of an imported JSON file: their roles, and which of them the project has already."""

import pytest

from risk.accounts.services import invitations, members, merging_members
from risk.actions.services import actions
from risk.core.errors import Conflict, Invalid
from risk.documents import reader
from risk.models import Role
from risk.models.comments import Comment
from risk.projects.services import projects
from risk.revisions.services import copies, document_loader
from tests.documents.test_round_trip import all_scores
from tests.documents.whole import exported, imported
from tests.support import add_row, add_user, api_client, fresh, page_client, rate, url


@pytest.fixture
def document(cast):
    row = add_row(cast.owner)
    members.update(cast.owner, cast.owner.pk, {"weight": 3})
    rate(cast.owner, row, 8, 4, 6)
    rate(cast.expert, row, 2, 2, 2)
    actions.create(cast.owner, [{"failure_mode": row, "description": "Fit a lip seal", "owner": cast.owner}])
    Comment.objects.create(project=cast.project, failure_mode=row, member=cast.owner, text="Seen twice")
    merging_members.merge(cast.owner, members.add_without_account(cast.owner, "Design").pk, cast.owner.pk)
    return reader.read(exported(cast.owner))


@pytest.fixture
def importer(cast, document):
    return imported(cast.outsider, exported(cast.owner))


def from_file(importer, name):
    return importer.project.members.get(name=name, user=None)


def test_each_member_arrives_in_their_role_with_no_account(importer):
    arrived = importer.project.members.active().filter(user=None)

    assert dict(arrived.values_list("name", "role")) == {role: role for role in Role.values}
    assert page_client(importer).get(url("members", importer.project)).status_code == 200


def test_an_owner_with_no_account_does_not_stand_in_for_the_last_owner(importer):
    with pytest.raises(Conflict, match="last owner"):
        members.remove(importer, importer.pk)
    with pytest.raises(Conflict, match="last owner"):
        members.update(importer, importer.pk, {"role": Role.EXPERT})

    assert members.remove(importer, from_file(importer, "owner").pk).removed_at


def test_a_viewer_with_no_account_can_be_made_an_expert_and_no_more(importer):
    viewer = from_file(importer, "viewer")
    with pytest.raises(Invalid, match="Invite them first"):
        members.update(importer, viewer.pk, {"role": Role.OWNER})

    assert members.update(importer, viewer.pk, {"role": Role.EXPERT}).role == Role.EXPERT


@pytest.mark.parametrize(
    ("name", "asked", "role"),
    [("viewer", {}, "viewer"), ("owner", {}, "expert"), ("owner", {"role": "owner"}, "owner")],
)
def test_an_invitation_gives_a_role_above_expert_only_where_it_is_asked_for(importer, name, asked, role):
    claimed = from_file(importer, name)
    sent = api_client(importer).post(url("api:invitation-list", importer.project), {"member": claimed.pk, **asked})

    joined = invitations.accept(sent.data["id"], add_user("newcomer"))

    assert (joined.pk, joined.role) == (claimed.pk, role)


def test_merging_with_an_owner_from_a_file_makes_nobody_an_owner(importer):
    colleague = members.add(importer, add_user("colleague").username, Role.VIEWER)

    merging_members.merge(importer, from_file(importer, "owner").pk, colleague.pk)

    assert fresh(colleague).role == Role.EXPERT


def test_a_copy_takes_the_raters_as_experts(importer):
    copy = copies.start(importer, copies.CopyOptions("Copy")).project

    assert list(copy.members.values_list("name", "role")) == [
        ("outsider", "owner"),
        ("owner", "expert"),
        ("expert", "expert"),
    ]


def test_the_importer_who_is_in_the_file_counts_once(cast, document):
    me = projects.create(cast.outsider, {"name": "Empty"})

    document_loader.load_document(me, document, same_members={cast.owner.pk: me})
    rate(me, me.project.failure_modes.get(), 8, 4, 6)

    assert all_scores(me) == all_scores(cast.owner)
    assert (me.name, me.role, me.weight, me.project.assessments.count()) == ("outsider", "owner", 3, 2)
    assert (me.actions.count(), me.comments.count(), me.aliases.get().name) == (1, 1, "Design")
    assert not me.project.members.filter(name="owner").exists()
    history = page_client(me).get(url("history", me.project)).text
    assert "said which member of an imported file is “outsider”" in history


def test_a_present_member_keeps_their_own_role(cast, document):
    me = projects.create(cast.outsider, {"name": "Empty"})
    colleague = members.add(me, cast.viewer.user.username, Role.EXPERT)

    document_loader.load_document(me, document, same_members={cast.owner.pk: colleague, cast.viewer.pk: me})

    assert (fresh(colleague).role, colleague.assessments.count(), fresh(me).role) == ("expert", 1, "owner")


def test_who_is_who_must_name_each_side_once(cast, document):
    me = projects.create(cast.outsider, {"name": "Empty"})

    with pytest.raises(Invalid, match="owner and expert cannot both be outsider"):
        document_loader.load_document(me, document, same_members={cast.owner.pk: me, cast.expert.pk: me})
    with pytest.raises(Invalid, match="no member of its own with the id 0"):
        document_loader.load_document(me, document, same_members={0: me})
    with pytest.raises(Conflict, match="expert is not a member of this project"):
        document_loader.load_document(me, document, same_members={cast.expert.pk: cast.expert})
    assert not me.project.failure_modes.exists()
