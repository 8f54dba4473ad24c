"""What the admin's lists share."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from risk import access
from risk.models import Member, Role


class ReadOnlyAdmin(admin.ModelAdmin):
    """Open to all site staff. No form saves anything; an action may call a service."""

    show_full_result_count = False

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.admin_site.has_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.admin_site.has_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


def without_blinded(
    request: HttpRequest, found: QuerySet[Any], visible: Callable[[Member], QuerySet[Any]]
) -> QuerySet[Any]:
    """Staff who are also experts of a blind project see no more of it here than on its pages."""
    memberships = access.account_of(request).memberships.active().filter(role=Role.EXPERT, project__blind=True)
    for member in memberships.select_related("project"):
        found = found.filter(~Q(project=member.project) | Q(pk__in=visible(member).order_by().values("pk")))
    return found
