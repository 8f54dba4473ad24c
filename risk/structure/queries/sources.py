"""The failures of other projects that this one's are tied to. Only a member of such a project learns anything of it."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from django.db.models import QuerySet

from risk.core import access, scoreboard
from risk.models import Failure, Member, Project, id_lists
from risk.rows.queries.nets import NetPart
from risk.structure.queries.standings import Standings

State = Literal["unchanged", "reworded", "deleted", "closed"]


@dataclass(frozen=True)
class Source:
    """Of the project's own `failure`. It is `closed` to a reader who is no member there."""

    reader: Member
    failure: Failure
    state: State
    membership: Member | None = None
    original: Failure | None = None

    @property
    def digest(self) -> str:
        """Of the original as it is worded now."""
        return digest(self.failure.source_project, self.original) if self.original else ""

    @cached_property
    def severity(self) -> int | None:
        """The original's, unless the reader rates blind in either project."""
        if not (self.membership and self.original) or access.is_blind(self.reader) or access.is_blind(self.membership):
            return None
        pk, part = self.original.pk, NetPart(self.membership.project)
        part.include([pk])
        return Standings.of(scoreboard.for_member(self.membership), part).of_failures([pk])[pk].severity or None

    @property
    def has_changed(self) -> bool:
        return self.state in ("reworded", "deleted")


def digest(uid: str, original: Failure) -> str:
    return hashlib.sha256(f"{uid} {original.number} {original.text}".encode()).hexdigest()


def memberships_elsewhere(reader: Member) -> QuerySet[Member]:
    found = Member.objects.active().filter(user=reader.user_id).exclude(user=None).exclude(project=reader.project_id)
    return found.select_related("project", "project__run").order_by("project")


def on_offer(reader: Member) -> QuerySet[Failure]:
    """The failures of the reader's other projects."""
    with_nets = memberships_elsewhere(reader).filter(project__last_failure_number__gt=0)
    return Failure.objects.filter(project__in=with_nets.order_by().values("project"))


def tied(project: Project) -> QuerySet[Failure]:
    return project.failures.filter(source_number__isnull=False)


def of(reader: Member, failures: Sequence[Failure]) -> list[Source]:
    """Of those that have one. Where a file was imported twice, the oldest of the reader's projects counts."""
    if not (failures := [one for one in failures if one.source_number]):
        return []
    uids = {one.source_project for one in failures}
    memberships = {
        one.project.uid: one for one in memberships_elsewhere(reader).filter(project__uid__in=uids).reverse()
    }
    existing = set(Project.objects.filter(uid__in=uids).exclude(pk=reader.project_id).values_list("uid", flat=True))
    found = Failure.objects.select_related("item").filter(
        project__in=[one.project_id for one in memberships.values()],
        number__in=id_lists.subquery({one.source_number or 0 for one in failures}),
    )
    originals = {(one.project_id, one.number): one for one in found}

    def source(failure: Failure) -> Source:
        if not (membership := memberships.get(failure.source_project)):
            return Source(reader, failure, "closed" if failure.source_project in existing else "deleted")
        if not (original := originals.get((membership.project_id, failure.source_number or 0))):
            return Source(reader, failure, "deleted", membership)
        is_same = digest(failure.source_project, original) == failure.source_digest
        return Source(reader, failure, "unchanged" if is_same else "reworded", membership, original)

    return list(map(source, failures))


def changed(reader: Member) -> list[Source]:
    if not reader.project.may_have_net:
        return []
    return [one for one in of(reader, list(tied(reader.project))) if one.has_changed]
