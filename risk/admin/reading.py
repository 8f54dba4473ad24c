"""What the admin's lists share."""

from collections.abc import Callable, Iterable
from typing import Any

from django.contrib import admin
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from risk.core import access, search
from risk.core.errors import Invalid
from risk.models import Member, Role
from risk.models.ids import id_in


class SearchingAdmin(admin.ModelAdmin):
    """Searches as the pages do. Its `search_fields` are plain paths, none of them to a list."""

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[Any], search_term: str) -> tuple[Any, bool]:
        matching = search.containing(search.words_of(search_term), self.get_search_fields(request))
        return queryset.filter(matching), False

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Any:
        # Django checks `_to_field` only if it is not empty, and then looks it up all the same.
        return super().get_object(request, object_id, from_field or None)

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        # Django puts these into a query as they come.
        if any(id_in(text) is None for text in request.POST.getlist(ACTION_CHECKBOX_NAME)):
            raise Invalid.field(ACTION_CHECKBOX_NAME, _("A ticked line has no valid id. Load the list again."))
        return super().changelist_view(request, extra_context)


class ReadOnlyAdmin(SearchingAdmin):
    """Open to all site staff. No form saves anything; an action may call a service."""

    show_full_result_count = False

    def conceal(self, member: Member, found: list[Any]) -> None:
        """Take out of these objects of the member's project what blind rating hides from them."""

    def as_seen(self, request: HttpRequest, found: Iterable[Any]) -> list[Any]:
        found = list(found)
        for member in blind_memberships(request):
            self.conceal(member, [one for one in found if getattr(one, "project_id", None) == member.project_id])
        return found

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        listed = super().get_changelist_instance(request)
        self.as_seen(request, listed.result_list)
        return listed

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Any:
        return self.as_seen(request, [super().get_object(request, object_id, from_field)])[0]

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


def blind_memberships(request: HttpRequest) -> QuerySet[Member]:
    memberships = access.account_of(request).memberships.active()
    return memberships.filter(role=Role.EXPERT, project__blind=True).select_related("project")


def without_blinded(
    request: HttpRequest, found: QuerySet[Any], visible: Callable[[Member], QuerySet[Any]]
) -> QuerySet[Any]:
    """Staff who are also experts of a blind project see no more of it here than on its pages."""
    for member in blind_memberships(request):
        found = found.filter(~Q(project=member.project) | Q(pk__in=visible(member).order_by().values("pk")))
    return found
