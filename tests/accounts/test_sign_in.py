import re
from io import StringIO

import pytest
from django.core import mail
from django.core.management import call_command
from django.test import Client
from django.urls import reverse

from risk.models import User
from tests.support import PASSWORD, add_user, url

NEW = "a quite different phrase"
SIGN_UP = {"username": "stranger", "password1": PASSWORD, "password2": PASSWORD}


def sign_in(client, password=PASSWORD, name="owner", **extra):
    return client.post(url("account_login"), {"login": name, "password": password}, **extra)


def choose_password(link):
    client = Client()
    form = client.get(link, follow=True)
    return client.post(form.request["PATH_INFO"], {"password1": NEW, "password2": NEW}, follow=True)


def reset_link(username):
    printed = StringIO()
    call_command("reset_link", username, stdout=printed)
    return printed.getvalue().splitlines()[-1]


def test_five_failures_lock_an_account_whatever_the_case_host_or_address(cast, client):
    for attempt in range(5):
        sign_in(client, "wrong", "OWNER", HTTP_HOST=f"localhost:{attempt + 1}", REMOTE_ADDR=f"127.0.0.{attempt + 1}")

    assert "Too many failed attempts" in sign_in(client).text
    assert sign_in(client, name="expert").status_code == 302


def test_one_address_cannot_try_account_after_account(cast, client):
    for attempt in range(30):
        sign_in(client, "wrong", f"guess{attempt}")

    assert "Too many failed attempts" in sign_in(client).text
    assert sign_in(client, REMOTE_ADDR="127.0.0.2").status_code == 302


def test_the_admin_has_no_sign_in_form_of_its_own(cast, client):
    add_user("administrator", is_staff=True)
    credentials = {"username": "administrator", "password": PASSWORD}

    assert client.post(url("admin:login"), credentials).url.startswith(url("account_login"))
    assert "_auth_user_id" not in client.session

    client.force_login(cast.owner.user)
    assert client.post(url("admin:login"), credentials).status_code == 403

    helper = add_user("helper", is_staff=True)
    client.force_login(helper)
    client.post(url("admin:login"), credentials)
    assert client.session["_auth_user_id"] == str(helper.pk)


def test_sign_up_is_closed_until_it_is_switched_on(cast, client, settings):
    assert "by invitation" in client.post(url("account_signup"), SIGN_UP).text
    assert not User.objects.filter(username="stranger").exists()

    settings.OPEN_SIGNUP = True

    assert client.post(url("account_signup"), SIGN_UP).url == url("projects")


def test_open_sign_up_waits_for_the_administrators_account(db, client, settings):
    settings.OPEN_SIGNUP = True

    client.post(url("account_signup"), SIGN_UP)

    assert not User.objects.exists()


def test_changing_the_password_needs_the_old_one(pages):
    form = {"password1": NEW, "password2": NEW}
    assert pages.post(url("account_change_password"), form | {"oldpassword": "wrong"}).status_code == 200

    assert pages.post(url("account_change_password"), form | {"oldpassword": PASSWORD}).url == url("profile")
    assert sign_in(Client(), NEW).status_code == 302


def test_with_no_mail_server_the_command_that_the_page_names_resets_a_locked_account_once(cast, client):
    assert "fmea reset_link USERNAME" in client.get(url("account_reset_password")).text
    for _ in range(5):
        sign_in(client, "wrong")
    link = reset_link("owner")

    assert choose_password(link).request["PATH_INFO"] == url("projects")
    assert sign_in(client, NEW).status_code == 302
    assert "no longer works" in Client().get(link).text


def test_with_a_mail_server_a_reset_link_is_mailed_and_no_page_tells_who_has_an_account(cast, client, settings):
    settings.EMAIL_HOST = "localhost"

    answers = [
        client.post(url("account_reset_password"), {"email": f"{name}@example.com"}).url for name in ("owner", "nobody")
    ]

    [sent] = mail.outbox
    assert (sent.to, answers[0]) == (["owner@example.com"], answers[1])
    choose_password(re.search(r"http\S+", sent.body)[0])
    assert sign_in(client, NEW).status_code == 302


def test_a_new_address_needs_the_password_and_counts_once_it_is_confirmed(cast, pages, settings):
    settings.EMAIL_HOST = "localhost"
    change = {"email": "lab@example.com", "action_add": ""}
    asking = pages.post(url("account_email"), change).url
    assert asking.startswith(url("account_reauthenticate"))
    pages.post(asking, {"password": PASSWORD})
    assert User.objects.get(username="owner").email != "lab@example.com"

    pages.post(re.search(r"http\S+", mail.outbox[-1].body)[0])

    assert User.objects.get(username="owner").email == "lab@example.com"


ANONYMOUS = [
    *("account_login", "account_signup", "account_inactive", "account_reset_password", "account_reset_password_done"),
    *("account_reset_password_from_key_done", "account_email_verification_sent", "socialaccount_login_cancelled"),
]
SIGNED_IN = [
    *("account_logout", "account_email", "account_change_password", "account_reauthenticate"),
    "socialaccount_connections",
]


@pytest.mark.parametrize("mail_host", ["", "localhost"])
def test_every_account_page_has_our_look_and_no_inline_script(pages, settings, mail_host):
    settings.EMAIL_HOST = mail_host
    visits = [*((Client(), name) for name in ANONYMOUS), *((pages, name) for name in SIGNED_IN)]

    for client, name in visits:
        text = client.get(reverse(name)).text
        assert "account-card" in text, name
        assert not re.search(r"<script(?![^>]*src=)", text), name


def test_too_many_requests_get_a_page_in_our_look(pages):
    answers = [pages.post(url("account_change_password"), {"oldpassword": "wrong"}) for _ in range(6)]

    assert (answers[-1].status_code, "account-card" in answers[-1].text) == (429, True)
