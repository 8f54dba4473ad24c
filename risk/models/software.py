"""What software risk management records about a row, beyond its ratings and actions."""

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from risk.limits import CELL_CHARACTERS
from risk.models.versioned import Versioned


class Response(models.TextChoices):
    AVOID = "avoid", _("Avoid")
    CONTROL = "control", _("Control")
    ASSUME = "assume", _("Assume")
    TRANSFER = "transfer", _("Transfer")


class Direction(models.TextChoices):
    ABOVE = "above", _("above")
    BELOW = "below", _("below")


class SoftwareRisk(Versioned):
    """The plan for one row. It is stored once something is entered."""

    project = models.ForeignKey("risk.Project", models.CASCADE, related_name="risk_plans")
    failure_mode = models.OneToOneField("risk.FailureMode", models.CASCADE, related_name="software_risk")
    checklist_key = models.CharField(_("checklist entry"), max_length=80, blank=True)

    cost_impact = models.TextField(_("impact on cost"), max_length=CELL_CHARACTERS, blank=True)
    schedule_impact = models.TextField(_("impact on schedule"), max_length=CELL_CHARACTERS, blank=True)
    quality_impact = models.TextField(_("impact on quality"), max_length=CELL_CHARACTERS, blank=True)

    response = models.CharField(_("response"), max_length=16, choices=Response, blank=True)
    response_reason = models.TextField(_("reason for the response"), max_length=CELL_CHARACTERS, blank=True)

    contingency_plan = models.TextField(_("contingency plan"), max_length=CELL_CHARACTERS, blank=True)
    contingency_trigger = models.TextField(_("trigger"), max_length=CELL_CHARACTERS, blank=True)

    metric = models.CharField(_("metric"), max_length=200, blank=True)
    unit = models.CharField(_("unit"), max_length=40, blank=True)
    threshold = models.FloatField(_("threshold"), null=True, blank=True)
    # The side of the threshold on which a reading is bad.
    direction = models.CharField(_("direction"), max_length=8, choices=Direction, default=Direction.ABOVE)

    triggered_at = models.DateTimeField(_("contingency triggered"), null=True, blank=True)
    triggered_by = models.CharField(_("triggered by"), max_length=320, blank=True)
    trigger_note = models.TextField(_("note"), max_length=CELL_CHARACTERS, blank=True)

    class Meta:
        verbose_name = _("risk plan")
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(condition=Q(response__in=["", *Response.values]), name="response_known"),
            models.CheckConstraint(condition=Q(direction__in=Direction.values), name="direction_known"),
            models.CheckConstraint(
                condition=Q(triggered_at=None) | ~Q(contingency_plan=""), name="triggered_contingency_has_a_plan"
            ),
        ]

    def __str__(self) -> str:
        return str(self.failure_mode)

    def is_past_threshold(self, value: float | None) -> bool:
        """A reading exactly at the threshold is not past it."""
        if value is None or self.threshold is None:
            return False
        return value > self.threshold if self.direction == Direction.ABOVE else value < self.threshold


class Reading(models.Model):
    """The value of a risk's metric on one day."""

    risk = models.ForeignKey(SoftwareRisk, models.CASCADE, related_name="readings", db_index=False)
    date = models.DateField(_("date"), default=timezone.localdate)
    value = models.FloatField(_("value"))
    note = models.TextField(_("note"), max_length=CELL_CHARACTERS, blank=True)
    recorded_by = models.CharField(_("recorded by"), max_length=320, blank=True)
    recorded_on = models.DateField(_("recorded on"), null=True, blank=True)
    # What it measured. Blank only in a revision of release 1.0.0, where it means the plan's.
    metric = models.CharField(_("metric"), max_length=200, blank=True)
    unit = models.CharField(_("unit"), max_length=40, blank=True)

    class Meta:
        ordering = ["date", "pk"]
        indexes = [models.Index(fields=["risk", "date"], name="readings_by_date")]

    def __str__(self) -> str:
        return f"{self.metric or self.risk.metric}, {self.date}"

    @property
    def failure_mode_id(self) -> int:
        return self.risk.failure_mode_id

    @property
    def is_current(self) -> bool:
        """Whether it measured what the plan measures now."""
        return not self.metric or (self.metric, self.unit) == (self.risk.metric, self.risk.unit)

    @property
    def is_past_threshold(self) -> bool:
        return self.is_current and self.risk.is_past_threshold(self.value)
