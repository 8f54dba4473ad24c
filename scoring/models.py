"""Stored scores. They are derived data: delete any of these rows and the sweep computes them again."""

from django.db import models


class Run(models.Model):
    """How far a project's scores are, and how far they have to get. Both are versions of the project."""

    project = models.OneToOneField("risk.Project", models.CASCADE, primary_key=True, related_name="run")
    owed = models.PositiveBigIntegerField(default=0)
    scored = models.BigIntegerField(default=-1)
    # What the stored arrays hold, so that a release with other methods scores again.
    layout = models.CharField(max_length=64, blank=True)
    changed_at = models.DateTimeField(null=True)
    # Set while a task is on its way or at work.
    sent_at = models.DateTimeField(null=True)
    # Whether a worker has yet to take it up, and the id of the user whose turn that will be.
    is_queued = models.BooleanField(default=False, db_index=True)
    asked_by = models.BigIntegerField(null=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"scores of project {self.pk}: version {self.scored} of {self.owed}"


class StageScores(models.Model):
    """Every row's scores at one stage, packed by `scoring.storage`. Apart from Run, which each edit updates."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="stages")
    stage = models.CharField(max_length=16)
    # New for each computation, so that processes can cache the unpacked arrays under it.
    key = models.UUIDField(unique=True)
    packed = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "stage"], name="one_result_per_stage")]

    def __str__(self) -> str:
        return f"{self.stage} scores of project {self.run_id}"
