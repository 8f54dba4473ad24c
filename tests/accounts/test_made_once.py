"""Tokens and invitations: made once, shown once, and mailed to everyone who can be reached."""

import re
from smtplib import SMTPRecipientsRefused

import pytest
from django.contrib.sessions.models import Session
from django.core import mail
from django.core.mail.backends.locmem import EmailBackend

from risk.accounts.views.members import MOST_ADDRESSES
from risk.models.invitations import Invitation
from risk.models.tokens import Token
from tests.support import url

PLACE = {"role": "expert", "weight": 1, "days": 7}


def secrets_on(page):
    return re.findall(r'id="(?:new-key|link-\d+)" value="([^"]+)"', page.text)


@pytest.mark.parametrize("model", [Token, Invitation])
def test_neither_a_reload_nor_a_retry_makes_a_second_one(pages, project, model):
    address, form = (url("profile"), {"token-name": "Script"}) if model is Token else (url("invite", project), PLACE)
    form = form | {"idempotency_key": "first"}
    pages.post(address, form)
    for name in [name for name in pages.cookies if name.startswith("kite_made")]:
        del pages.cookies[name]

    retried = pages.post(address, form)
    [secret] = secrets_on(pages.get(retried["Location"]))
    reloaded = pages.get(retried["Location"])

    assert (model.objects.count(), secrets_on(reloaded), "shown only once" in reloaded.text) == (1, [], True)
    assert secret.rstrip("/").rpartition("/")[2] not in str([one.get_decoded() for one in Session.objects.all()])


def test_the_most_links_at_a_time_fit_in_a_cookie(pages, project):
    addresses = " ".join(f"expert{number}@example.com" for number in range(MOST_ADDRESSES))

    made = pages.post(url("invite", project), PLACE | {"email": addresses})

    assert max(len(cookie.output()) for cookie in made.cookies.values()) < 4096
    assert len(set(secrets_on(pages.get(made.url)))) == MOST_ADDRESSES


@pytest.mark.parametrize(
    ("failure", "mailed"), [(SMTPRecipientsRefused({}), ["a", "c"]), (ConnectionResetError(), ["a"])]
)
def test_a_refused_address_stops_no_other_mail_but_a_server_that_is_down_does(
    pages, project, settings, monkeypatch, failure, mailed
):
    def send(backend, messages, real=EmailBackend.send_messages):
        if messages[0].to == ["b@example.com"]:
            raise failure
        return real(backend, messages)

    settings.EMAIL_HOST = "localhost"
    monkeypatch.setattr(EmailBackend, "send_messages", send)
    form = PLACE | {"email": "a@example.com b@example.com c@example.com"}

    shown = pages.post(url("invite", project), form, follow=True)

    assert [sent.to[0][0] for sent in mail.outbox] == mailed
    assert (shown.text.count("Mailed."), shown.text.count("could not be sent")) == (len(mailed), 3 - len(mailed))


def test_an_address_in_two_letter_cases_is_invited_once(pages, project):
    pages.post(url("invite", project), PLACE | {"email": "One@example.com, one@Example.com"})

    assert [one.email for one in project.invitations.all()] == ["One@example.com"]
