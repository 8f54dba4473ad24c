"""Accounts, for superusers. One is switched off rather than deleted, since the history names it."""

from typing import Any

from allauth.account.models import EmailAddress
from django import forms
from django.contrib import admin, messages
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.contrib.auth.forms import UserChangeForm
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.utils.translation import gettext_lazy as _

from risk import access, mail
from risk.models import Door, User
from risk.services import accounts


class AccountForm(UserChangeForm):
    def clean_username(self) -> str:
        username: str = self.cleaned_data["username"]
        if User.objects.filter(username__iexact=username).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError(_("Another account has this username."))
        return username


@admin.register(User)
class UserAdmin(DjangoUserAdmin):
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
        accounts.spread_name(obj, Door.ADMIN, by=access.account_of(request))

    @admin.action(description=_("Make a password reset link"), permissions=["change"])
    def make_reset_links(self, request: HttpRequest, chosen: QuerySet[User]) -> HttpResponse | None:
        users = list(chosen.filter(is_active=True))
        if not users:
            messages.error(request, _("An account that is switched off cannot be reset."))
            return None
        for user in users:
            self.log_change(request, user, "Made a password reset link.")
        links = [(user, mail.full_address(request, accounts.reset_path(user))) for user in users]
        context = {**self.admin_site.each_context(request), "title": _("Password reset links"), "links": links}
        return TemplateResponse(request, "admin/reset_links.html", context)
