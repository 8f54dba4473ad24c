"""Mail through a real SMTP server, aiosmtpd, which takes nothing before TLS and a login."""

import email
import email.policy
import re
import ssl
from contextlib import contextmanager

import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from risk.core import mail
from tests.services import free_port
from tests.serving import PASSWORD, Api, serving, with_account
from tests.visitor import Visitor

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data", "ignore:Requiring AUTH while not requiring TLS")

LOGIN = ("fmea", "secret of the mail server")
SECURITIES = ["starttls", "tls"]


class Mailbox:
    def __init__(self):
        self.port, self.mails, self.logins = free_port(), [], []

    def authenticate(self, server, session, envelope, mechanism, given):
        self.logins.append((given.login.decode(), given.password.decode()))
        return AuthResult(success=self.logins[-1] == LOGIN, handled=False)

    async def handle_DATA(self, server, session, envelope):
        self.mails.append((envelope.rcpt_tos, email.message_from_bytes(envelope.content, policy=email.policy.default)))
        return "250 OK"

    def take(self):
        """The only mail: its recipients, its headers and its link."""
        [(recipients, message)], self.mails = self.mails, []
        return recipients, message, re.search(r"http://\S+", message.get_content())[0]


@contextmanager
def mail_server(security, authority, name="127.0.0.1"):
    box, tls = Mailbox(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert(name).configure_cert(tls)
    # aiosmtpd counts only STARTTLS as TLS.
    options = {
        "starttls": {"tls_context": tls, "require_starttls": True},
        "tls": {"ssl_context": tls, "auth_require_tls": False},
        "none": {"auth_require_tls": False},
    }[security]
    server = Controller(
        box, "127.0.0.1", box.port, ready_timeout=60, authenticator=box.authenticate, auth_required=True, **options
    )
    server.start()
    try:
        yield box
    finally:
        server.stop()


@pytest.fixture
def authority(tmp_path):
    """The one that the site is told to trust."""
    made = trustme.CA()
    made.cert_pem.write_to_path(tmp_path / "authority.pem")
    return made


@contextmanager
def site_with(box, security, folder):
    token = with_account(folder)
    variables = {"HOST": "127.0.0.1", "PORT": str(box.port), "SECURITY": security, "FROM": "Kite <fmea@example.com>"}
    variables |= {"USER": LOGIN[0], "PASSWORD": LOGIN[1]}
    settings = {f"FMEA_MAIL_{name}": value for name, value in variables.items()}
    with serving(folder, SSL_CERT_FILE=str(folder / "authority.pem"), **settings) as server:
        yield server, Api(server.address, token)


def invite(api):
    project = api.post("projects/", json={"name": "Kühlmittelpumpe"}).json()["id"]
    return api.post(f"projects/{project}/invitations/", json={"email": "expert@example.com"}).json()


def join(address, link):
    account = {"username": "expert", "email": "expert@example.com", "password1": PASSWORD, "password2": PASSWORD}
    return Visitor(address).submit(link, account)


@pytest.mark.slow
@pytest.mark.parametrize("security", SECURITIES)
def test_an_invitation_and_a_password_reset_arrive_and_their_links_work(security, authority, tmp_path):
    with mail_server(security, authority) as box, site_with(box, security, tmp_path) as (server, api):
        assert invite(api)["mailed"]
        recipients, message, link = box.take()
        assert (recipients, message["From"]) == (["expert@example.com"], "Kite <fmea@example.com>")
        assert message["Subject"] == "Join Kühlmittelpumpe in Kite FMEA"
        assert "Welcome to Kühlmittelpumpe" in join(server.address, link).text

        forgetful, later = Visitor(server.address), Visitor(server.address)
        forgetful.submit("/accounts/password/reset/", {"email": "expert@example.com"})
        recipients, message, link = box.take()
        forgetful.submit(link, {"password1": "another long phrase", "password2": "another long phrase"})
        later.sign_in("expert", "another long phrase")

        assert (recipients, later.username) == (["expert@example.com"], "expert")
        assert "no longer works" in Visitor(server.address).get(link).text
        assert set(box.logins) == {LOGIN}


@pytest.mark.slow
def test_with_an_untrusted_certificate_the_log_says_why_and_the_link_can_be_sent_by_hand(authority, tmp_path):
    with mail_server("starttls", trustme.CA()) as box, site_with(box, "starttls", tmp_path) as (server, api):
        invitation = invite(api)

        assert (invitation["mailed"], box.logins, box.mails) == (False, [], [])
        assert re.search("127.0.0.1: its certificate is not trusted .* SSL_CERT_FILE", server.output)
        assert "Welcome to Kühlmittelpumpe" in join(server.address, invitation["link"]).text


@pytest.fixture
def failure(settings, authority, tmp_path, monkeypatch, caplog):
    """Sends a mail that must fail, and returns what the log says."""
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))

    def send(box, security, password=LOGIN[1]):
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT, settings.DEFAULT_FROM_EMAIL = "127.0.0.1", box.port, "a@example.com"
        settings.EMAIL_USE_TLS, settings.EMAIL_USE_SSL = security == "starttls", security == "tls"
        settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = LOGIN[0], password
        assert (mail.send_each([("expert@example.com", "Subject", "Text")]), box.mails) == ([False], [])
        [said] = [record.getMessage() for record in caplog.records if record.name == mail.__name__]
        return said

    return send


@pytest.mark.parametrize("security", SECURITIES)
def test_a_server_of_another_authority_never_gets_the_password(security, failure):
    with mail_server(security, trustme.CA()) as box:
        assert "certificate is not trusted (unable to get local issuer certificate)" in failure(box, security)
    assert box.logins == []


@pytest.mark.parametrize("security", SECURITIES)
def test_nor_does_one_with_a_certificate_for_another_name(security, authority, failure):
    with mail_server(security, authority, "mail.example.com") as box:
        assert "certificate is not trusted (IP address mismatch" in failure(box, security)
    assert box.logins == []


@pytest.mark.parametrize(("asked", "said"), [("starttls", "STARTTLS"), ("tls", "Check FMEA_MAIL_SECURITY")])
def test_nor_does_one_without_tls(asked, said, authority, failure):
    with mail_server("none", authority) as box:
        assert said in failure(box, asked)
    assert box.logins == []


@pytest.mark.parametrize(("password", "said"), [("wrong", "refused the login (535)"), ("größer", "only ASCII")])
def test_a_password_that_does_not_work_is_named_as_the_cause(password, said, authority, failure):
    with mail_server("starttls", authority) as box:
        assert said in failure(box, "starttls", password)
