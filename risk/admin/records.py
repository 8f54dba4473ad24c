"""Projects, their members and their history."""

from typing import Any

from django.contrib import admin, messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from risk.accounts.services import members
from risk.admin.reading import ReadOnlyAdmin, without_blinded
from risk.core import access, blind_rating
from risk.core.errors import Refusal
from risk.history.queries import entries
from risk.models import Change, Member, Project
from risk.projects.queries import project_fields


@admin.register(Project)
class ProjectAdmin(ReadOnlyAdmin):
    list_display = ["name", "kind", "archived", "changed_at"]
    list_filter = ["kind", "archived"]
    search_fields = ["name", "subject", "document_number"]
    fields = [*project_fields.HEADER_FIELDS, "aggregation", "blind", "require_approval", "archived", "created_at"]
    view_on_site = False
    actions = ["take_over"]

    @admin.action(description=_("Make me an owner"))
    def take_over(self, request: HttpRequest, chosen: QuerySet[Project]) -> None:
        """For a project whose last owner has left the company."""
        user = access.account_of(request)
        try:
            with transaction.atomic():
                for project in chosen.order_by("pk"):
                    members.make_owner(access.as_staff(user, project), user)
        except Refusal as refusal:
            messages.error(request, refusal.plain)
        else:
            messages.success(request, _("You are now an owner. The project's history says so."))


@admin.register(Member)
class MemberAdmin(ReadOnlyAdmin):
    list_display = ["name", "project", "user", "role", "weight", "removed_at", "merged_into"]
    list_select_related = ["project", "user", "merged_into"]
    list_filter = ["role", "project"]
    search_fields = ["name", "user__username", "project__name"]


class ThroughFilter(admin.ChoicesFieldListFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.title = _("way")


class WhenFilter(admin.DateFieldListFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.title = _("date")


@admin.register(Change)
class ChangeAdmin(ReadOnlyAdmin):
    """In the words of a project's History page."""

    list_display = ["when", "project", "what", "failure_mode", "through"]
    list_select_related = ["project", "failure_mode"]
    list_filter = [("door", ThroughFilter), ("at", WhenFilter), "project"]
    search_fields = ["actor", "label"]
    fields = ["when", "project", "user", "what", "failure_mode", "values", "why", "through"]

    @admin.display(description=_("when"), ordering="pk")
    def when(self, change: Change) -> str:
        return f"{timezone.localtime(change.at):%Y-%m-%d\xa0%H:%M:%S}"

    @admin.display(description=_("what"))
    def what(self, change: Change) -> str:
        return f"{change.actor} {entries.described(change).what}"

    @admin.display(description=_("before → after"))
    def values(self, change: Change) -> str:
        lines = entries.described(change).lines
        return "\n".join(f"{line.label}: {line.before or '–'} → {line.after or '–'}" for line in lines)

    @admin.display(description=_("why"))
    def why(self, change: Change) -> str:
        return entries.described(change).why

    @admin.display(description=_("through"), ordering="door")
    def through(self, change: Change) -> str:
        return change.get_door_display()

    def get_queryset(self, request: HttpRequest) -> QuerySet[Change]:
        return without_blinded(request, super().get_queryset(request), access.visible_changes)

    def conceal(self, member: Member, found: list[Change]) -> None:
        blind_rating.changes_as_seen(member, found)
