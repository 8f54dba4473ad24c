from django.db.models import QuerySet
from rest_framework import mixins, serializers

from risk.models import Job
from risk.web.api.base import ProjectViewSet, routes


class JobSerializer(serializers.ModelSerializer[Job]):
    progress = serializers.FloatField(read_only=True, help_text="From 0 to 1.")

    class Meta:
        model = Job
        fields = ["id", "kind", "status", "progress", "error", "created_at", "finished_at"]
        read_only_fields = fields


class JobViewSet(mixins.RetrieveModelMixin, ProjectViewSet):
    """How far a piece of long work has come. Its result is at the route that started it."""

    queryset = Job.objects.none()
    serializer_class = JobSerializer

    def visible(self) -> QuerySet[Job]:
        return self.member.project.jobs.defer("result", "parameters")


urlpatterns = routes("jobs", JobViewSet, "job")
