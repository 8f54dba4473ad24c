"""OpenID Connect, against a small provider on loopback."""

import base64
import hashlib
import json
import runpy
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa
from django.test import Client

from risk.accounts.services import invitations
from risk.models import User
from tests.support import PASSWORD, add_row, url

pytestmark = pytest.mark.filterwarnings("ignore:.*found in sys.modules")

KEY = rsa.generate_private_key(65537, 2048)
PERSON = {"sub": "4711", "preferred_username": "tester", "name": "Test Engineer", "email": "tester@example.com"}
START = "/accounts/oidc/sso/login/"


class Provider(BaseHTTPRequestHandler):
    def answer(self, data, status=200):
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(data).encode())

    def do_GET(self):
        issuer = self.server.issuer
        endpoints = {f"{name}_endpoint": f"{issuer}/{name}" for name in ("authorization", "token", "userinfo")}
        answers = {
            "/.well-known/openid-configuration": {"issuer": issuer, "jwks_uri": f"{issuer}/keys", **endpoints},
            "/userinfo": self.server.person,
        }
        self.answer(answers[self.path], self.server.status)

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        proof = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest()).rstrip(b"=")
        if (form["client_secret"], proof.decode()) != (self.server.secret, self.server.asked["code_challenge"]):
            return self.answer({"error": "invalid_grant"}, 400)
        claims = {"iss": self.server.issuer, "aud": self.server.audience, "exp": int(time.time()) + 60}
        return self.answer(
            {"access_token": "access", "id_token": jwt.encode(self.server.person | claims, KEY, "RS256")}
        )

    def log_message(self, *args):
        pass


@pytest.fixture
def provider(cast, settings, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Provider) as server:
        server.issuer = f"http://127.0.0.1:{server.server_port}"
        server.person, server.secret, server.audience, server.status = PERSON, "secret", "kite", 200
        for name, value in {"ISSUER": server.issuer, "CLIENT_ID": "kite", "CLIENT_SECRET": "secret"}.items():
            monkeypatch.setenv(f"FMEA_OIDC_{name}", value)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        settings.SOCIALACCOUNT_PROVIDERS = runpy.run_module("fmea_site.settings.accounts")["SOCIALACCOUNT_PROVIDERS"]
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def through(provider, client, query=""):
    provider.asked = dict(parse_qsl(urlsplit(client.post(START + query).url).query))
    return client.get(provider.asked["redirect_uri"], {"code": "code", "state": provider.asked["state"]}, follow=True)


def signed_in(client):
    return User.objects.filter(pk=client.session.get("_auth_user_id")).values_list("username", flat=True).first()


def test_it_is_off_until_it_is_set_up(cast, client):
    assert "Continue with" not in client.get(url("account_login")).text
    assert client.post(START).status_code == 404


def test_a_stranger_whom_the_provider_knows_gets_no_account_by_default(provider, client, settings):
    assert "Continue with single sign-on" in client.get(url("account_login")).text
    assert "by invitation" in through(provider, client).text
    assert signed_in(client) is None

    settings.OIDC_SIGNUP = True
    through(provider, client)

    assert signed_in(client) == "tester"


def test_an_invitation_lets_one_newcomer_in_who_can_then_sign_in_again(provider, cast, project, client):
    link = url("invitation", invitations.create(cast.owner, {})[1])
    add_row(cast.owner)
    late = Client()
    for visitor in (client, late):
        visitor.get(link)

    assert through(provider, client, f"?next={link}").request["PATH_INFO"] == url("rate", project)

    assert project.members.get(user__username="tester").name == "Test Engineer"
    again = Client()
    through(provider, again)
    provider.person = {"sub": "4712", "preferred_username": "second"}
    through(provider, late)
    assert (signed_in(again), signed_in(late)) == ("tester", None)


def test_the_same_address_or_username_does_not_open_an_existing_account(provider, client, settings):
    settings.OIDC_SIGNUP = True
    provider.person = PERSON | {"preferred_username": "owner", "email": "owner@example.com", "email_verified": True}

    assert through(provider, client).request["PATH_INFO"] == url("socialaccount_signup")
    assert signed_in(client) is None


def test_an_account_with_a_password_connects_the_provider(provider, client):
    client.post(url("account_login"), {"login": "owner", "password": PASSWORD})
    assert through(provider, client, "?process=connect").request["PATH_INFO"] == url("account_reauthenticate")
    client.post(url("account_reauthenticate"), {"password": PASSWORD})

    later = Client()
    through(provider, later)

    assert signed_in(later) == "owner"
    assert "Connected since" in later.get(url("socialaccount_connections")).text


def test_an_account_of_the_providers_is_offered_no_password(provider, client, settings):
    settings.OIDC_SIGNUP, settings.EMAIL_HOST = True, "localhost"
    through(provider, client)

    shown = client.get(url("profile")).text

    assert ("/accounts/password/" in shown, url("account_email") in shown) == (False, False)


@pytest.mark.parametrize("wrong", ["secret", "audience"])
def test_a_wrong_secret_or_a_token_for_another_site_is_refused(provider, client, settings, wrong):
    settings.OIDC_SIGNUP = True
    setattr(provider, wrong, "another")

    assert "Single sign-on did not work" in through(provider, client).text
    assert signed_in(client) is None


def test_a_provider_that_is_down_is_named_on_the_sign_in_page(provider, client):
    provider.status = 503

    assert "provider cannot be reached" in client.post(START, follow=True).text
