"""Telling a project's people apart, and knowing each under every name that they have had."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from risk.models import Change, Member, Project
from risk.models.names import name_key


def namesakes(members: Iterable[Member]) -> list[list[Member]]:
    """The groups of two or more who share a name."""
    groups = defaultdict(list)
    for member in members:
        groups[name_key(member.name)].append(member)
    return [group for group in groups.values() if len(group) > 1]


def labels(project: Project) -> dict[int, str]:
    """Each member's name by id. A shared one is followed by the username, or by what the member is."""
    return labels_of(list(project.members.unmerged().select_related("user")))


def labels_of(members: Sequence[Member]) -> dict[int, str]:
    found = {member.pk: member.name for member in members}
    for group in namesakes(members):
        marks = [one.user.username if one.user else _("guest") if one.is_guest else _("no account") for one in group]
        counts, so_far = Counter(marks), Counter[str]()
        for member, mark in zip(group, marks, strict=True):
            so_far[mark] += 1
            found[member.pk] = f"{member.name} ({mark}{f' {so_far[mark]}' if counts[mark] > 1 else ''})"
    return found


def changes_by(changes: QuerySet[Change], project: Project, text: str) -> QuerySet[Change]:
    """The entries of everyone who has had `text` in a name; or of the one member whose label it is."""
    members = list(project.members.select_related("user"))
    signatures = list(project.changes.order_by().values_list("user", "actor").distinct())
    people = dict(zip(signatures, _signers(signatures, members), strict=True))
    names = [(actor, person) for (_user, actor), person in people.items()]
    names += [(member.name, member.merged_into_id or member.pk) for member in members]
    wanted = name_key(text)
    chosen = {person for name, person in names if wanted in name_key(name)} or {
        pk for pk, label in labels_of([one for one in members if not one.merged_into_id]).items() if label == text
    }
    theirs = [signature for signature, person in people.items() if person in chosen]
    accounts, others = {user for user, _actor in theirs if user}, {actor for user, actor in theirs if not user}
    return changes.filter(Q(user__in=accounts) | Q(user=None, actor__in=others))


def _signers(signatures: Sequence[tuple[int | None, str]], members: Sequence[Member]) -> list[Hashable]:
    """Who stands behind each account and name: a member's id where there is one."""
    by_account = {member.user_id: member.pk for member in members if member.user_id}
    aliases = {name_key(member.name): member.merged_into_id for member in members if member.merged_into_id}
    for user, actor in signatures:
        # A member who was merged into another has lost their account, but not their name.
        if user and name_key(actor) in aliases:
            by_account.setdefault(user, aliases[name_key(actor)])
    accounts_first = sorted(members, key=lambda member: member.user_id is None)
    by_name = {name_key(member.name): member.merged_into_id or member.pk for member in accounts_first}
    return [
        by_account.get(user, ("account", user)) if user else by_name.get(name_key(actor), actor)
        for user, actor in signatures
    ]
