"""Who is who: which member each name in a file stands for, by the uploader's word or by the name."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.utils.text import get_text_list
from django.utils.translation import gettext as _

from risk.core.errors import Invalid
from risk.core.people import labels_of
from risk.imports.queries.name_matching import Match, match
from risk.models import Member, Project, Role, User
from risk.models.imports import Import
from risk.models.names import name_key, same_name
from risk.spreadsheets.reading.sheet import excerpt

# In the option `people`, beside the ids of members.
NEW, ME = 0, "me"
_REMEMBERED_IMPORTS = 200


@dataclass
class Person:
    """A name in a file. With no `member` it is someone new, unless it is one of the `candidates`."""

    name: str
    member: Member | None = None
    match: Match = Match.NONE
    candidates: list[Member] = field(default_factory=list)
    is_chosen: bool = False


class Roster:
    """A project's members, former ones too: their ratings still count, and must not be doubled.

    `by` is the uploader. They are not stored yet if the file is to start their project.
    """

    def __init__(self, by: Member, options: Mapping[str, Any]) -> None:
        self.by, self.chosen = by, {name_key(name): who for name, who in options.get("people", {}).items()}
        self.members = list(by.project.members.select_related("user")) if by.pk else [by]
        self.by_id = {member.pk: member for member in self.members}
        self._owners: dict[str, Member | None] = {}

    @classmethod
    def of_new_project(cls, user: User | None, options: Mapping[str, Any]) -> "Roster":
        owner = Member(project=Project(), user=user, name=user.display_name if user else "", role=Role.OWNER)
        return cls(owner, options)

    def heir(self, member: Member) -> Member:
        return self.by_id[member.merged_into_id or member.pk]

    @cached_property
    def names(self) -> list[tuple[str, Member, bool]]:
        """Every name that a member goes by, and whether it is their present one."""
        found = [(member.name, self.heir(member), not member.merged_into_id) for member in self.members]
        found += [(member.user.username, member, False) for member in self.members if member.user]
        found += [(label, self.by_id[pk], False) for pk, label in self.labels.items()]
        if self.by.pk:
            renamed = self.by.project.changes.filter(failure_mode=None, entity="member", before__has_key="name")
            former = ((before["name"], self.by_id.get(pk)) for pk, before in renamed.values_list("entity_id", "before"))
            found += [(name, self.heir(member), False) for name, member in former if member and isinstance(name, str)]
        return found

    @cached_property
    def labels(self) -> dict[int, str]:
        return labels_of([member for member in self.members if not member.merged_into_id])

    @cached_property
    def _said_before(self) -> dict[str, Member]:
        """Who was who in the project's earlier files."""
        if not self.by.pk:
            return {}
        earlier = self.by.project.imports.filter(stage=Import.Stage.IMPORTED, options__has_key="people")
        answers = earlier.values_list("preview__said", flat=True)[:_REMEMBERED_IMPORTS]
        found = {name_key(name): pk for said in reversed(answers) for name, pk in (said or {}).items()}
        return {name: self.heir(self.by_id[pk]) for name, pk in found.items() if pk in self.by_id}

    def _remembered(self, name: str) -> Member | None:
        """No answer takes their own name from someone with an account, except for a namesake."""
        member = self._said_before.get(name_key(name))
        is_taken = any(one.user_id and same_name(one.name, name) for one in self.members) if member else False
        return member if member and (not is_taken or same_name(member.name, name)) else None

    def find(self, name: str) -> Person:
        if (who := self.chosen.get(name_key(name))) is None:
            return self.by_name(name)
        made = self._remembered(name) if who == NEW else None
        # A program that sends the same options twice means one new member.
        is_made = made and not made.user_id and same_name(made.name, name)
        return Person(name, made if is_made else self._named_by_id(name, who), Match.SAME, is_chosen=True)

    def by_name(self, name: str) -> Person:
        if member := self._remembered(name):
            return Person(name, member, Match.SAME)
        found: dict[tuple[Match, bool, bool], dict[int, Member]] = defaultdict(dict)
        for other, member, is_present in self.names:
            if closeness := match(name, other):
                is_same = closeness == Match.SAME
                found[closeness, is_same and is_present, is_same and not member.removed_at][member.pk] = member
        if not found:
            return Person(name)
        best = max(found)
        members = list(found[best].values())
        if len(members) == 1 and best[0] > Match.PART:
            return Person(name, members[0], best[0])
        # Namesakes cannot be told apart by anything in a file, so the earlier one is taken, as it always was.
        return Person(name, members[0] if best[0] == Match.SAME else None, best[0], members)

    def _named_by_id(self, name: str, who: int | str) -> Member | None:
        if who in (NEW, ME):
            return self.by if who == ME else None
        if not isinstance(who, int) or who not in self.by_id:
            raise Invalid.field(
                "people", _("%(name)s: the project has no member with that id.") % {"name": excerpt(name)}
            )
        return self.heir(self.by_id[who])

    def owner(self, name: str) -> Member | None:
        """The member to whom an action under this name goes, if that is certain."""
        if name not in self._owners:
            person = self.find(name) if name else Person(name)
            is_sure = person.member and person.member.pk and not (person.member.removed_at or person.candidates)
            self._owners[name] = person.member if is_sure else None
        return self._owners[name]

    def owner_name(self, name: str) -> str:
        return member.name if (member := self.owner(name)) else name

    def either(self, members: Sequence[Member]) -> str:
        return str(get_text_list([self.labels[member.pk] for member in members]))

    def value_of(self, member: Member | None) -> int | str:
        """As the option `people` names them."""
        return NEW if member is None else ME if member == self.by else member.pk

    def choices(self, raters_only: bool) -> list[tuple[int | str, str]]:
        """Whom the uploader may name. An expert speaks only for themselves."""
        own: list[tuple[int | str, str]] = [(ME, _("Me, %(name)s") % {"name": self.by.name})]
        if not self.by.is_at_least(Role.FACILITATOR):
            return own
        least = Role.EXPERT if raters_only else Role.VIEWER
        others = (
            (pk, label) for pk, label in self.labels.items() if pk != self.by.pk and self.by_id[pk].is_at_least(least)
        )
        marked = [
            (pk, _("%(name)s (has left)") % {"name": label} if self.by_id[pk].removed_at else label)
            for pk, label in others
        ]
        return [(NEW, _("A new member with no account")), *own, *marked]
