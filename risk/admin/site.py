"""The admin site itself: its sign-in, and what other applications would put in it."""

from importlib import import_module
from typing import Any

from django.apps import apps
from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _


@login_not_required
def login(request: HttpRequest, extra_context: Any = None) -> HttpResponse:
    """The admin's own form counts no attempts, so it is never shown, not even to those who are signed in."""
    if not request.user.is_authenticated:
        return redirect_to_login(request.GET.get("next") or reverse("admin:index"))
    if not admin.site.has_permission(request):
        raise PermissionDenied
    return redirect("admin:index")


def password_change(request: HttpRequest, extra_context: Any = None) -> HttpResponse:
    return redirect("account_change_password")


_site: Any = admin.site
_site.login, _site.password_change = login, password_change
admin.site.site_header = admin.site.site_title = "Kite FMEA"
admin.site.index_title = _("Site administration")
admin.site.enable_nav_sidebar = False
admin.site.disable_action("delete_selected")

# Their forms would make tokens, addresses and providers behind the back of the pages and the settings.
for _name in ("django.contrib.auth", "allauth.account", "allauth.socialaccount", "knox"):
    import_module(f"{_name}.admin")
for _model in apps.get_models():
    if _model._meta.app_label != "risk" and admin.site.is_registered(_model):
        admin.site.unregister(_model)
