"""Accounts, for superusers. One is switched off rather than deleted, since the history names it."""

from datetime import timedelta
from typing import Any

from allauth.account.models import EmailAddress
from django import forms
from django.conf import settings
from django.contrib import admin, messages
from django.contrib.admin.models import LogEntry
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.contrib.auth.forms import UserChangeForm
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from risk.accounts.services import accounts
from risk.admin.reading import SearchingAdmin
from risk.core import access, mail
from risk.models import Channel, User
from risk.web import shown_once

MOST_RESET_LINKS = 20
_MADE_A_LINK = "Made a password reset link."


class AccountForm(UserChangeForm):
    """Saves only what was touched, or a form that had been open a while would switch a leaver's account on again."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.is_bound or "initial-username" in self.data:
            for name, field in self.fields.items():
                field.show_hidden_initial = name != "password"

    def clean(self) -> dict[str, Any]:
        super().clean()
        untouched = set(self.cleaned_data) - set(self.changed_data)
        return self.cleaned_data | {name: self.initial[name] for name in untouched}

    def clean_username(self) -> str:
        username: str = self.cleaned_data["username"]
        if User.objects.filter(username__iexact=username).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError(_("Another account has this username."))
        return username


@admin.register(User)
class UserAdmin(SearchingAdmin, DjangoUserAdmin):
    form = AccountForm
    fieldsets = [
        (None, {"fields": ["username", "password", "first_name", "last_name", "email"]}),
        (_("Rights"), {"fields": ["is_active", "is_staff", "is_superuser"]}),
        (_("Dates"), {"fields": ["last_login", "date_joined"]}),
    ]
    readonly_fields = ["last_login", "date_joined"]
    list_display = ["username", "display_name", "email", "is_active", "is_staff", "last_login"]
    list_filter = ["is_active", "is_staff", "is_superuser"]
    actions = ["make_reset_links"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        # So that a site cannot lose its last superuser.
        own = ["is_active", "is_staff", "is_superuser"] if obj == request.user else []
        return [*super().get_readonly_fields(request, obj), *own]

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if "email" in form.changed_data:
            # Or the old address could still reset the password.
            EmailAddress.objects.filter(user=obj).exclude(email__iexact=obj.email).delete()
        accounts.update_member_names(obj, Channel.ADMIN, by=access.account_of(request))
        if change and "is_active" in form.changed_data:
            accounts.after_activation_change(obj, by=access.account_of(request))
        if change and {"is_active", "is_staff", "is_superuser"}.intersection(form.changed_data):
            since = timezone.now() - timedelta(seconds=settings.PASSWORD_RESET_TIMEOUT)
            made = LogEntry.objects.filter(user=obj, change_message=_MADE_A_LINK, action_time__gt=since)
            accounts.void_reset_links([int(entry.object_id or 0) for entry in made])

    @admin.action(description=_("Make a password reset link"), permissions=["change"])
    def make_reset_links(self, request: HttpRequest, chosen: QuerySet[User]) -> HttpResponse | None:
        users = list(chosen.filter(is_active=True))
        if not users:
            messages.error(request, _("An account that is switched off cannot be reset."))
            return None
        if len(users) > MOST_RESET_LINKS:
            messages.error(request, _("Choose at most %(most)d accounts at a time.") % {"most": MOST_RESET_LINKS})
            return None
        for user in users:
            self.log_change(request, user, _MADE_A_LINK)
        paths = {user.pk: accounts.reset_path(user) for user in users}
        return shown_once.redirect(request, reverse("admin:risk_user_reset_links"), paths)

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.reset_links)
        return [path("reset-links/", view, name="risk_user_reset_links"), *super().get_urls()]

    def reset_links(self, request: HttpRequest) -> HttpResponse:
        def draw(paths: dict[str, str] | None) -> HttpResponse:
            users = User.objects.filter(pk__in=paths or {}).order_by("username")
            links = [(user, mail.full_address(request, (paths or {})[str(user.pk)])) for user in users]
            context = {**self.admin_site.each_context(request), "title": _("Password reset links"), "links": links}
            return render(request, "admin/reset_links.html", context)

        if not self.has_change_permission(request):
            raise PermissionDenied
        return shown_once.page(request, draw)
