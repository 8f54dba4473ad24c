from functools import lru_cache
from typing import Any

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from risk.limits import CELL_CHARACTERS
from scoring.ratings import MAX_LENGTH

FACTOR_LABELS = {"severity": _("Severity"), "occurrence": _("Occurrence"), "detection": _("Detection")}


class Stage(models.TextChoices):
    CURRENT = "current", _("Current")
    RESIDUAL = "residual", _("Residual")


class Source(models.TextChoices):
    EXPERT = "expert", _("Expert")
    AGREED = "agreed", _("Agreed")
    IMPORTED = "imported", _("Imported")


class Review(models.TextChoices):
    SUBMITTED = "submitted", _("Submitted")
    APPROVED = "approved", _("Approved")
    REJECTED = "rejected", _("Rejected")


def status_counts(status: str, require_approval: bool) -> bool:
    """Whether a standing assessment with this review goes into the scores, as `counting` asks the database."""
    return status == Review.APPROVED if require_approval else status != Review.REJECTED


@lru_cache(maxsize=256)
def _labels(source: str, stage: str, language: str) -> tuple[str, str]:
    """Translated once, not for each rating of an import."""
    return str(dict(Source.choices).get(source, source)), str(dict(Stage.choices).get(stage, stage)).lower()


class AssessmentQuerySet(models.QuerySet["Assessment"]):
    def standing(self) -> "AssessmentQuerySet":
        """Those that no later one has superseded."""
        return self.filter(superseded_at=None)

    def counting(self, require_approval: bool) -> "AssessmentQuerySet":
        standing = self.standing()
        return standing.filter(status=Review.APPROVED) if require_approval else standing.exclude(status=Review.REJECTED)


class Assessment(models.Model):
    """One member's ratings of one row, as canonical text. Only its review changes: a new one supersedes it.

    The member of an agreed or imported assessment is whoever recorded it.
    """

    project = models.ForeignKey("risk.Project", models.CASCADE, related_name="assessments", db_index=False)
    failure_mode = models.ForeignKey("risk.FailureMode", models.CASCADE, related_name="assessments")
    member = models.ForeignKey("risk.Member", models.RESTRICT, related_name="assessments", db_index=False)
    stage = models.CharField(_("stage"), max_length=16, choices=Stage, default=Stage.CURRENT)
    source = models.CharField(_("source"), max_length=16, choices=Source, default=Source.EXPERT)

    severity = models.CharField(_("severity"), max_length=MAX_LENGTH, blank=True)
    occurrence = models.CharField(_("occurrence"), max_length=MAX_LENGTH, blank=True)
    detection = models.CharField(_("detection"), max_length=MAX_LENGTH, blank=True)
    rationale = models.TextField(_("rationale"), max_length=CELL_CHARACTERS, blank=True)

    status = models.CharField(_("review status"), max_length=16, choices=Review, default=Review.SUBMITTED)
    review_reason = models.TextField(_("reason"), max_length=CELL_CHARACTERS, blank=True)
    reviewed_by = models.CharField(_("reviewed by"), max_length=320, blank=True)
    reviewed_at = models.DateTimeField(null=True, blank=True)

    created_at = models.DateTimeField(default=timezone.now)
    superseded_at = models.DateTimeField(null=True, blank=True)

    objects = AssessmentQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        # With an index on the project or member alone, SQLite would scan all their assessments for each row.
        indexes = [
            models.Index(fields=["project", "failure_mode"], name="assessments_of_project"),
            models.Index(fields=["member", "failure_mode", "stage"], name="assessments_of_member"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["failure_mode", "stage", "member"],
                condition=Q(superseded_at=None, source=Source.EXPERT),
                name="one_standing_assessment_per_expert",
            ),
            models.UniqueConstraint(
                fields=["failure_mode", "stage", "source"],
                condition=Q(superseded_at=None) & ~Q(source=Source.EXPERT),
                name="one_standing_agreed_or_imported",
            ),
            models.CheckConstraint(
                condition=~Q(severity="", occurrence="", detection=""), name="assessment_rates_something"
            ),
            models.CheckConstraint(
                condition=~Q(status=Review.REJECTED, review_reason=""), name="rejection_has_a_reason"
            ),
        ]

    def __str__(self) -> str:
        source, stage = _labels(self.source, self.stage, get_language())
        return f"{self.member.name if self.source == Source.EXPERT else source}, {stage}"

    @property
    def ratings(self) -> dict[str, str]:
        return {"severity": self.severity, "occurrence": self.occurrence, "detection": self.detection}

    @property
    def review_fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("status", "review_reason", "reviewed_by", "reviewed_at")}
