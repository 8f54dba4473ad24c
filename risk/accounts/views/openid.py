"""Talking to the OpenID provider, where allauth departs from the standard or lets a failure through."""

import logging
import re
import string
from typing import Any
from urllib.parse import quote

import requests
from allauth.core import context
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.models import SocialApp
from allauth.socialaccount.providers.oauth2.client import OAuth2Error
from allauth.socialaccount.providers.oauth2.views import OAuth2CallbackView
from allauth.socialaccount.providers.openid_connect.provider import OpenIDConnectProvider
from allauth.socialaccount.providers.openid_connect.views import OpenIDConnectOAuth2Adapter
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from risk.accounts.services import sign_on_links

BASIC, POST = "client_secret_basic", "client_secret_post"
_ENDPOINTS = {"issuer", "authorization_endpoint", "token_endpoint", "userinfo_endpoint", "jwks_uri"}
# HTTP Basic takes them form-encoded (RFC 6749, 2.3.1). Not every provider decodes, so only what must be is encoded.
_SAME_WHEN_DECODED = "".join(set(string.punctuation) - set("%+:"))

logger = logging.getLogger(__name__)


class ProviderError(OAuth2Error):
    """Its message holds no secret, so it can be logged."""


class Session(requests.Session):
    """Allauth lets a failure to read the provider's configuration through as a server error."""

    def request(self, method: Any, url: Any, *args: Any, **options: Any) -> requests.Response:
        options.setdefault("timeout", 10)
        if "/.well-known/openid-configuration" not in url:
            return super().request(method, url, *args, **options)
        try:
            response = super().request(method, url, *args, **options)
            response.raise_for_status()
            if missing := _ENDPOINTS - set(response.json()):
                raise ValueError(f"it lacks {', '.join(sorted(missing))}")
        except (requests.RequestException, ValueError, TypeError) as error:
            logger.error("Cannot read %s: %s. Check FMEA_OIDC_ISSUER.", url, error)
            messages.error(context.request, _("The sign-in provider cannot be reached. Try again in a moment."))
            raise ImmediateHttpResponse(redirect("account_login")) from error
        return response


class Provider(OpenIDConnectProvider):
    """Knows a person by issuer and subject, since a subject is unique only at its issuer (OpenID Connect Core, 5.7)."""

    package = OpenIDConnectProvider.get_package()

    def sociallogin_from_response(self, request: HttpRequest, response: dict[str, Any]) -> Any:
        answers = [response[name] for name in ("id_token", "userinfo") if name in response]
        subjects = {str(claims.get("sub") or "") if isinstance(claims, dict) else "" for claims in answers}
        if len(subjects) != 1 or "" in subjects:
            raise ProviderError("the ID token and the user info do not name one subject")
        # Allauth has checked that the token's issuer is the one in the discovery document.
        issuer = response.get("id_token", {}).get("iss") or self.get_oauth2_adapter(request).openid_config["issuer"]
        return super().sociallogin_from_response(request, response | {"issuer": issuer, "subject": subjects.pop()})

    def extract_uid(self, data: dict[str, Any]) -> str:
        return sign_on_links.uid(data["issuer"], data["subject"])


class TokenExchange(OpenIDConnectOAuth2Adapter):
    def auth_methods(self, app: SocialApp) -> list[str]:
        """In the order to try them. The document says what the provider can do, not what this client may."""
        if chosen := app.settings.get("token_auth_method"):
            return [chosen]
        offered = self.openid_config.get("token_endpoint_auth_methods_supported") or []
        # Naming none means HTTP Basic (OpenID Connect Discovery, 3), but release 1.0.0 then sent a form.
        return [method for method in (POST, BASIC) if method in offered] or [BASIC, POST]

    def get_access_token_data(self, request: HttpRequest, app: SocialApp, client: Any, **options: Any) -> Any:
        refusals = []
        for method in self.auth_methods(app):
            client.basic_auth = method == BASIC
            client.consumer_key, client.consumer_secret = (
                quote(text, safe=_SAME_WHEN_DECODED) if client.basic_auth else text
                for text in (app.client_id, app.secret)
            )
            try:
                return super().get_access_token_data(request, app, client, **options)
            except OAuth2Error as error:
                # The rest of the answer might repeat the secret.
                code = re.search(r'"error"\s*:\s*"([a-z_]{1,40})"', str(error))
                refusals.append(f"{code[1] if code else 'no token'} for {method}")
        raise ProviderError(f"the token endpoint answered {', and '.join(refusals)}")


@login_not_required
def callback(request: HttpRequest, provider_id: str) -> HttpResponse:
    """In place of allauth's view, which takes no other adapter."""
    exchange = TokenExchange(request, provider_id)
    try:
        exchange.get_provider()
    except SocialApp.DoesNotExist:
        raise Http404 from None
    response: HttpResponse = OAuth2CallbackView.adapter_view(exchange)(request)
    return response
