"""Which member each expert of a file is."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _

from risk import limits
from risk.core.errors import Invalid
from risk.documents.reader import Document
from risk.imports.queries.name_matching import Match
from risk.imports.queries.people import Person, Roster
from risk.imports.queries.plan import Plan
from risk.models import Member, Role
from risk.models.names import name_key
from risk.spreadsheets.own.rows import Incoming
from risk.spreadsheets.reading.sheet import excerpt

_LONGEST_NAME = 320
_LIGHTEST, _HEAVIEST = 0.001, 1000


def match_experts(plan: Plan, roster: Roster, weights: Mapping[str, float | None], rows: Sequence[Incoming]) -> None:
    """Two spellings are one member only if no row has ratings under both."""
    plan.people = [roster.find(name) for name in weights]
    rated: dict[str, set[tuple[int, str]]] = {name: set() for name in weights}
    for index, row in enumerate(rows if weights else ()):
        for given in row.by_experts:
            rated[given.expert].add((index, given.stage))
    _keep_apart(plan.people, lambda one, other: not rated[one.name].isdisjoint(rated[other.name]))
    for person in plan.people:
        _report_doubt(plan, roster, person)
        add_expert(plan, roster, person, weights[person.name])
    if weights and roster.by.project.require_approval:
        plan.notices.add("reviews", _("This project requires approval, so the experts' ratings count once reviewed."))


def add_expert(plan: Plan, roster: Roster, person: Person, weight: float | None) -> None:
    name, member = person.name, person.member
    if member and not member.is_at_least(Role.EXPERT):
        message = _(
            "%(name)s is a viewer in this project, and viewers do not rate. "
            "Make them an expert under Members, or say who else this is."
        )
        raise Invalid.field("people", message % {"name": member.name})
    plan.experts[name] = member or name
    if member is None or is_returning(member):
        plan.weights[name] = _checked_weight(name, weight or (member.weight if member else 1.0))
    elif weight not in (None, member.weight):
        message = _("%(name)s keeps the weight %(kept)g, not the file's %(weight)g. Change it under Members.")
        plan.notices.add("weights that stay", message % {"name": name, "kept": member.weight, "weight": weight})
    if sum(not (one.removed_at or one.is_guest) for one in roster.members) + len(plan.weights) > limits.MEMBERS:
        message = _("With the file's %(count)d experts, the project would pass the limit of %(limit)d members.")
        count = sum(one.member is None or is_returning(one.member) for one in plan.people)
        raise Invalid.field("file", message % {"count": count, "limit": limits.MEMBERS})


def match_members(plan: Plan, roster: Roster, document: Document) -> dict[int, Member]:
    """For a JSON file: the project's members that its members are, by their id in the file."""
    names: dict[str, int] = {}
    for record in document.sections["members"]:
        if "merged_into" not in record:
            names[_unlike(record["name"], names)] = record["id"]
    plan.people = [roster.find(name) for name in names]
    _keep_apart(plan.people, lambda one, other: True)
    for person in plan.people:
        _report_doubt(plan, roster, person)
    return {names[person.name]: person.member for person in plan.people if person.member}


def _unlike(name: str, taken: Mapping[str, Any]) -> str:
    keys = set(map(name_key, taken))
    numbered = (f"{name} ({number})" if number > 1 else name for number in range(1, len(taken) + 2))
    return next(each for each in numbered if name_key(each) not in keys)


def _keep_apart(people: Sequence[Person], are_two: Callable[[Person, Person], bool]) -> None:
    """Of two people who seem to be one member, the one with the better claim is."""
    claims: list[Person] = []
    for person in sorted(people, key=lambda one: (one.is_chosen, one.match), reverse=True):
        rival = next((one for one in claims if one.member == person.member and are_two(one, person)), None)
        if rival and person.member and person.is_chosen:
            message = _("%(one)s and %(other)s are two people in the file, so they cannot both be %(member)s.")
            names = {"one": excerpt(rival.name), "other": excerpt(person.name), "member": person.member.name}
            raise Invalid.field("people", message % names)
        if rival:
            person.member, person.candidates = None, []
        elif person.member:
            claims.append(person)


def _report_doubt(plan: Plan, roster: Roster, person: Person) -> None:
    names = {"name": excerpt(person.name), "members": roster.either(person.candidates)}
    if person.candidates:
        message = _('"%(name)s" may be %(members)s. Say who it is, so that nobody counts twice.')
        if person.member is None:
            message += " " + _("Until then it is a new member.")
        plan.notices.add("names in doubt", message % names)
    elif person.member and person.match < Match.SAME:
        message = _('"%(name)s" is taken for %(member)s.')
        plan.notices.add("names that were matched", message % (names | {"member": roster.labels[person.member.pk]}))


def report_changed_experts(plan: Plan, before: Mapping[str, int]) -> None:
    """`before` has the member that each name was when the file last came. Its ratings of then stay that member's."""
    now = {name: expert.pk if isinstance(expert, Member) else None for name, expert in plan.experts.items()}
    if not now or set(now.values()) <= set(before.values()):
        return
    going = Member.objects.filter(pk__in=set(before.values()) - set(now.values()), merged_into=None)
    for member in going:
        message = _(
            "The ratings that this file gave under %(name)s still count. If that is one of its present experts, "
            "merge the two under Members, or they count twice."
        )
        plan.notices.add("experts who changed", message % {"name": member.name})


def is_returning(member: Member) -> bool:
    """An imported expert whom undoing an import had removed comes back with the next."""
    return member.removed_at is not None and member.user_id is None


def _checked_weight(name: str, weight: float) -> float:
    if len(name) > _LONGEST_NAME:
        message = _('The expert\'s name "%(name)s" has over %(limit)d characters. Check which column names the expert.')
        raise Invalid.field("file", message % {"name": excerpt(name), "limit": _LONGEST_NAME})
    if not _LIGHTEST <= weight <= _HEAVIEST:
        message = _("%(name)s has the weight %(weight)g. Weights lie from 0.001 to 1000.")
        raise Invalid.field("file", message % {"name": excerpt(name), "weight": weight})
    return weight
