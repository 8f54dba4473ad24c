from typing import Any

from django.core.cache import cache
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils.translation import gettext_lazy as _


class JobCancelled(Exception):
    """Raised in a job that someone has cancelled, to roll back what it has done."""


class JobManager(models.Manager["Job"]):
    def get_queryset(self) -> models.QuerySet["Job"]:
        return super().get_queryset().defer("file")


class Job(models.Model):
    """Long work for Celery. `kind` names the module of `risk.jobs` that does it."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    project = models.ForeignKey("risk.Project", models.CASCADE, related_name="jobs")
    member = models.ForeignKey("risk.Member", models.CASCADE, related_name="jobs")
    kind = models.CharField(max_length=32)
    parameters = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    project_version = models.PositiveBigIntegerField()

    status = models.CharField(max_length=16, choices=Status, default=Status.QUEUED, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True)
    # Its status is then "failed", for programs wait until it is that or "done".
    cancelled = models.BooleanField(default=False)
    result = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    # A file that the job made. It is kept here, so that every web process can serve it.
    file = models.BinaryField(null=True)

    created_at = models.DateTimeField(auto_now_add=True)
    sent_at = models.DateTimeField()
    finished_at = models.DateTimeField(null=True)

    objects = JobManager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.kind} {self.pk}"

    @property
    def is_over(self) -> bool:
        return self.status in (self.Status.DONE, self.Status.FAILED)

    @property
    def progress(self) -> float:
        """From 0 to 1. It lives in the cache, because a job's own transaction hides what it writes."""
        return 1.0 if self.status == self.Status.DONE else float(self.signal("progress") or 0)

    def report(self, progress: float) -> None:
        """Also where a job that has been cancelled stops."""
        self.stop_if_cancelled()
        self.send_signal("progress", progress)

    def stop_if_cancelled(self) -> None:
        if reason := self.signal("cancelled"):
            raise JobCancelled(reason)

    def signal(self, name: str) -> Any:
        return cache.get(self._key(name))

    def send_signal(self, name: str, value: Any) -> None:
        cache.set(self._key(name), value, 3600)

    def _key(self, name: str) -> str:
        # After a restore, a new job can get the id of an earlier one.
        return f"job-{name}:{self.pk}:{self.created_at.timestamp()}"
