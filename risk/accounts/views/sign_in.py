"""How allauth behaves here: who may sign up, how attempts are counted, and what happens when a server is down."""

import logging
from typing import Any

import requests
from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.forms import LoginForm
from allauth.core import context
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from risk.accounts.services import accounts, invitations
from risk.accounts.views import openid
from risk.core import mail
from risk.models import User

# Where the session keeps the id of the invitation that a visitor has opened, for a sign-up through the provider.
INVITATION = "invitation"
_OBVIOUS = ("account/messages/logged_in.txt", "account/messages/logged_out.txt")

logger = logging.getLogger(__name__)


class SignInForm(LoginForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["login"].widget.attrs |= {"autofocus": True, "autocapitalize": "off"}
        for field in self.fields.values():
            field.help_text = ""
            field.widget.attrs.pop("placeholder", None)


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "username_password_mismatch": gettext_lazy("The username or the password is wrong."),
        "too_many_login_attempts": gettext_lazy("Too many failed attempts. Wait five minutes, then try again."),
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        # The first account is the administrator's, and a stranger's would close the link that makes it.
        return settings.OPEN_SIGNUP and User.objects.exists()

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        # Allauth's key includes the Host header, so each made-up port would bring a fresh set of attempts.
        name = credentials.get("username") or credentials.get("email") or ""
        user = accounts.find_by_username(name)
        return f"account:{user.pk}" if user else f"name:{name.lower()}"

    def set_password(self, user: User, password: str) -> None:
        super().set_password(user, password)
        self._delete_login_attempts_cached_email(context.request, username=user.username)

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("profile")

    def send_password_reset_mail(self, user: User, email: str, values: dict[str, Any]) -> None:
        link = mail.full_address(context.request, accounts.reset_path(user))
        super().send_password_reset_mail(user, email, values | {"password_reset_url": link})

    def get_email_confirmation_url(self, request: HttpRequest, confirmation: Any) -> str:
        return mail.full_address(request, reverse("account_confirm_email", args=[confirmation.key]))

    def send_mail(self, template_prefix: str, email: str, values: dict[str, Any]) -> None:
        sent = mail.send_message(self.render_mail(template_prefix, email, {"email": email, **values}))
        # To a stranger, a failure would give away that the address has an account.
        if not sent and context.request.user.is_authenticated:
            messages.error(context.request, _("The mail could not be sent. Tell the site's administrator."))

    def add_message(
        self, request: HttpRequest, level: int, template: str | None = None, *rest: Any, **named: Any
    ) -> None:
        if named.get("message_template", template) not in _OBVIOUS:
            super().add_message(request, level, named.pop("message_template", template), *rest, **named)


class ProviderAdapter(DefaultSocialAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest, sociallogin: Any) -> bool:
        invited = invitations.is_open(request.session.get(INVITATION))
        return invited or ((settings.OIDC_SIGNUP or settings.OPEN_SIGNUP) and User.objects.exists())

    @transaction.atomic
    def save_user(self, request: HttpRequest, sociallogin: Any, form: Any = None) -> User:
        """The invitation is used up with the account, so that one link makes one account."""
        user: User = super().save_user(request, sociallogin, form)
        opened = request.session.pop(INVITATION, None)
        if invitations.is_open(opened) or not (settings.OIDC_SIGNUP or settings.OPEN_SIGNUP):
            invitations.accept(opened, user)
        return user

    def get_connect_redirect_url(self, request: HttpRequest, socialaccount: Any) -> str:
        return reverse("profile")

    def get_requests_session(self) -> requests.Session:
        return openid.Session()

    def on_authentication_error(
        self, request: HttpRequest, provider: Any, error: Any = None, exception: Any = None, extra_context: Any = None
    ) -> None:
        if exception:
            cause = exception if isinstance(exception, openid.ProviderError) else type(exception).__name__
            logger.error("Sign-in through the provider failed (%s). Check the FMEA_OIDC settings.", cause)
