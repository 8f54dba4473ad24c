from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from risk.models.jobs import Job


class NetBuildManager(models.Manager["NetBuild"]):
    def get_queryset(self) -> models.QuerySet["NetBuild"]:
        return super().get_queryset().defer("plan", "matches", "choices", "journal")


class NetBuild(models.Model):
    """One run of "Build the net": what it proposed, what was chosen, and how to undo it."""

    class Stage(models.TextChoices):
        STARTED = "started"
        PROPOSED = "proposed"
        BUILT = "built"
        UNDONE = "undone"

    class Status(models.TextChoices):
        PROPOSING = "proposing", _("Looking for links")
        FAILED = "failed", _("Failed")
        PROPOSED = "proposed", _("Proposed")
        BUILDING = "building", _("Building the net")
        BUILT = "built", _("Built")
        UNDOING = "undoing", _("Undoing")
        UNDONE = "undone", _("Undone")

    project = models.ForeignKey("risk.Project", models.CASCADE, related_name="net_builds")
    stage = models.CharField(max_length=16, choices=Stage, default=Stage.STARTED)
    # The latest long work on it, if it has needed any.
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")

    # Packed by `risk.structure.queries.build_plan`, and kept only while they can be used.
    plan = models.BinaryField(null=True)
    matches = models.BinaryField(null=True)
    journal = models.BinaryField(null=True)
    # Where the review departs from the proposal: by a match's id, the place of its chosen target, or null.
    choices = models.JSONField(default=dict)

    # The counts of each stage.
    proposed = models.JSONField(null=True)
    built = models.JSONField(null=True)
    undone = models.JSONField(null=True)
    # The project's versions, first and last, that building and undoing made.
    versions = models.JSONField(default=list)

    created_at = models.DateTimeField(default=timezone.now)
    built_at = models.DateTimeField(null=True)
    undone_at = models.DateTimeField(null=True)

    objects = NetBuildManager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return gettext("Build the net")

    @property
    def is_busy(self) -> bool:
        return self.job is not None and not self.job.is_over

    @property
    def error(self) -> str:
        """Why the latest work on it failed."""
        return self.job.error if self.job else ""

    @property
    def status(self) -> "NetBuild.Status":
        if self.stage == self.Stage.STARTED:
            return self.Status.PROPOSING if self.is_busy else self.Status.FAILED
        if self.is_busy and self.stage != self.Stage.UNDONE:
            return self.Status.BUILDING if self.stage == self.Stage.PROPOSED else self.Status.UNDOING
        return self.Status(self.stage)
