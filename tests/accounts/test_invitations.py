import re
import socket
from datetime import timedelta

import pytest
from django.core import mail, serializers
from django.test import Client
from django.utils import timezone

from risk.accounts.services import invitations, members
from risk.models import Role, User
from risk.projects.services import projects
from risk.ratings.services import ratings
from tests.support import PASSWORD, add_row, api_client, page_client, url

NEWCOMER = {"username": "tester", "first_name": "Test engineer", "password1": PASSWORD, "password2": PASSWORD}


def link_of(cast, member=None, **values):
    return url("invitation", invitations.create(cast.owner, values, member_id=member and member.pk)[1])


def links_on(page):
    return re.findall(r'value="(http[^"]+/invitations/[^"]+)"', page.text)


def invite(pages, project, email=""):
    return pages.post(url("invite", project), {"email": email, "role": "expert", "weight": 1, "days": 7}, follow=True)


def test_a_newcomer_makes_an_account_from_the_link_with_no_mail_server(pages, project):
    form = {"role": "facilitator", "weight": 2, "days": 7}
    [link] = links_on(pages.post(url("invite", project), form, follow=True))

    joined = Client().post(link, NEWCOMER, follow=True)

    member = project.members.get(user__username="tester")
    assert (member.name, member.role, member.weight) == ("Test engineer", "facilitator", 2)
    assert (joined.request["PATH_INFO"], mail.outbox) == (url("overview", project), [])
    assert not member.user.is_staff


@pytest.mark.parametrize(
    ("role", "rows", "first_page"), [("expert", 1, "rate"), ("expert", 0, "overview"), ("viewer", 1, "overview")]
)
def test_a_new_expert_starts_by_rating_if_there_is_a_row(cast, project, role, rows, first_page):
    for _row in range(rows):
        add_row(cast.owner)

    assert Client().post(link_of(cast, role=role), NEWCOMER).url == url(first_page, project)


def test_the_key_is_stored_nowhere(cast, project, client):
    link = link_of(cast)
    client.get(link)

    stored = serializers.serialize("json", [*project.invitations.all(), *project.changes.all()])

    assert link.split("/")[-2] not in stored + str(dict(client.session))


def test_a_link_works_once_and_then_leads_its_user_to_the_project(cast, project, client):
    link = link_of(cast)
    client.post(link, NEWCOMER)

    assert Client().post(link, NEWCOMER | {"username": "second"}).status_code == 410
    assert not User.objects.filter(username="second").exists()
    assert client.get(link).url == url("overview", project)


@pytest.mark.parametrize("end", ["expired", "revoked", "sender removed", "sender demoted"])
def test_a_link_that_has_ended_lets_nobody_in(cast, project, end):
    link = link_of(cast, role=Role.OWNER)
    second = members.update(cast.owner, cast.viewer.pk, {"role": Role.OWNER})
    {
        "expired": lambda: project.invitations.update(expires_at=timezone.now() - timedelta(seconds=1)),
        "revoked": lambda: invitations.revoke(cast.owner, project.invitations.get().pk),
        "sender removed": lambda: members.remove(second, cast.owner.pk),
        "sender demoted": lambda: members.update(second, cast.owner.pk, {"role": Role.VIEWER}),
    }[end]()

    assert page_client(cast.outsider).post(link).status_code == 410
    assert not cast.outsider.memberships.exists()


def test_opening_a_link_does_not_use_it_and_neither_does_a_member(cast, project):
    link = link_of(cast, role=Role.OWNER)
    page_client(cast.outsider).get(link)

    assert "member of this project already" in page_client(cast.viewer).post(link).text
    assert project.invitations.open().count() == 1
    assert project.members.filter(role=Role.OWNER).count() == 1


@pytest.mark.parametrize(
    "fault", [{"username": "OWNER"}, {"password1": "123", "password2": "123"}, {"username": "a b"}]
)
def test_a_faulty_form_keeps_the_link_open(cast, project, client, fault):
    shown = client.post(link_of(cast), NEWCOMER | fault)

    assert ('class="fault"' in shown.text, 'value="Test engineer"' in shown.text) == (True, True)
    assert project.invitations.open().count() == 1


def test_no_account_is_left_behind_when_the_project_cannot_take_it(cast, client):
    link = link_of(cast)
    projects.set_archived(cast.owner, True)

    assert "archived" in client.post(link, NEWCOMER).text
    assert not User.objects.filter(username="tester").exists()


@pytest.mark.parametrize("guest", [False, True])
def test_an_imported_expert_or_a_past_guest_is_linked_to_an_account_with_their_ratings(cast, project, client, guest):
    row, expert = add_row(cast.owner), members.add_without_account(cast.owner, "E1", 3)
    project.members.filter(pk=expert.pk).update(is_guest=guest)
    ratings.record(cast.owner, [ratings.Entry(row.pk, {"severity": "8"}, member=expert)])
    if guest:
        members.remove(cast.owner, expert.pk)
    link, spare = link_of(cast, expert), link_of(cast, expert)

    client.post(link, NEWCOMER)

    expert.refresh_from_db()
    assert (expert.user.username, expert.weight, expert.is_guest, expert.removed_at) == ("tester", 3, False, None)
    assert "You have rated every row" in client.get(url("rate", project)).text
    assert page_client(cast.outsider).post(spare).status_code == 410


def test_a_member_cannot_take_over_a_second_expert(cast):
    key = link_of(cast, members.add_without_account(cast.owner, "E1")).split("/")[-2]

    assert api_client(cast.expert).post(url("api:invitation-accept"), {"key": key}).status_code == 409


def test_each_address_is_mailed_its_own_link_at_the_public_address(pages, cast, project, settings):
    settings.EMAIL_HOST, settings.PUBLIC_URL = "localhost", "https://fmea.example.com"
    projects.update(cast.owner, {"name": "Pump & valve\nBcc: spy@example.com"})

    links = links_on(invite(pages, project, "Lab, Test <lab@example.com>; a@example.com, b@example.com"))

    assert [sent.to for sent in mail.outbox] == [["lab@example.com"], ["a@example.com"], ["b@example.com"]]
    assert [link in sent.body for link, sent in zip(links, mail.outbox, strict=True)] == [True] * 3
    assert len(set(links)) == 3
    assert links[0].startswith("https://fmea.example.com/invitations/")
    assert mail.outbox[0].subject == "Join Pump & valve Bcc: spy@example.com in Kite FMEA"


def test_a_mail_server_that_is_down_leaves_the_link_to_pass_on(pages, project, settings):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = silent.getsockname()
        settings.DEFAULT_FROM_EMAIL = "fmea@example.com"

        shown = invite(pages, project, "lab@example.com")

    assert "The mail could not be sent" in shown.text
    assert Client().get(links_on(shown)[0]).status_code == 200


def test_one_wrong_address_invites_nobody(pages, project):
    assert "&quot;lab&quot; is not an email address" in invite(pages, project, "a@example.com lab").text
    assert not project.invitations.exists()


def test_the_api_invites_lists_accepts_and_revokes(api, cast, project):
    address = url("api:invitation-list", project)
    first, second = (api.post(address, {"role": "viewer", "days": 1}).data for _ in range(2))
    assert [set(one) & {"link", "digest"} for one in api.get(address).data["results"]] == [set(), set()]
    api.delete(url("api:invitation-detail", project, second["id"]))

    def accept(invitation):
        key = invitation["link"].split("/")[-2]
        return api_client(cast.outsider).post(url("api:invitation-accept"), {"key": key})

    assert accept(second).status_code == 404
    assert accept(first).data["project"] == project.pk
    assert api.get(address).data["count"] == 0


@pytest.mark.parametrize("body", [{"days": 0}, {"days": 91}, {"email": "x"}, {"weight": 0}, {"member": 10**9}])
def test_the_api_names_the_field_at_fault(api, project, body):
    assert list(api.post(url("api:invitation-list", project), body).data["fields"]) == list(body)
