from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from risk.core import job_queue
from risk.models import Job, Role
from risk.web.api.base import ProjectViewSet, routes


class JobSerializer(serializers.ModelSerializer[Job]):
    progress = serializers.FloatField(read_only=True, help_text="From 0 to 1.")

    class Meta:
        model = Job
        fields = ["id", "kind", "status", "progress", "error", "cancelled", "created_at", "finished_at"]
        read_only_fields = fields
        extra_kwargs = {"cancelled": {"help_text": "Its `status` is then `failed`."}}


class JobViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ProjectViewSet):
    """How far long work has come. Its result is at the route that started it. The list has the unfinished."""

    queryset = Job.objects.none()
    serializer_class = JobSerializer
    write_role = Role.VIEWER

    def visible(self) -> QuerySet[Job]:
        jobs = self.member.project.jobs.defer("result", "parameters")
        return jobs.filter(finished_at=None) if self.action == "list" else jobs

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def cancel(self, request: Request, project_id: int, pk: int) -> Response:
        """Stop it, and store nothing of it. Someone else's needs a facilitator. 409 if it has ended already."""
        job_queue.cancel(self.member, self.get_object())
        return self.retrieve(request)


urlpatterns = routes("jobs", JobViewSet, "job")
