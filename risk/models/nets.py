"""The functions and failures of a project's items. The rows that point at failures are the edges of its net."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from risk import columns
from risk.limits import CELL_CHARACTERS
from risk.models.addresses import address_of
from risk.models.versioned import Versioned


class Function(Versioned):
    """What an item is meant to do, and how well."""

    # By their text, the fields of a row that can point at one.
    LINKS = {"function": columns.LINKS["function"]}

    project = models.ForeignKey("risk.Project", models.CASCADE, related_name="functions", db_index=False)
    number = models.PositiveIntegerField(_("number"), editable=False)
    item = models.ForeignKey("risk.Item", models.SET_NULL, null=True, blank=True, related_name="functions")
    text = models.TextField(_("function"), max_length=CELL_CHARACTERS)
    requirement = models.TextField(_("requirement"), max_length=CELL_CHARACTERS, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["project", "number"], name="one_function_per_number")]

    def __str__(self) -> str:
        return self.text


class FunctionLink(models.Model):
    """A function serves one of the level above."""

    project = models.ForeignKey("risk.Project", models.CASCADE, related_name="function_links")
    lower = models.ForeignKey(
        Function, models.CASCADE, related_name="links_up", verbose_name=_("function"), db_index=False
    )
    upper = models.ForeignKey(Function, models.CASCADE, related_name="links_down", verbose_name=_("serves"))

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["lower", "upper"], name="functions_linked_once"),
            models.CheckConstraint(condition=~models.Q(lower=models.F("upper")), name="function_serves_another"),
        ]

    def __str__(self) -> str:
        return f"{self.lower} → {self.upper}"


class Failure(Versioned):
    """One way in which an item fails: the mode of its own rows, the cause of those above, the effect of those below.

    Its source is a failure of another project. That is a value, so that a document is whole alone, and it holds a
    digest in place of the wording, which is not this project's to show.
    """

    LINKS = columns.FAILURE_LINKS

    SOURCE_FIELDS = ("source_project", "source_number", "source_digest")

    project = models.ForeignKey("risk.Project", models.CASCADE, related_name="failures", db_index=False)
    # Never changes and is never used again, so another project can refer to it.
    number = models.PositiveIntegerField(_("number"), editable=False)
    item = models.ForeignKey("risk.Item", models.SET_NULL, null=True, blank=True, related_name="failures")
    function = models.ForeignKey(Function, models.SET_NULL, null=True, blank=True, related_name="failures")
    text = models.TextField(_("wording"), max_length=CELL_CHARACTERS)

    source_project = models.CharField(_("source project"), max_length=32, blank=True, editable=False)
    source_number = models.PositiveIntegerField(_("source failure"), null=True, blank=True, editable=False)
    source_digest = models.CharField(_("source wording"), max_length=64, blank=True, editable=False)

    class Meta:
        ordering = ["pk"]
        indexes = [
            models.Index(
                fields=["project", "source_project"], condition=models.Q(source_number__isnull=False), name="sourced"
            )
        ]
        constraints = [models.UniqueConstraint(fields=["project", "number"], name="one_failure_per_number")]

    def __str__(self) -> str:
        return f"F{self.number} {self.text}"

    def get_absolute_url(self) -> str:
        return address_of("failure", self.project_id, self.pk)
