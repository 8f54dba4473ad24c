"""Single sign-on through a running `fmea serve`, at a real provider: oidc-provider from npm."""

import json
import os
import sqlite3
import subprocess
from contextlib import closing, contextmanager

import pytest

from tests.benchmarks import baseline
from tests.installation import installed
from tests.releases.make import RELEASES, stored
from tests.services import free_port
from tests.serving import PASSWORD, ROOT, Api, fmea, new_token, serving, with_account, with_database
from tests.visitor import Visitor

pytestmark = pytest.mark.slow

START = "/accounts/oidc/sso/login/"
CONNECTIONS = "/accounts/3rdparty/"


@pytest.fixture
def port():
    """The site's. It stays the same over restarts, since the provider checks the redirect address."""
    return free_port()


@contextmanager
def provider_for(port, method="client_secret_basic", usernames=None):
    """The settings for a client that is registered at a new provider, which takes only this method."""
    client = {"client_id": "urn:kite", "client_secret": "a+b%2F:c/ =", "token_endpoint_auth_method": method}
    client["redirect_uris"] = [f"http://127.0.0.1:{port}{START}callback/"]
    setup = json.dumps({"client": client, "usernames": usernames or {"1": "expert", "2": "outsider"}})
    command = ["node", ROOT / "tests/accounts/scripts/openid-provider.js", setup]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        issuer = next((line.split()[1] for line in process.stdout if line.startswith("Issuer:")), None)
        assert issuer, "The provider did not start. `npm ci` installs it."
        yield {
            "FMEA_OIDC_ISSUER": issuer,
            "FMEA_OIDC_CLIENT_ID": client["client_id"],
            "FMEA_OIDC_CLIENT_SECRET": client["client_secret"],
            "no_proxy": "127.0.0.1",
        }


def through_provider(visitor, subject, page="/accounts/login/", query=""):
    # Signs out at the provider, so that it asks who is there.
    for name in ("_session", "_session.legacy"):
        visitor.cookies.set(name, None)
    sign_in_form = visitor.submit(page, to=START + query)
    consent_form = visitor.post(sign_in_form.url, {"prompt": "login", "login": subject, "password": "any"})
    back = visitor.post(consent_form.url, {"prompt": "consent"})
    assert (back.url.startswith(visitor.address), back.status_code, "did not work" in back.text) == (True, 200, False)
    return back


def account_of(subject, address):
    visitor = Visitor(address)
    through_provider(visitor, subject)
    return visitor.username


def test_after_a_change_of_issuer_a_subject_opens_no_account_until_its_owner_connects_again(tmp_path, port):
    token = with_account(tmp_path)
    with provider_for(port) as first, serving(tmp_path, "--port", port, **first) as server:
        api, expert = Api(server.address, token), Visitor(server.address)
        project = api.post("projects/", json={"name": "Pump"}).json()["id"]
        assert account_of("1", server.address) is None

        through_provider(expert, "1", api.post(f"projects/{project}/invitations/", json={}).json()["link"])

        assert expert.get(f"/projects/{project}/").ok
        assert account_of("1", server.address) == "expert"

    with (
        provider_for(port, "client_secret_post", {"1": "outsider", "2": "expert"}) as second,
        serving(tmp_path, "--port", port, **second) as server,
    ):
        expert = Visitor(server.address)
        assert "may have changed its provider" in through_provider(expert, "2").text
        assert (account_of("1", server.address), expert.username) == (None, None)

        link = fmea(tmp_path, "reset_link", "expert").stdout.split()[-1]
        expert.submit(link, {"password1": PASSWORD, "password2": PASSWORD})
        assert "Connect single sign-on" in expert.get(CONNECTIONS).text
        through_provider(expert, "2", CONNECTIONS, "?process=connect")
        expert.submit("/accounts/reauthenticate/", {"password": PASSWORD})

        assert (account_of("1", server.address), account_of("2", server.address)) == (None, "expert")


def with_links_of_1_0_0(path, issuer):
    """Gives the administrator the subject 1 at this issuer, and the subject 2 with no ID token on record."""
    claims = {"userinfo": {"sub": "1"}, "id_token": {"iss": issuer, "sub": "1"}}
    with closing(sqlite3.connect(path)) as database, database:
        database.executemany(
            "INSERT INTO socialaccount_socialaccount (provider, uid, extra_data, last_login, date_joined, user_id) "
            "SELECT 'sso', ?, ?, date_joined, date_joined, id FROM risk_user WHERE username = 'administrator'",
            [("1", json.dumps(claims)), ("2", json.dumps({"userinfo": {"sub": "2"}}))],
        )


def test_an_upgrade_at_the_moment_of_a_change_of_issuer_gives_the_new_one_no_link(tmp_path, port):
    with_database(tmp_path, stored(RELEASES[0], "database.sqlite3"))
    with_links_of_1_0_0(tmp_path / "data/kite.sqlite3", "https://earlier.example.com")

    with provider_for(port) as provider, serving(tmp_path, "--port", port, **provider) as server:
        assert [account_of(subject, server.address) for subject in "12"] == [None, None]

        moved = fmea(tmp_path, "sso_links", "--move", "https://earlier.example.com", provider["FMEA_OIDC_ISSUER"])

        assert moved.stdout.split()[-4:] == ["1", provider["FMEA_OIDC_ISSUER"], "1", "unknown"]
        assert [account_of(subject, server.address) for subject in "12"] == ["administrator", None]


@pytest.mark.services
def test_a_link_in_a_backup_of_1_0_0_works_at_its_own_issuer(tmp_path, port):
    with provider_for(port) as provider:
        (tmp_path / "backup").write_bytes(stored(RELEASES[0], "database.sqlite3"))
        with_links_of_1_0_0(tmp_path / "backup", provider["FMEA_OIDC_ISSUER"])

        with installed(tmp_path, os.environ.get("DATABASE_URL"), port=port, **provider) as site:
            site.fmea("restore", "backup", "--replace").check_returncode()

            assert [account_of(subject, site.address) for subject in "12"] == ["administrator", None]


@pytest.mark.long
def test_an_account_that_release_1_0_0_itself_made_opens_after_the_upgrade(tmp_path, port):
    with provider_for(port, "client_secret_post") as provider, baseline.released() as release:
        with serving(tmp_path, "--port", port, command=release.command, FMEA_OIDC_SIGNUP="on", **provider) as server:
            new_token(tmp_path, command=release.command)
            assert account_of("1", server.address) == "expert"

        with serving(tmp_path, "--port", port, **provider) as server:
            assert account_of("1", server.address) == "expert"
