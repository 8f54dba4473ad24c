import re
from functools import cache
from typing import Any, NoReturn

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Channel(models.TextChoices):
    PAGE = "page", _("page")
    API = "api", _("API")
    ADMIN = "admin", _("site administration")
    IMPORT = "import", _("import")
    WORKSHOP = "workshop", _("workshop")


@cache
def entity_of(model: type[models.Model]) -> str:
    """What the history calls this kind of thing, as in "failure_mode"."""
    return re.sub(r"(?<!^)(?=[A-Z])", "_", model.__name__).lower()


def _refuse() -> NoReturn:
    raise TypeError("The history can only be added to.")


class ChangeQuerySet(models.QuerySet["Change"]):
    def update(self, **kwargs: Any) -> NoReturn:
        _refuse()

    def delete(self) -> NoReturn:
        _refuse()


class Change(models.Model):
    """Who changed what and when, with the values before and after. Written by `risk.core.writing`."""

    project = models.ForeignKey("risk.Project", models.CASCADE, related_name="changes", db_index=False)
    version = models.PositiveBigIntegerField()
    at = models.DateTimeField(default=timezone.now)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    actor = models.CharField(max_length=320)
    door = models.CharField(max_length=16, choices=Channel)
    verb = models.CharField(max_length=32)
    # With the object's id, and its name at the time.
    entity = models.CharField(max_length=32)
    entity_id = models.PositiveBigIntegerField()
    label = models.CharField(max_length=200, blank=True)
    failure_mode = models.ForeignKey(
        "risk.FailureMode", models.CASCADE, null=True, related_name="changes", db_index=False
    )
    before = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    after = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    # Set where the change shows one expert's own rating, which a blind project hides from some readers.
    rater = models.ForeignKey("risk.Member", models.CASCADE, null=True, related_name="+")
    stage = models.CharField(max_length=16, blank=True)

    objects = ChangeQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        indexes = [
            models.Index(fields=["project", "-id"], name="history_of_project"),
            models.Index(fields=["failure_mode", "project"], name="history_of_row"),
        ]

    def __str__(self) -> str:
        return f"{self.actor} {self.verb} {self.entity} {self.label}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            _refuse()
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        _refuse()
