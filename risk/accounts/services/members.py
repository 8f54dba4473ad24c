"""Who is in a project, in which role and with what weight.

Removing a member ends their access and nothing else: their ratings keep their name, and still count.
"""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from risk import limits
from risk.accounts.services import access_changes, accounts
from risk.core.cleaning import clean, find_in_project, get_in_project
from risk.core.errors import Conflict, Invalid, Stale
from risk.core.writing import Values, Write, writing
from risk.models import Member, Role, User

FIELDS = ("name", "role", "weight")


def add(by: Member, username: str, role: str = Role.EXPERT, weight: float = 1) -> Member:
    """Add someone who has an account. A former member gets their place back, with their ratings."""
    with writing(by, Role.OWNER) as write:
        values = _clean({"role": role, "weight": weight})
        user = accounts.find_by_username(username)
        if user is None:
            raise Invalid.field("username", _("There is no account with this username. Send an invitation instead."))
        return admit(write, user, values)


def admit(write: Write, user: User, values: Values, verb: str = "added") -> Member:
    former = write.project.members.filter(user=user).first()
    if former and not former.removed_at:
        raise Invalid.field("username", _("%(name)s is a member already.") % {"name": former.name})
    check_member_limit(write)
    if former is None:
        return _create(write, {"name": user.display_name, **values}, verb, user=user)
    former.removed_at, former.name = None, user.display_name
    former.save(update_fields=["removed_at", "name"])
    write.log(verb, former, after={"username": user.username})
    _change(write, former, values)
    access_changes.access_changed(write, former)
    return former


def make_owner(by: Member, user: User) -> Member:
    """For site staff, in an archived project too: only an owner can restore one."""
    with writing(by, Role.OWNER, even_archived=True) as write:
        if member := write.project.members.active().filter(user=user).first():
            _change(write, member, {"role": Role.OWNER})
            return member
        return admit(write, user, {"role": Role.OWNER})


def add_without_account(by: Member, name: str, weight: float = 1) -> Member:
    """Add an expert who does not sign in, as an import does. Names need not be unique."""
    with writing(by, Role.FACILITATOR) as write:
        values = _clean({"name": name, "role": Role.EXPERT, "weight": weight})
        check_member_limit(write)
        return _create(write, values, "added")


def update(by: Member, member_id: int, values: Values) -> Member:
    return update_each(by, {member_id: values})[0]


def update_each(by: Member, edits: Mapping[int, Values], shown: Mapping[int, Values] | None = None) -> list[Member]:
    """All or nothing. `shown` holds the values that the editor had before them, to refuse a stale edit."""
    with writing(by, Role.OWNER) as write:
        found = find_in_project(write.project.members.unmerged(), edits, "member")
        # Promotions first, so that an owner can hand over and step down in one save.
        for member_id in sorted(edits, key=lambda pk: edits[pk].get("role") != Role.OWNER):
            member, cleaned = found[member_id], _clean(edits[member_id])
            _refuse_if_stale(member, cleaned, (shown or {}).get(member_id, {}))
            if member.user_id and cleaned.get("name", member.name) != member.name:
                raise Invalid.field("name", _("Someone with an account sets their own name, on their profile page."))
            if cleaned.get("role", member.role) != member.role:
                if member.user_id is None and cleaned["role"] != Role.EXPERT:
                    message = _("A member with no account can only be made an expert. Invite them first.")
                    raise Invalid.field("role", message)
                _keep_an_owner(write, member)
            _change(write, member, cleaned)
        return [found[member_id] for member_id in edits]


def _refuse_if_stale(member: Member, values: Values, shown: Values) -> None:
    theirs = {name: getattr(member, name) for name in values if name in shown}
    if yours := {name: values[name] for name in theirs if theirs[name] not in (shown[name], values[name])}:
        raise Stale.between(member, member.pk, 0, yours, theirs)


def remove(by: Member, member_id: int) -> Member:
    """An owner removes anyone, and anyone may leave."""
    is_own = member_id == by.pk
    with writing(by, Role.VIEWER if is_own else Role.OWNER, even_archived=True) as write:
        member = get_in_project(write.project.members.all(), member_id, "member")
        if not member.removed_at:
            _keep_an_owner(write, member)
            member.removed_at = write.now
            member.save(update_fields=["removed_at"])
            write.log("left" if is_own else "removed", member, before={"role": member.role})
            access_changes.access_changed(write, member)
        return member


def restore(by: Member, member_id: int) -> Member:
    with writing(by, Role.OWNER) as write:
        member = get_in_project(write.project.members.unmerged(), member_id, "member")
        if member.removed_at:
            check_member_limit(write, is_guest=member.is_guest)
            member.removed_at = None
            member.save(update_fields=["removed_at"])
            write.log("restored", member, after={"role": member.role})
            access_changes.access_changed(write, member)
        return member


def check_member_limit(write: Write, *, is_guest: bool = False, adding: int = 1) -> None:
    """Guests have a limit of their own, so that a full project can still fill a room."""
    count = write.project.members.active().filter(is_guest=is_guest).count() + adding
    if is_guest and count > limits.GUESTS:
        raise Invalid(_("A project's workshops hold at most %(limit)d guests at a time.") % {"limit": limits.GUESTS})
    if not is_guest and count > limits.MEMBERS:
        raise Invalid(_("A project holds at most %(limit)d members.") % {"limit": limits.MEMBERS})


def _clean(values: Values) -> Values:
    return clean(Member, values, FIELDS)


def _create(write: Write, values: Values, verb: str, user: User | None = None) -> Member:
    member = write.project.members.create(user=user, **values)
    username = {"username": user.username} if user else {}
    write.log(verb, member, after=username | {"role": member.role, "weight": member.weight})
    return member


def _change(write: Write, member: Member, values: Values) -> None:
    changed = write.change(member, values)
    if "weight" in changed:
        write.rescore()
    if "role" in changed:
        access_changes.access_changed(write, member)


def _keep_an_owner(write: Write, going: Member) -> None:
    owners = write.project.members.active().filter(role=Role.OWNER, user__is_active=True)
    is_owner = going.role == Role.OWNER and going.user_id and not going.removed_at
    if is_owner and not owners.exclude(pk=going.pk).exists():
        raise Conflict(_("%(name)s is the last owner. Make someone else an owner first.") % {"name": going.name})
