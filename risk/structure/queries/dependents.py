"""What depends on a function or a failure, to be told before it is deleted."""

from dataclasses import dataclass, field
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from risk.models import Failure, FailureMode, Function, Member
from risk.structure.queries import sources

NAMED = 10


@dataclass(frozen=True)
class Dependents:
    """`elsewhere` are the failures of the reader's other projects that have this one as their source."""

    rows: QuerySet[FailureMode]
    failures: QuerySet[Failure] = field(default_factory=Failure.objects.none)
    functions: QuerySet[Function] = field(default_factory=Function.objects.none)
    elsewhere: QuerySet[Failure] = field(default_factory=Failure.objects.none)

    def __bool__(self) -> bool:
        return bool(self.in_words())

    def in_words(self) -> list[str]:
        """A sentence for each kind, with what becomes of it."""
        told = []
        if count := self.rows.count():
            numbers = [f"#{number}" for number in self.rows.values_list("number", flat=True)[:NAMED]]
            wording = ngettext(
                "%(count)d row points at it, and would keep the text without the link: %(rows)s.",
                "%(count)d rows point at it, and would keep the text without the link: %(rows)s.",
                count,
            )
            told.append(wording % {"count": count, "rows": ", ".join(numbers + ["…"] * (count > NAMED))})
        if count := self.failures.count():
            wording = ngettext(
                "%(count)d failure would stay on the item, with no function.",
                "%(count)d failures would stay on the item, with no function.",
                count,
            )
            told.append(wording % {"count": count})
        if count := self.functions.count():
            wording = ngettext(
                "%(count)d function would lose its link to it.",
                "%(count)d functions would lose their links to it.",
                count,
            )
            told.append(wording % {"count": count})
        if count := self.elsewhere.count():
            wording = ngettext(
                "%(count)d failure of another of your projects has it as its source, and would get a notice.",
                "%(count)d failures of your other projects have it as their source, and would get a notice.",
                count,
            )
            told.append(wording % {"count": count})
        return told

    def refusal(self) -> str:
        return " ".join(
            [_("Nothing was deleted."), *self.in_words(), _("To delete it all the same, add ?detach=true.")]
        )

    def as_data(self) -> dict[str, Any]:
        kinds = {"failure_modes": self.rows, "failures": self.failures, "functions": self.functions}
        return {name: list(found.values_list("pk", flat=True)) for name, found in kinds.items()}


def of_failure(reader: Member, failure: Failure) -> Dependents:
    rows = FailureMode.objects.kept().pointing_at(failure)
    elsewhere = sources.on_offer(reader).filter(source_project=reader.project.uid, source_number=failure.number)
    return Dependents(rows, elsewhere=elsewhere)


def of_function(function: Function) -> Dependents:
    linked = Function.objects.filter(Q(links_up__upper=function) | Q(links_down__lower=function)).distinct()
    return Dependents(FailureMode.objects.kept().pointing_at(function), function.failures.all(), linked)
