"""Naming another project's failure as an effect here. It gets a failure of this project, which remembers its source."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from risk.core.cleaning import get_in_project
from risk.core.errors import Conflict, Invalid
from risk.core.writing import Write, writing
from risk.models import Failure, Member, Project, Role
from risk.rows.services import rows
from risk.structure.queries import sources
from risk.structure.services import failures
from risk.structure.services.net_records import Key


def name_as_effect(by: Member, original_id: int, row_ids: Iterable[int], text: str = "") -> Failure:
    """`text` is its wording here, which all of this project's members read. By default that is the original's."""
    with writing(by, Role.FACILITATOR) as write:
        if not (original := sources.on_offer(by).select_related("project").filter(pk=original_id).first()):
            message = _("None of your other projects has a failure with the id %(id)s.")
            raise Invalid.field("original", message % {"id": original_id})
        _refuse_later_twin(by, original.project)
        tied = sources.tied(write.project).filter(source_project=original.project.uid, source_number=original.number)
        failure = tied.first() or _tie(write, original, text.strip() or original.text)
        if text.strip():
            failure = failures.update(by, failure.pk, {"text": text})
        rows.update(by, [rows.Edit(pk, {"effect_failure": failure}) for pk in dict.fromkeys(row_ids)])
        return failure


def follow(by: Member, failure_id: int, *, take_wording: bool, seen: str | None = None) -> Failure:
    """End the notice of a reworded source. `seen` is the digest of the wording that was reviewed."""
    with writing(by, Role.FACILITATOR) as write:
        source = sources.of(by, [_tied(write, failure_id)])[0]
        if not source.original:
            raise Conflict(_("Its source has been deleted, or is in a project that you are not a member of."))
        failure, now = source.failure, source.digest
        if seen not in (None, now):
            raise Conflict(_("Its source has been reworded again meanwhile. Review the new wording."))
        if take_wording:
            failure = failures.update(by, failure.pk, {"text": source.original.text})
        if failure.source_digest != now:
            failures.store_source(write, failure, "followed", source_digest=now)
        return failure


def untie(by: Member, failure_id: int) -> None:
    """The failure stays, with its wording and its rows."""
    with writing(by, Role.FACILITATOR) as write:
        failures.store_source(
            write, _tied(write, failure_id), "unsourced", source_project="", source_number=None, source_digest=""
        )


def _refuse_later_twin(by: Member, project: Project) -> None:
    """A tie names a project by its uid, and would lead to the older one."""
    if older := sources.memberships_elsewhere(by).filter(project__uid=project.uid, project__lt=project.pk).first():
        message = _(
            "“%(name)s” and “%(older)s” both come from one JSON file, so only the older can be a source. "
            "Use that one, or a copy of the newer."
        )
        raise Invalid.field("original", message % {"name": project.name, "older": older.project.name})


def _tied(write: Write, failure_id: int) -> Failure:
    failure = get_in_project(write.project.failures.all(), failure_id, "failure")
    if not failure.source_number:
        raise Conflict(_("This failure is not tied to one of another project, or no longer is."))
    return failure


def _tie(write: Write, original: Failure, text: str) -> Failure:
    ids, _added = failures.ensure(write.by, [Key(None, text)])
    failure, uid = write.project.failures.get(pk=ids[Key(None, text)]), original.project.uid
    if failure.source_number:
        raise Invalid.field("text", _("A failure with this wording has another source already. Give it other words."))
    values = {"source_project": uid, "source_number": original.number, "source_digest": sources.digest(uid, original)}
    failures.store_source(write, failure, "sourced", **values)
    return failure
