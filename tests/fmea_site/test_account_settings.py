import runpy

import pytest
from django.core.exceptions import ImproperlyConfigured

pytestmark = pytest.mark.filterwarnings("ignore:.*found in sys.modules")

MAIL = {"MAIL_HOST": "mail.example.com", "MAIL_FROM": "Kite FMEA <fmea@example.com>"}
OIDC = {"OIDC_ISSUER": "https://login.example.com/", "OIDC_CLIENT_ID": "kite", "OIDC_CLIENT_SECRET": "secret"}


@pytest.fixture
def loaded(monkeypatch):
    def load(variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"FMEA_{name}", value)
        return runpy.run_module("fmea_site.settings.accounts")

    return load


@pytest.mark.parametrize(
    ("security", "expected"), [("", (587, True, False)), ("TLS", (465, False, True)), ("none", (25, False, False))]
)
def test_the_mail_port_follows_the_security(loaded, security, expected):
    found = loaded(MAIL | {"MAIL_SECURITY": security})

    assert (found["EMAIL_PORT"], found["EMAIL_USE_TLS"], found["EMAIL_USE_SSL"]) == expected


@pytest.mark.parametrize(
    ("variables", "named"),
    [
        ({"MAIL_HOST": "mail.example.com"}, "MAIL_FROM"),
        ({"MAIL_USER": "fmea"}, "MAIL_HOST"),
        (MAIL | {"MAIL_HOST": "smtp://mail.example.com"}, "MAIL_HOST"),
        (MAIL | {"MAIL_HOST": "mail.example.com:25"}, "MAIL_HOST"),
        (MAIL | {"MAIL_FROM": "fmea"}, "MAIL_FROM"),
        (MAIL | {"MAIL_PORT": "smtp"}, "MAIL_PORT"),
        (MAIL | {"MAIL_PORT": "70000"}, "MAIL_PORT"),
        (MAIL | {"MAIL_SECURITY": "ssl3"}, "MAIL_SECURITY"),
        (MAIL | {"MAIL_PASSWORD": "hush"}, "MAIL_USER"),
        ({"OIDC_CLIENT_ID": "kite"}, "OIDC_ISSUER"),
        (OIDC | {"OIDC_CLIENT_SECRET": ""}, "OIDC_CLIENT_SECRET"),
        (OIDC | {"OIDC_ISSUER": "login.example.com"}, "OIDC_ISSUER"),
        (OIDC | {"OIDC_ISSUER": "http://login.example.com"}, "OIDC_ISSUER"),
        (OIDC | {"OIDC_AUTH_METHOD": "private_key_jwt"}, "OIDC_AUTH_METHOD"),
        ({"OIDC_AUTH_METHOD": "client_secret_post"}, "OIDC_ISSUER"),
        ({"OPEN_SIGNUP": "perhaps"}, "OPEN_SIGNUP"),
    ],
)
def test_a_wrong_value_stops_start_up_and_names_the_variable(loaded, variables, named):
    with pytest.raises(ImproperlyConfigured, match=f"FMEA_{named}") as stop:
        loaded(variables)

    assert "hush" not in str(stop.value)
