from typing import Any, NoReturn

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from risk.limits import CELL_CHARACTERS
from risk.models.addresses import address_of

_APPROVAL = {"approved_by", "approved_at", "approval_note"}


def _refuse() -> NoReturn:
    raise TypeError("A revision cannot be changed or deleted.")


class RevisionQuerySet(models.QuerySet["Revision"]):
    def update(self, **values: Any) -> int:
        """Only what is still missing can be filled in, once: the scores, and the approval."""
        if values.keys() == {"scores", "summary"}:
            return models.QuerySet.update(self.filter(summary__isnull=True), **values)
        if values.keys() == _APPROVAL:
            return models.QuerySet.update(self.filter(approved_at=None), **values)
        _refuse()

    def delete(self) -> NoReturn:
        _refuse()


class RevisionManager(models.Manager["Revision"]):
    def get_queryset(self) -> RevisionQuerySet:
        return RevisionQuerySet(self.model, using=self._db).defer("contents", "scores")


class Revision(models.Model):
    """A project as it stood at one moment. It points at nothing in the project, so no later edit reaches it."""

    project = models.ForeignKey("risk.Project", models.CASCADE, related_name="revisions", db_index=False)
    label = models.CharField(_("label"), max_length=100)
    note = models.TextField(_("note"), max_length=CELL_CHARACTERS, blank=True)
    created_by = models.CharField(_("frozen by"), max_length=320)
    created_at = models.DateTimeField(default=timezone.now)

    approved_by = models.CharField(_("approved by"), max_length=320, blank=True)
    approved_at = models.DateTimeField(null=True, blank=True)
    approval_note = models.TextField(_("note on the approval"), max_length=CELL_CHARACTERS, blank=True)
    # What came in a file has no witness but that file, and is shown as such.
    is_imported = models.BooleanField(default=False)
    approval_is_imported = models.BooleanField(default=False)

    # Both are packed by `documents.packing`, and carry the version of their format.
    contents = models.BinaryField()
    scores = models.BinaryField(null=True)
    # Counts for lists and charts. Null, like the scores, until those are worked out.
    summary = models.JSONField(null=True)

    objects = RevisionManager()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["project", "label"], name="one_revision_per_label"),
            models.CheckConstraint(condition=~Q(label=""), name="revision_has_a_label"),
            models.CheckConstraint(
                condition=Q(approved_at=None, approved_by="") | (Q(approved_at__isnull=False) & ~Q(approved_by="")),
                name="approval_has_name_and_time",
            ),
        ]

    def __str__(self) -> str:
        return self.label

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            _refuse()
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return address_of("revision", self.project_id, self.pk)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        _refuse()

    @property
    def is_scored(self) -> bool:
        return self.summary is not None
