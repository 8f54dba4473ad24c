"""Accounts, sign-in and mail."""

from email.utils import parseaddr
from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from fmea_site import environment

AUTH_USER_MODEL = "risk.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "projects"

OPEN_SIGNUP = environment.flag("FMEA_OPEN_SIGNUP")

ACCOUNT_ADAPTER = "risk.accounts.views.sign_in.AccountAdapter"
ACCOUNT_FORMS = {"login": "risk.accounts.views.sign_in.SignInForm", "signup": "risk.accounts.views.sign_up.SignUpForm"}
ACCOUNT_SIGNUP_FIELDS = ["username*", "email", "password1*", "password2*"]
ACCOUNT_LOGOUT_REDIRECT_URL = LOGIN_URL
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_LOGIN_ON_PASSWORD_RESET = True
ACCOUNT_PASSWORD_RESET_TOKEN_GENERATOR = "risk.accounts.reset_keys.ResetKeys"
# An address is only for resetting a password, and may be changed only by someone who knows the present one.
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_CHANGE_EMAIL = True
ACCOUNT_REAUTHENTICATION_REQUIRED = True
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_SUBJECT_PREFIX = "Kite FMEA: "
# A whole meeting room may share one IP address, so the tight limit is the one on each account.
ACCOUNT_RATE_LIMITS = {"login": "240/m/ip", "login_failed": "30/m/ip,5/5m/key", "signup": "60/m/ip"}


def _needs(leader: str, *names: str) -> None:
    for name in names:
        if environment.text(leader) and not environment.text(name):
            raise ImproperlyConfigured(f"{leader} is set, but {name} is not. Set both, or neither.")


def _mail() -> tuple[str, int, str]:
    for name in ("PORT", "SECURITY", "USER", "PASSWORD", "FROM"):
        _needs(f"FMEA_MAIL_{name}", "FMEA_MAIL_HOST")
    _needs("FMEA_MAIL_HOST", "FMEA_MAIL_FROM")
    _needs("FMEA_MAIL_USER", "FMEA_MAIL_PASSWORD")
    _needs("FMEA_MAIL_PASSWORD", "FMEA_MAIL_USER")
    host, sender = environment.text("FMEA_MAIL_HOST"), environment.text("FMEA_MAIL_FROM")
    if set(host) & set("/@ ") or host.count(":") == 1:
        raise ImproperlyConfigured("FMEA_MAIL_HOST must be a host name alone, such as mail.example.com.")
    if sender and ("\n" in sender or not all(parseaddr(sender)[1].partition("@"))):
        raise ImproperlyConfigured(f'FMEA_MAIL_FROM is "{sender}". Set it to an address, such as fmea@example.com.')
    usual_ports = {"starttls": 587, "tls": 465, "none": 25}
    security = environment.text("FMEA_MAIL_SECURITY", "starttls").lower()
    if security not in usual_ports:
        raise ImproperlyConfigured(f'FMEA_MAIL_SECURITY is "{security}". Set it to starttls, tls or none.')
    port = environment.text("FMEA_MAIL_PORT", str(usual_ports[security]))
    if not (port.isdecimal() and len(port) < 6 and 0 < int(port) < 65536):
        raise ImproperlyConfigured(f'FMEA_MAIL_PORT is "{port}". Set it to a number from 1 to 65535.')
    return host, int(port), security


EMAIL_HOST, EMAIL_PORT, _security = _mail()
EMAIL_USE_TLS, EMAIL_USE_SSL = _security == "starttls", _security == "tls"
EMAIL_HOST_USER = environment.text("FMEA_MAIL_USER")
EMAIL_HOST_PASSWORD = environment.text("FMEA_MAIL_PASSWORD")
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = environment.text("FMEA_MAIL_FROM")


def _is_protected(address: str) -> bool:
    """The provider's word is taken on the strength of the connection, so plain HTTP is for this machine only."""
    try:
        scheme, host = urlsplit(address).scheme, urlsplit(address).hostname or ""
        if scheme == "http":
            return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False
    return scheme == "https" and bool(host)


def _provider_apps() -> list[dict[str, Any]]:
    for name in ("CLIENT_ID", "CLIENT_SECRET", "NAME", "AUTH_METHOD"):
        _needs(f"FMEA_OIDC_{name}", "FMEA_OIDC_ISSUER")
    _needs("FMEA_OIDC_ISSUER", "FMEA_OIDC_CLIENT_ID", "FMEA_OIDC_CLIENT_SECRET")
    issuer = environment.text("FMEA_OIDC_ISSUER").rstrip("/")
    if not issuer:
        return []
    if not _is_protected(issuer):
        raise ImproperlyConfigured("FMEA_OIDC_ISSUER must be an https address, such as https://login.example.com.")
    method = environment.text("FMEA_OIDC_AUTH_METHOD").lower()
    if method not in ("", "client_secret_basic", "client_secret_post"):
        raise ImproperlyConfigured(
            f'FMEA_OIDC_AUTH_METHOD is "{method}". Set it to client_secret_basic or client_secret_post, or unset it.'
        )
    app = {
        "provider_id": "sso",
        "name": environment.text("FMEA_OIDC_NAME", "single sign-on"),
        "client_id": environment.text("FMEA_OIDC_CLIENT_ID"),
        "secret": environment.text("FMEA_OIDC_CLIENT_SECRET"),
        "settings": {"server_url": issuer, "oauth_pkce_enabled": True, "token_auth_method": method},
    }
    return [app]


SOCIALACCOUNT_ADAPTER = "risk.accounts.views.sign_in.ProviderAdapter"
SOCIALACCOUNT_PROVIDERS = {
    "openid_connect": {"provider_class": "risk.accounts.views.openid.Provider", "APPS": _provider_apps()}
}
# Whether everyone whom the provider knows gets an account, with no invitation.
OIDC_SIGNUP = environment.flag("FMEA_OIDC_SIGNUP")
