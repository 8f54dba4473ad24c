from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk.models import Job, Project, Role
from risk.revisions.services import copies
from risk.web.api.base import ProjectViewSet, routes, validated
from risk.web.api.fields import IdField
from risk.web.api.jobs import JobSerializer


class CopyOrderSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=200, help_text="Of the new project.")
    revision = IdField(default=None, allow_null=True, help_text="By default the project as it is now.")
    ratings = serializers.BooleanField(default=True)
    actions = serializers.BooleanField(default=True)


class CopiedProjectSerializer(serializers.ModelSerializer[Project]):
    class Meta:
        model = Project
        fields = read_only_fields = ["id", "name"]


class CopyJobSerializer(JobSerializer):
    project = serializers.SerializerMethodField(
        help_text="The id of the new project, once it is made, for whoever asked for it."
    )

    class Meta(JobSerializer.Meta):
        fields = [*JobSerializer.Meta.fields, "project"]

    def get_project(self, job: Job) -> int | None:
        made: int | None = job.result.get("project")
        return made if job.member_id == self.context["member"].pk else None


class CopyViewSet(mixins.RetrieveModelMixin, ProjectViewSet):
    """How far the copy of a large project has come."""

    write_role = Role.VIEWER
    queryset = Job.objects.none()
    serializer_class = CopyJobSerializer

    def visible(self) -> QuerySet[Job]:
        return self.member.project.jobs.filter(kind=copies.JOB)

    @extend_schema(request=CopyOrderSerializer, responses={201: CopiedProjectSerializer, 202: CopyJobSerializer})
    def create(self, request: Request, project_id: int) -> Response:
        """Start a project as a copy of this one or of a revision. A large one answers 202 with a `Location`."""
        made = copies.start(self.member, copies.CopyOptions(**validated(CopyOrderSerializer, request.data)))
        if not isinstance(made, Job):
            return Response(CopiedProjectSerializer(made.project).data, 201)
        address = request.build_absolute_uri(reverse("api:copy-detail", args=[project_id, made.pk]))
        return Response(self.get_serializer(made).data, 202, headers={"Location": address})


urlpatterns = routes("copies", CopyViewSet, "copy")
