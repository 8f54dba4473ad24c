"""Projects, their members and their history."""

from django.contrib import admin, messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from risk import access
from risk.admin.reading import ReadOnlyAdmin, without_blinded
from risk.errors import Refusal
from risk.models import Change, Member, Project
from risk.services import members, projects


@admin.register(Project)
class ProjectAdmin(ReadOnlyAdmin):
    list_display = ["name", "kind", "archived", "changed_at"]
    list_filter = ["kind", "archived"]
    search_fields = ["name", "subject", "document_number"]
    fields = [*projects.HEADER_FIELDS, "aggregation", "blind", "require_approval", "archived", "created_at"]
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
    list_display = ["name", "project", "user", "role", "weight", "removed_at"]
    list_select_related = ["project", "user"]
    list_filter = ["role", "project"]
    search_fields = ["name", "user__username", "project__name"]


@admin.register(Change)
class ChangeAdmin(ReadOnlyAdmin):
    list_display = ["at", "project", "actor", "verb", "entity", "label", "door"]
    list_select_related = ["project"]
    list_filter = ["door", "at", "project"]
    search_fields = ["actor", "label"]
    exclude = ["rater"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Change]:
        return without_blinded(request, super().get_queryset(request), access.visible_changes)
