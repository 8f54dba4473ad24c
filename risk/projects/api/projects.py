from typing import Any

import django_filters
from django.db.models import F, QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from risk.core import search
from risk.core.access import account_of, member_or_404
from risk.models import Member, Project, Role
from risk.projects.queries import project_fields
from risk.projects.services import deletion, projects
from risk.web.api.base import channel_of, seen_version, validated
from risk.web.api.fields import OccurrenceTableField, TableInUseField, VersionField


class ProjectSerializer(serializers.ModelSerializer[Project]):
    version = VersionField()
    role = serializers.ChoiceField(Role.choices, read_only=True, help_text="The caller's.")
    scales = serializers.JSONField(
        required=False,
        help_text="As read from here, or a preset such as `5-level`. Another number of levels converts the ratings.",
    )
    occurrence_table = OccurrenceTableField()
    occurrence_table_in_use = TableInUseField()

    class Meta:
        model = Project
        fields = [
            *("id", *project_fields.FIELDS, "occurrence_table", "occurrence_table_in_use"),
            *("archived", "role", "version", "created_at", "changed_at"),
        ]
        read_only_fields = ["archived"]


class ProjectDeletionSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(help_text="The project's name, to confirm.")


class ProjectFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(
        method="containing",
        max_length=200,
        help_text="Words to find in the name, product or process, FMEA number, customer or model year.",
    )

    class Meta:
        model = Project
        fields = ["archived", "kind"]

    def containing(self, found: QuerySet[Project], name: str, text: str) -> QuerySet[Project]:
        return found.filter(search.containing(search.words_of(text), search.PROJECT_FIELDS))


class ProjectsViewSet(mixins.ListModelMixin, GenericViewSet[Project]):
    queryset = Project.objects.none()
    serializer_class = ProjectSerializer
    filterset_class = ProjectFilter

    def get_queryset(self) -> QuerySet[Project]:
        mine = Project.objects.filter(members__user=self.request.user.pk or 0, members__removed_at=None)
        return mine.annotate(role=F("members__role"))

    def create(self, request: Request) -> Response:
        """Start a project, with the caller as its owner."""
        values = validated(ProjectSerializer, request.data)
        values.pop("version", None)
        projects.check_dates(Project(), values)
        return self.show(projects.create(account_of(request), values, channel_of(request)), 201)

    @extend_schema(operation_id="projects_retrieve")
    def retrieve(self, request: Request, project_id: int) -> Response:
        return self.show(member_or_404(request.user, project_id))

    @extend_schema(operation_id="projects_partial_update")
    def partial_update(self, request: Request, project_id: int) -> Response:
        """A facilitator may change the header and the rules; the other settings need an owner."""
        member = member_or_404(request.user, project_id, Role.FACILITATOR, channel_of(request))
        values = validated(ProjectSerializer, request.data, partial=True)
        seen = seen_version(request, values)
        projects.update(member, values, seen)
        return self.show(member)

    @extend_schema(operation_id="projects_archive_create", request=None)
    def archive(self, request: Request, project_id: int) -> Response:
        """Make the project read-only, and put it away."""
        return self._set_archived(request, project_id, True)

    @extend_schema(operation_id="projects_restore_create", request=None)
    def restore(self, request: Request, project_id: int) -> Response:
        return self._set_archived(request, project_id, False)

    @extend_schema(operation_id="projects_delete_create", request=ProjectDeletionSerializer, responses={204: None})
    def delete_for_good(self, request: Request, project_id: int) -> Response:
        """This cannot be undone. A project with an approved revision answers 409, and can only be archived."""
        member = member_or_404(request.user, project_id, Role.OWNER, channel_of(request))
        deletion.delete(member, validated(ProjectDeletionSerializer, request.data)["name"])
        return Response(status=204)

    def _set_archived(self, request: Request, project_id: int, archived: bool) -> Response:
        member = member_or_404(request.user, project_id, Role.OWNER, channel_of(request))
        projects.set_archived(member, archived)
        return self.show(member)

    def show(self, member: Member, status: int = 200) -> Response:
        return Response(ProjectSerializer(self.get_queryset().get(pk=member.project_id)).data, status)


_view = ProjectsViewSet.as_view
urlpatterns = [
    path("projects/", _view({"get": "list", "post": "create"}), name="project-list"),
    path("projects/<int:project_id>/", _view({"get": "retrieve", "patch": "partial_update"}), name="project-detail"),
    path("projects/<int:project_id>/archive/", _view({"post": "archive"}), name="project-archive"),
    path("projects/<int:project_id>/restore/", _view({"post": "restore"}), name="project-restore"),
    path("projects/<int:project_id>/delete/", _view({"post": "delete_for_good"}), name="project-delete"),
]
