"""Taking away all that a JSON file brought, so that its project is empty again.

Rows, history and revisions are otherwise never removed. So this is done only while nobody has built on them.
"""

from collections.abc import Iterator

from django.db import models
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from risk.core import record_types
from risk.core.errors import Conflict
from risk.core.writing import Write, writing
from risk.history.queries import entries
from risk.models import Change, Invitation, Member, Role
from risk.projects.queries import project_fields
from risk.projects.services import deletion
from risk.revisions.services.document_loader import DocumentJournal, set_bookkeeping, settings_of
from scoring import runs

# Texts that nothing else depends on. One that has been changed since the import stays.
_HEADER_TEXTS = frozenset(project_fields.HEADER_FIELDS) - {"kind"}


def obstacle(project_id: int, journal: DocumentJournal, version: int) -> str:
    """What has been done since the import, which made this `version`, and would be lost. Or nothing."""
    members = journal.added.get(record_types.MEMBERS.name, [0, 0])
    later = _later(project_id, journal, version)
    work = later.exclude(_harmless(later, members))
    if first := work.order_by("pk").first():
        count = work.count()
        return ngettext(
            "This import cannot be undone, for that would lose a later change: %(who)s %(what)s%(where)s. "
            "Import the file as a new project to start afresh.",
            "This import cannot be undone, for that would lose %(count)s later changes, which History lists. "
            "The first: %(who)s %(what)s%(where)s. Import the file as a new project to start afresh.",
            count,
        ) % {
            "count": f"{count:,}",
            "who": first.actor,
            "what": entries.what_was_done(first),
            "where": f" (#{first.failure_mode.number})" if first.failure_mode else "",
        }
    if invitation := Invitation.objects.open().filter(project=project_id, member__pk__range=members).first():
        message = _("%(name)s came with this file, and has an open invitation. Revoke it under Members first.")
        return message % {"name": invitation.member}
    return ""


def _later(project_id: int, journal: DocumentJournal, version: int) -> QuerySet[Change]:
    # The id spares the database a walk through the file's own history.
    _first, last = journal.added.get(record_types.HISTORY.name, [0, 0])
    return Change.objects.filter(project=project_id, pk__gt=last, version__gt=version)


def _harmless(later: QuerySet[Change], members: list[int]) -> Q:
    """The entries that do not rest on the file: who else has access, archiving, and the header's texts."""
    settings = later.filter(entity=record_types.PROJECT.entity, verb="changed")
    of_header = [pk for pk, after in settings.values_list("pk", "after") if after.keys() <= _HEADER_TEXTS]
    return (
        Q(entity=record_types.INVITATIONS.entity)
        | (Q(entity=record_types.MEMBERS.entity) & ~Q(entity_id__range=members) & ~Q(verb="merged"))
        | Q(entity=record_types.PROJECT.entity, verb__in=["archived", "restored"])
        | Q(pk__in=of_header)
    )


def remove(by: Member, journal: DocumentJournal, version: int) -> int:
    """All or nothing, and in a transaction of the caller's. Returns how many rows the worksheet had."""
    with writing(by, Role.OWNER) as write:
        project = write.project
        if reason := obstacle(project.pk, journal, version):
            raise Conflict(reason)
        rows = project.failure_modes.live().count()
        for found in _brought(write, journal):
            # One statement for each table. `delete()` would load every record, and the history's refuses.
            found._raw_delete(found.db)
        _restore_header(write, journal, version)
        for edit in journal.weights:
            if member := project.members.filter(pk=edit["id"], weight=edit["after"]).first():
                write.change(member, {"weight": edit["before"]})
        write.text.recount(project)
        write.rescore()
    # Until a worker replaced them, the stored scores would name rows that no longer exist.
    runs.store(project.pk, project.version, runs.compute(project.pk))
    return rows


def _brought(write: Write, journal: DocumentJournal) -> Iterator[QuerySet[models.Model]]:
    """The file's records, each after whatever hangs on it."""
    for section in reversed(record_types.IN_THE_FILE):
        if ids := journal.added.get(section.name):
            going = section.of(write.project).filter(pk__range=ids).order_by().values("pk")
            if going.exists():
                for model, lookup in deletion.cascade(section.model, "pk__in"):
                    yield model._base_manager.filter(**{lookup: going})


def _restore_header(write: Write, journal: DocumentJournal, version: int) -> None:
    edits = _later(write.project.pk, journal, version).filter(entity=record_types.PROJECT.entity, verb="changed")
    edited = {name for after in edits.values_list("after", flat=True) for name in after}
    before = {"project": journal.header_before}
    write.change(write.project, {name: value for name, value in settings_of(before).items() if name not in edited})
    set_bookkeeping(write.project, before)
