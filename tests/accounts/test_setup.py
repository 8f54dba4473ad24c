import pytest

from risk.accounts.services import first_account
from risk.models import User
from tests.support import PASSWORD, url

pytestmark = [pytest.mark.django_db, pytest.mark.services]
ACCOUNT = {"username": "administrator", "password1": PASSWORD, "password2": PASSWORD}


def test_the_link_creates_a_signed_in_administrator_once(client):
    link = url("setup", first_account.link_token())

    assert client.post(link, ACCOUNT, follow=True).context["user"].is_superuser
    assert client.post(link, ACCOUNT | {"username": "second"}).status_code == 404
    assert User.objects.count() == 1


def test_a_wrong_link_creates_nobody(client):
    assert client.post(url("setup", "0" * 32), ACCOUNT).status_code == 404
    assert not User.objects.exists()


def test_a_weak_password_is_refused_and_the_link_still_works(client):
    link = url("setup", first_account.link_token())

    assert "too short" in client.post(link, ACCOUNT | {"password1": "abc", "password2": "abc"}).text
    assert client.get(link).status_code == 200
