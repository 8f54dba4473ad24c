import sqlite3

import pytest
from django.conf import settings
from django.urls import get_resolver

from fmea_site.logs import SECRET_ARGUMENTS, without_secrets
from tests.serving import Api, serving, with_account

SECRET = "Zq8xWv3nRt5yLk2mPb7c"


@pytest.mark.parametrize(
    "line",
    [
        "Internal Server Error: /setup/{}/",
        "Internal Server Error: /join/{}/",
        "Exception while serving /join/{}",
        "Referer checking failed - https://fmea.example.com/join/{}/ does not match.",
        "GET /accounts/password/reset/key/1-{}/",
        "GET /accounts/oidc/work/login/callback/?code={}&state=1",
        "Cannot connect to redis://:{}@redis:6379/0",
        "Authorization: Token {}",
    ],
)
def test_a_secret_is_hidden(line):
    assert SECRET not in without_secrets(line.format(SECRET))


def test_the_settings_secrets_are_hidden_wherever_they_stand(monkeypatch):
    monkeypatch.setenv("FMEA_OIDC_CLIENT_SECRET", SECRET)

    assert without_secrets(f"{settings.SECRET_KEY} and {SECRET}") == "[hidden] and [hidden]"


def test_an_ordinary_line_stays_whole():
    line = 'Internal Server Error: /projects/3/rows/12/\n  File "/srv/kite/risk/views/overview.py", line 20'

    assert without_secrets(line) == line


def test_every_text_argument_of_an_open_route_is_known_to_be_secret():
    """A page that needs no sign-in and takes text in its address is a link that lets someone in."""
    pages = next(entry for entry in get_resolver().url_patterns if str(entry.pattern) == "").url_patterns
    texts = {
        name
        for page in pages
        if not getattr(page.callback, "login_required", True)
        for name, converter in page.pattern.converters.items()
        if converter.regex != "[0-9]+"
    }

    assert {"token"} <= texts <= set(SECRET_ARGUMENTS)


@pytest.mark.slow
def test_a_server_error_is_logged_without_the_link_that_met_it(tmp_path):
    with_account(tmp_path)
    with serving(tmp_path) as server:
        database = sqlite3.connect(tmp_path / "data/kite.sqlite3")
        database.execute("ALTER TABLE risk_user RENAME TO gone")
        database.close()

        assert Api(server.address, "").get(f"{server.address}/setup/{SECRET}/").status_code == 500

    assert "Internal Server Error: /setup/[hidden]/" in server.output
    assert SECRET not in server.output
