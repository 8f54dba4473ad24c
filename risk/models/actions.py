from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from risk.limits import CELL_CHARACTERS
from risk.models.addresses import address_of
from risk.models.versioned import Versioned


class Kind(models.TextChoices):
    PREVENTION = "prevention", _("Prevention")
    DETECTION = "detection", _("Detection")


class Status(models.TextChoices):
    OPEN = "open", _("Open")
    DECISION_PENDING = "decision_pending", _("Decision pending")
    IN_PROGRESS = "in_progress", _("In progress")
    DONE = "done", _("Done")
    NOT_IMPLEMENTED = "not_implemented", _("Not implemented")


UNFINISHED = (Status.OPEN, Status.DECISION_PENDING, Status.IN_PROGRESS)


class ActionQuerySet(models.QuerySet["Action"]):
    def live(self) -> "ActionQuerySet":
        """Those of the worksheet's rows. A deleted row takes its actions with it, until it is restored."""
        return self.filter(failure_mode__state="live")

    def unfinished(self) -> "ActionQuerySet":
        return self.filter(status__in=UNFINISHED)

    def unspent(self) -> "ActionQuerySet":
        return self.filter(spent_at=None)

    def overdue(self) -> "ActionQuerySet":
        return self.unfinished().filter(due__lt=timezone.localdate())


class Action(Versioned):
    """Work that lowers a row's risk. Its owner is a member (`owner`) or anyone else, by name (`owner_name`)."""

    project = models.ForeignKey("risk.Project", models.CASCADE, related_name="actions", db_index=False)
    failure_mode = models.ForeignKey("risk.FailureMode", models.CASCADE, related_name="actions")
    description = models.TextField(_("description"), max_length=CELL_CHARACTERS)
    # Blank where nobody has said, as in most imported sheets.
    kind = models.CharField(_("kind"), max_length=16, choices=Kind, blank=True)
    owner = models.ForeignKey("risk.Member", models.RESTRICT, null=True, blank=True, related_name="actions")
    owner_name = models.TextField(_("owner's name"), max_length=CELL_CHARACTERS, blank=True)
    due = models.DateField(_("due date"), null=True, blank=True)
    status = models.CharField(_("status"), max_length=16, choices=Status, default=Status.OPEN)
    evidence = models.TextField(_("evidence"), max_length=CELL_CHARACTERS, blank=True)
    completed = models.DateField(_("completion date"), null=True, blank=True)
    adopted_at = models.DateTimeField(_("made a control"), null=True, blank=True)
    # When the row's residual rating was made current. The action counts for no later round.
    spent_at = models.DateTimeField(_("result adopted"), null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    objects = ActionQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        # With the row in it, the overview's counts never read the table itself.
        indexes = [models.Index(fields=["project", "status", "due", "failure_mode"], name="actions_by_status")]
        constraints = [
            models.CheckConstraint(condition=~Q(description=""), name="action_is_described"),
            models.CheckConstraint(condition=Q(status__in=Status.values), name="action_status_known"),
            models.CheckConstraint(condition=Q(owner=None) | Q(owner_name=""), name="action_has_one_owner"),
            models.CheckConstraint(condition=Q(adopted_at=None) | Q(status=Status.DONE), name="control_is_done"),
        ]

    def __str__(self) -> str:
        return self.description

    def get_absolute_url(self) -> str:
        return address_of("action", self.project_id, self.pk)

    @property
    def owner_label(self) -> str:
        return self.owner.name if self.owner else self.owner_name

    @property
    def is_unfinished(self) -> bool:
        return self.status in UNFINISHED

    @property
    def is_overdue(self) -> bool:
        return self.is_unfinished and self.due is not None and self.due < timezone.localdate()
