"""OpenID Connect, against a small provider on loopback that can misbehave. test_openid_provider.py has a real one."""

import base64
import hashlib
import json
import runpy
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote_plus, urlsplit

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa
from django.core.management import CommandError, call_command
from django.test import Client

from risk.accounts.services import invitations
from risk.models import User
from tests.support import PASSWORD, add_row, url

pytestmark = pytest.mark.filterwarnings("ignore:.*found in sys.modules")

KEY = rsa.generate_private_key(65537, 2048)
PERSON = {"sub": "4711", "preferred_username": "tester", "name": "Test Engineer", "email": "tester@example.com"}
START = "/accounts/oidc/sso/login/"
BASIC, POST = "client_secret_basic", "client_secret_post"
SECRET = "a+b%2F:c/ß ="
EARLIER = "https://earlier.example.com"


class Provider(BaseHTTPRequestHandler):
    def answer(self, data, status=200):
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(data).encode())

    def do_GET(self):
        issuer = self.server.issuer
        endpoints = {f"{name}_endpoint": f"{issuer}/{name}" for name in ("authorization", "token", "userinfo")}
        endpoints |= self.server.discovery
        answers = {
            "/.well-known/openid-configuration": {"issuer": issuer, "jwks_uri": f"{issuer}/keys", **endpoints},
            "/userinfo": self.server.userinfo or self.server.person,
        }
        self.answer(answers[self.path], self.server.status)

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        proof = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest()).rstrip(b"=")
        method, secret = POST, form.get("client_secret")
        if header := self.headers["Authorization"]:
            method, secret = BASIC, unquote_plus(base64.b64decode(header.split()[1]).decode().split(":")[1])
        self.server.tried.append(method)
        if method not in self.server.methods or secret != self.server.secret:
            return self.answer({"error": "invalid_client", "error_description": f"Not {secret}"}, 401)
        if proof.decode() != self.server.asked["code_challenge"]:
            return self.answer({"error": "invalid_grant"}, 400)
        claims = {"iss": self.server.issuer, "aud": self.server.audience, "exp": int(time.time()) + 60}
        id_token = {"id_token": jwt.encode(claims | self.server.person, KEY, "RS256")} if self.server.id_tokens else {}
        return self.answer({"access_token": "access", **id_token})

    def log_message(self, *args):
        pass


def read_environment(settings):
    settings.SOCIALACCOUNT_PROVIDERS = runpy.run_module("fmea_site.settings.accounts")["SOCIALACCOUNT_PROVIDERS"]


@pytest.fixture
def provider(cast, settings, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Provider) as server:
        server.issuer = f"http://127.0.0.1:{server.server_port}"
        server.person, server.secret, server.audience, server.status = PERSON, SECRET, "kite", 200
        server.discovery, server.userinfo, server.id_tokens = {}, None, True
        server.methods, server.tried = [BASIC, POST], []
        for name, value in {"ISSUER": server.issuer, "CLIENT_ID": "kite", "CLIENT_SECRET": SECRET}.items():
            monkeypatch.setenv(f"FMEA_OIDC_{name}", value)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        read_environment(settings)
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
    assert client.post(START).status_code == client.get(f"{START}callback/").status_code == 404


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


def account_at(provider, issuer=None, **person):
    """The account that this person signs in to. Another issuer answers at the same address."""
    client, provider.discovery = Client(), {"issuer": issuer or provider.issuer}
    provider.person = {"sub": "4711", "iss": issuer or provider.issuer} | person
    through(provider, client)
    return signed_in(client)


@pytest.mark.parametrize("id_tokens", [True, False])
def test_one_subject_at_two_issuers_is_two_people(provider, settings, id_tokens):
    settings.OIDC_SIGNUP, provider.id_tokens = True, id_tokens

    assert account_at(provider, EARLIER, preferred_username="first") == "first"
    assert account_at(provider, preferred_username="second") == "second"
    assert (account_at(provider, EARLIER), account_at(provider)) == ("first", "second")


@pytest.mark.services
def test_the_longest_subjects_are_told_apart_under_a_long_issuer(provider, settings):
    settings.OIDC_SIGNUP, issuer = True, f"{EARLIER}/{'tenant' * 50}"

    for name in ("one", "two"):
        assert account_at(provider, issuer, sub=name.rjust(255, "x"), preferred_username=name) == name
    assert account_at(provider, issuer, sub="one".rjust(255, "x")) == "one"


@pytest.mark.parametrize("userinfo", [{"sub": "4712"}, {"name": "No subject"}, ["4711"]])
def test_user_info_that_is_not_about_the_tokens_subject_is_refused(provider, client, settings, caplog, userinfo):
    settings.OIDC_SIGNUP, provider.userinfo = True, userinfo

    assert "Single sign-on did not work" in through(provider, client).text
    assert "do not name one subject" in caplog.text


def test_a_token_that_names_another_issuer_than_the_providers_is_refused(provider, settings):
    settings.OIDC_SIGNUP = True
    account_at(provider, EARLIER, preferred_username="first")

    assert account_at(provider, iss=EARLIER) is None


@pytest.mark.parametrize(
    ("offered", "setting", "registered", "tried"),
    [
        (None, "", BASIC, [BASIC]),
        (None, "", POST, [BASIC, POST]),
        ([BASIC, "private_key_jwt"], "", BASIC, [BASIC]),
        ([POST], "", POST, [POST]),
        ([BASIC, POST], "", POST, [POST]),
        ([BASIC, POST], "", BASIC, [POST, BASIC]),
        ([BASIC, POST], BASIC, BASIC, [BASIC]),
        ([BASIC], POST, POST, [POST]),
    ],
)
def test_the_client_authenticates_as_the_setting_or_the_provider_says(
    provider, client, settings, monkeypatch, offered, setting, registered, tried
):
    monkeypatch.setenv("FMEA_OIDC_AUTH_METHOD", setting)
    read_environment(settings)
    settings.OIDC_SIGNUP, provider.methods = True, [registered]
    provider.discovery = {"token_endpoint_auth_methods_supported": offered} if offered else {}

    through(provider, client)

    assert (signed_in(client), provider.tried) == ("tester", tried)


def test_the_log_says_which_methods_were_refused_and_holds_no_secret(provider, client, caplog):
    provider.methods = []

    through(provider, client)

    assert f"answered invalid_client for {BASIC}, and invalid_client for {POST})" in caplog.text
    assert "a+b" not in caplog.text


def test_a_link_of_an_earlier_issuer_is_shown_beside_the_offer_to_connect_again(provider, cast, pages):
    def connect(issuer):
        provider.discovery, provider.person = {"issuer": issuer}, PERSON | {"iss": issuer}
        through(provider, pages, "?process=connect")
        pages.post(url("account_reauthenticate"), {"password": PASSWORD})
        return pages.get(url("socialaccount_connections")).text

    before, after = connect(EARLIER), connect(provider.issuer)

    assert (EARLIER in before, "Connect single sign-on" in before) == (True, True)
    assert (provider.issuer in after, "Connect single sign-on" in after) == (True, False)


@pytest.mark.services
def test_links_are_moved_all_or_none(provider, settings, capsys):
    settings.OIDC_SIGNUP = True
    account_at(provider, EARLIER, sub="1", preferred_username="first")
    account_at(provider, EARLIER, sub="2", preferred_username="second")
    account_at(provider, sub="2", preferred_username="duplicate")
    settings.OIDC_SIGNUP = False

    with pytest.raises(CommandError, match='"second" now signs in to "duplicate"'):
        call_command("sso_links", "--move", EARLIER, provider.issuer)
    assert account_at(provider, sub="1") is None
    call_command("sso_links", "--remove", "duplicate")
    call_command("sso_links", "--move", EARLIER, provider.issuer)

    assert [account_at(provider, sub=subject) for subject in "12"] == ["first", "second"]
    assert account_at(provider, EARLIER, sub="1") is None
    assert capsys.readouterr().out.endswith(f"Links moved: 2\n Links  Issuer\n     2  {provider.issuer}\n")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--move", EARLIER, "https://login.example.com"], "No link belongs"),
        (["--move", EARLIER, "login.example.com"], "is no issuer"),
        (["--remove", "owner"], 'No account named "owner" has a link'),
    ],
)
def test_a_mistyped_issuer_or_username_is_refused(cast, arguments, said):
    with pytest.raises(CommandError, match=said):
        call_command("sso_links", *arguments)
