from datetime import date
from typing import Any

import django_filters
from django.db.models import QuerySet
from rest_framework import mixins, serializers

from risk.core import access, blind_rating, people
from risk.history.queries import entries
from risk.models import Change, Channel
from risk.web.api.base import ProjectViewSet, routes
from risk.web.api.filters import IdFilter


class ChangeSerializer(serializers.ModelSerializer[Change]):
    username = serializers.CharField(source="user.username", read_only=True, allow_null=True)
    before = serializers.DictField(read_only=True)
    after = serializers.DictField(read_only=True)

    class Meta:
        model = Change
        fields = [
            *("id", "at", "version", "actor", "username", "door", "verb", "entity", "entity_id", "label"),
            *("failure_mode", "stage", "before", "after"),
        ]
        read_only_fields = fields


class ChangeFilter(django_filters.FilterSet):
    failure_mode = IdFilter()
    entity = django_filters.CharFilter(help_text="Such as `assessment`, `failure_mode`, `member` or `project`.")
    entity_id = IdFilter()
    verb = django_filters.CharFilter(help_text="Such as `added`, `changed`, `rated` or `rejected`.")
    actor = django_filters.CharFilter(method="by_person", help_text="Part of any name that the person has had.")
    door = django_filters.ChoiceFilter(choices=Channel.choices)
    since = django_filters.DateFilter(method="on_days", help_text="From this day on, in the site's time zone.")
    until = django_filters.DateFilter(method="on_days", help_text="Up to and including this day.")

    def by_person(self, changes: QuerySet[Change], name: str, text: str) -> QuerySet[Change]:
        return people.changes_by(changes, self.request.parser_context["view"].member.project, text)

    def on_days(self, changes: QuerySet[Change], name: str, day: date) -> QuerySet[Change]:
        return entries.between(changes, **{name: day})


class HistoryViewSet(mixins.ListModelMixin, ProjectViewSet):
    """Every change, newest first. A blind expert gets others' ratings only of the factors that they have rated."""

    queryset = Change.objects.none()
    serializer_class = ChangeSerializer
    filterset_class = ChangeFilter

    def visible(self) -> QuerySet[Change]:
        return access.visible_changes(self.member).select_related("user")

    def paginate_queryset(self, queryset: Any) -> list[Any]:
        return blind_rating.changes_as_seen(self.member, super().paginate_queryset(queryset) or [])


urlpatterns = routes("history", HistoryViewSet, "history")
