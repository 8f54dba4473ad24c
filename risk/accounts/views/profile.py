"""One's own name and API tokens."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from risk.accounts.services import accounts, tokens
from risk.core import mail
from risk.core.access import account_of
from risk.models.ids import id_in
from risk.web import shown_once
from risk.web.views.refusals import errors_as_message, errors_on_form


class NameForm(forms.Form):
    name = forms.CharField(
        label=gettext_lazy("Your name"),
        max_length=accounts.NAME_LENGTH,
        required=False,
        help_text=gettext_lazy("Shown beside your ratings and comments. Without one, your username is."),
    )


class TokenForm(forms.Form):
    prefix = "token"
    name = forms.CharField(label=gettext_lazy("What it is for"), max_length=100, required=False)


def _page(request: HttpRequest, **context: Any) -> HttpResponse:
    user = account_of(request)
    usual = {"name_form": NameForm(initial={"name": user.get_full_name()}), "token_form": TokenForm()}
    listed = {"tokens": user.tokens.all(), "api": mail.full_address(request, reverse("api:project-list"))}
    return render(request, "accounts/profile.html", usual | listed | context)


@never_cache
def profile(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return shown_once.page(request, lambda key: _page(request, key=key))
    if "token-name" in request.POST:
        return _new_token(request)
    form = NameForm(request.POST)
    if form.is_valid():
        with errors_on_form(form):
            accounts.rename(account_of(request), form.cleaned_data["name"])
            messages.success(request, _("Saved."))
            return redirect("profile")
    return _page(request, name_form=form)


def _new_token(request: HttpRequest) -> HttpResponse:
    form = TokenForm(request.POST)
    if form.is_valid():
        with errors_on_form(form):
            _token, key = tokens.create(account_of(request), form.cleaned_data["name"])
            return shown_once.redirect(request, reverse("profile"), key)
    return _page(request, token_form=form)


@require_POST
def revoke_token(request: HttpRequest) -> HttpResponse:
    chosen = request.POST.get("token", "")
    with errors_as_message(request):
        tokens.revoke(account_of(request), [id_in(chosen) or 0])
        messages.success(request, _("The token is revoked."))
    return redirect("profile")


urlpatterns = [
    path("profile/", profile, name="profile"),
    path("profile/revoke-token/", revoke_token, name="revoke_token"),
]
