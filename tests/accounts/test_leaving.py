"""Access ends when a person goes, and what they made does not revive when they return."""

import re
from dataclasses import replace

import pytest
from django.test import Client

from risk.accounts.services import accounts, invitations, members
from risk.exports import services as exports
from risk.models import Job, Member, Role, User
from tests.support import add_member, add_row, add_user, api_client, fresh, page_client, url, work


@pytest.fixture
def root(db):
    return add_user("root", is_staff=True, is_superuser=True)


def edit_account(by, user, **rights):
    form = {"username": user.username, "email": user.email} | {name: "on" for name, given in rights.items() if given}
    assert page_client(by).post(url("admin:risk_user_change", user), form).status_code == 302


@pytest.fixture(params=["left", "removed", "demoted", "switched off"])
def going_and_returning(request, cast, project, root):
    second = add_member(project, "second", Role.OWNER)
    pk, user = cast.owner.pk, cast.owner.user
    return {
        "left": (lambda: members.remove(cast.owner, pk), lambda: members.add(second, "owner", Role.OWNER)),
        "removed": (lambda: members.remove(second, pk), lambda: members.restore(second, pk)),
        "demoted": (
            lambda: members.update(second, pk, {"role": Role.EXPERT}),
            lambda: members.update(second, pk, {"role": Role.OWNER}),
        ),
        "switched off": (lambda: edit_account(root, user), lambda: edit_account(root, user, is_active=True)),
    }[request.param]


def test_invitations_and_exports_end_for_good(going_and_returning, cast, project, monkeypatch):
    monkeypatch.setitem(exports.KINDS, "json", replace(exports.KINDS["json"], quick=0))
    monkeypatch.setitem(exports.KINDS, "csv", replace(exports.KINDS["csv"], quick=0))
    add_row(cast.owner)
    link = url("invitation", invitations.create(cast.owner, {"role": Role.OWNER})[1])
    made = exports.export(fresh(cast.owner), exports.ExportOptions("json"))
    work()
    waiting = exports.export(fresh(cast.owner), exports.ExportOptions("csv"))

    for step in going_and_returning:
        step()
        work()
        assert page_client(cast.outsider).post(link).status_code == 410
        assert (
            list(Job.objects.filter(pk__in=[made.pk, waiting.pk]).values_list("status", "file"))
            == [("failed", None)] * 2
        )
    assert project.changes.filter(entity="invitation", verb="revoked").count() == 1


def test_a_link_that_an_earlier_release_left_open_does_not_revive(cast, project):
    link = url("invitation", invitations.create(cast.owner, {})[1])
    second = add_member(project, "second", Role.OWNER)
    User.objects.filter(username="owner").update(is_active=False)
    assert Client().get(link).status_code == 410
    User.objects.filter(username="owner").update(is_active=True)
    Member.objects.filter(pk=cast.owner.pk).update(role=Role.VIEWER)

    members.update(second, cast.owner.pk, {"role": Role.OWNER})

    assert Client().get(link).status_code == 410


def test_switching_off_marks_the_member_and_ends_sessions_tokens_and_reset_links(pages, cast, project, root):
    session, token, reset = page_client(cast.expert), api_client(cast.expert), accounts.reset_path(cast.expert.user)

    edit_account(root, cast.expert.user)
    assert "Account switched off" in pages.get(url("members", project)).text
    assert "switched off the account of “expert”" in pages.get(url("history", project)).text
    edit_account(root, cast.expert.user, is_active=True)

    assert session.get(url("overview", project)).status_code == 302
    assert token.get(url("api:profile")).status_code == 401
    assert Client().get(reset, follow=True).context["token_fail"]
    assert (
        not Client()
        .get(accounts.reset_path(User.objects.get(username="expert")), follow=True)
        .context.get("token_fail")
    )
    assert pages.get(url("overview", project)).status_code == 200


def test_a_form_that_was_open_meanwhile_does_not_switch_an_account_on_again(cast, root):
    client, user = page_client(root), cast.expert.user
    address = url("admin:risk_user_change", user)
    shown = dict(re.findall(r'name="(initial-\w+)" value="([^"]*)"', client.get(address).text))
    edit_account(root, user)

    client.post(address, shown | {"username": "expert", "email": "lab@example.com", "is_active": "on"})

    user.refresh_from_db()
    assert (user.email, user.is_active) == ("lab@example.com", False)


def test_a_reset_link_is_shown_once_and_ends_with_its_makers_rights(cast, root):
    maker = add_user("maker", is_staff=True, is_superuser=True)
    client, form = page_client(maker), {"action": "make_reset_links", "_selected_action": cast.expert.user_id}
    shown = client.post(url("admin:risk_user_changelist"), form, follow=True)
    [(_user, link)] = shown.context["links"]
    assert client.get(shown.redirect_chain[0][0]).context["links"] == []
    assert not Client().get(link, follow=True).context.get("token_fail")

    edit_account(root, maker, is_active=True)

    assert Client().get(link, follow=True).context["token_fail"]
