"""Who is in a project, in which role and with what weight.

Removing a member ends their access and nothing else: their ratings keep their name, and still count.
"""

from django.utils.translation import gettext as _

from risk import limits
from risk.errors import Conflict, Invalid
from risk.models import Member, Role, User
from risk.services import accounts
from risk.services.cleaning import clean, one_belonging
from risk.services.writing import Values, Write, writing

FIELDS = ("name", "role", "weight")


def add(by: Member, username: str, role: str = Role.EXPERT, weight: float = 1) -> Member:
    """Add someone who has an account. A former member gets their place back, with their ratings."""
    with writing(by, Role.OWNER) as write:
        values = _clean({"role": role, "weight": weight})
        user = accounts.named(username)
        if user is None:
            raise Invalid.field("username", _("There is no account with this username. Send an invitation instead."))
        return admit(write, user, values)


def admit(write: Write, user: User, values: Values, verb: str = "added") -> Member:
    former = write.project.members.filter(user=user).first()
    if former and not former.removed_at:
        raise Invalid.field("username", _("%(name)s is a member already.") % {"name": former.name})
    check_room(write)
    if former is None:
        return _create(write, {"name": user.display_name, **values}, verb, user=user)
    former.removed_at, former.name = None, user.display_name
    former.save(update_fields=["removed_at", "name"])
    write.log(verb, former, after={"username": user.username})
    _change(write, former, values)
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
        check_room(write)
        return _create(write, values, "added")


def update(by: Member, member_id: int, values: Values) -> Member:
    with writing(by, Role.OWNER) as write:
        member = one_belonging(write.project.members.all(), member_id, "member")
        cleaned = _clean(values)
        if member.user_id and cleaned.get("name", member.name) != member.name:
            raise Invalid.field("name", _("Someone with an account sets their own name, on their profile page."))
        if cleaned.get("role", member.role) != member.role:
            if member.user_id is None:
                raise Invalid.field("role", _("A member with no account is always an expert. Invite them first."))
            _keep_an_owner(write, member)
        _change(write, member, cleaned)
        return member


def remove(by: Member, member_id: int) -> Member:
    """An owner removes anyone, and anyone may leave."""
    leaving = member_id == by.pk
    with writing(by, Role.VIEWER if leaving else Role.OWNER, even_archived=True) as write:
        member = one_belonging(write.project.members.all(), member_id, "member")
        if not member.removed_at:
            _keep_an_owner(write, member)
            member.removed_at = write.now
            member.save(update_fields=["removed_at"])
            write.log("left" if leaving else "removed", member, before={"role": member.role})
        return member


def restore(by: Member, member_id: int) -> Member:
    with writing(by, Role.OWNER) as write:
        member = one_belonging(write.project.members.all(), member_id, "member")
        if member.removed_at:
            check_room(write)
            member.removed_at = None
            member.save(update_fields=["removed_at"])
            write.log("restored", member, after={"role": member.role})
        return member


def check_room(write: Write) -> None:
    if write.project.members.active().count() >= limits.MEMBERS:
        raise Invalid(_("A project holds at most %(limit)d members.") % {"limit": limits.MEMBERS})


def _clean(values: Values) -> Values:
    return clean(Member, values, FIELDS)


def _create(write: Write, values: Values, verb: str, user: User | None = None) -> Member:
    member = write.project.members.create(user=user, **values)
    username = {"username": user.username} if user else {}
    write.log(verb, member, after=username | {"role": member.role, "weight": member.weight})
    return member


def _change(write: Write, member: Member, values: Values) -> None:
    if "weight" in write.change(member, values):
        write.rescore()


def _keep_an_owner(write: Write, going: Member) -> None:
    owners = write.project.members.active().filter(role=Role.OWNER, user__is_active=True)
    if going.role == Role.OWNER and not going.removed_at and not owners.exclude(pk=going.pk).exists():
        raise Conflict(_("%(name)s is the last owner. Make someone else an owner first.") % {"name": going.name})
