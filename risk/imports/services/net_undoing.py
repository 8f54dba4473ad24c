"""Taking back what an import did to the net."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from risk.columns import LINKS
from risk.core.errors import Invalid
from risk.core.writing import Write
from risk.imports.queries import undone_imports
from risk.imports.queries.journal import Journal
from risk.imports.services.net_storing import links_and_texts, set_links
from risk.models import FailureMode, id_lists
from risk.rows.services import items
from risk.structure.services import failures, functions

# Of an edit, and the values as they are now: those to put back.
ToRestore = Callable[[Mapping[str, Any], Mapping[str, Any]], dict[str, Any]]


class NetUndo:
    """Made before the rows' texts are put back, which cuts links, and run after that."""

    def __init__(self, write: Write, journal: Journal, to_restore: ToRestore) -> None:
        self.project, self.by, self.journal, self.to_restore = write.project, write.by, journal, to_restore
        rows = links_and_texts(edit["id"] for edit in journal.link_edits)
        self.links = {
            edit["id"]: {
                link: edit["before"][link]
                for text, link in LINKS.items()
                if link in edit["before"]
                and all(rows[edit["id"]][name] == edit["after"][name] for name in (text, link))
            }
            for edit in journal.link_edits
            if edit["id"] in rows
        }

    def run(self) -> None:
        journal = self.journal
        self._restore_links()
        self._restore_records()
        if journal.failures:
            restored = undone_imports.restored(self.project.failures.all(), journal.failures)
            failures.remove_unused(self.by, journal.failures, restored)
        if journal.functions or journal.function_links:
            restored = undone_imports.restored(self.project.functions.all(), journal.functions)
            functions.remove_unused(self.by, journal.functions, self._spare_links(), restored)

    def _restore_links(self) -> None:
        """But for those to a record that has gone, or that would lead from a failure to itself."""
        function = LINKS["function"]
        targets = [(link, pk) for links in self.links.values() for link, pk in links.items() if pk]
        there = {
            is_function: _ids(found, (pk for link, pk in targets if (link == function) == is_function))
            for is_function, found in ((True, self.project.functions.all()), (False, self.project.failures.all()))
            if targets
        }
        wanted = {}
        for pk, now in links_and_texts(self.links).items():
            links = {link: to if to and to in there[link == function] else None for link, to in self.links[pk].items()}
            after = now | links
            for link in ("cause_failure", "effect_failure"):
                if after[link] and after[link] == after["mode_failure"]:
                    links[link if link in links else "mode_failure"] = None
            wanted[pk] = links
        set_links(self.by, wanted)

    def _restore_records(self) -> None:
        for edit in self.journal.failure_edits:
            failure = self.project.failures.filter(pk=edit["id"]).first()
            if failure and (values := self.to_restore(edit, {"function": failure.function_id})):
                # Its earlier function may have gone, or have got another failure of this wording.
                with suppress(Invalid), transaction.atomic():
                    failures.update(self.by, failure.pk, values)
        for edit in self.journal.function_edits:
            function = self.project.functions.filter(pk=edit["id"]).first()
            if function and (values := self.to_restore(edit, {"requirement": function.requirement})):
                functions.update(self.by, function.pk, values)
        for edit in self.journal.item_edits:
            item = self.project.items.filter(pk=edit["id"]).first()
            if item and (values := self.to_restore(edit, {name: getattr(item, name) for name in edit["after"]})):
                # A 4M type that someone has chosen since needs its kind.
                if values.get("work_type", item.work_type):
                    values.pop("kind", None)
                items.update(self.by, item, values)

    def _spare_links(self) -> list[int]:
        """A function that it brought, and that stays for a row or a failure, keeps its link to another that stays."""
        brought, own = set(self.journal.functions), self.project.functions.all()
        rows = FailureMode.objects.kept().filter(project=self.project, mode_function__isnull=False)
        staying = _ids(own.exclude(failures=None), brought) | _ids(
            own.filter(pk__in=rows.values("mode_function")), brought
        )
        links = self.project.function_links.filter(pk__in=id_lists.subquery(self.journal.function_links))
        return [
            pk
            for pk, *ends in links.values_list("pk", "lower", "upper")
            if not (new := brought.intersection(ends)) or not new <= staying
        ]


def _ids(found: QuerySet[Any], ids: Iterable[int]) -> set[int]:
    return set(found.filter(pk__in=id_lists.subquery(list(ids))).values_list("pk", flat=True))
