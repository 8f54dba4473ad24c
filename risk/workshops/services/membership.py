"""What a change of membership does to the workshops that have not ended."""

from risk.core.writing import Write
from risk.models import Member
from risk.models.workshops import Workshop
from risk.workshops.queries import joining
from risk.workshops.services.writing import save_and_redraw


def member_changed(write: Write, member: Member) -> None:
    """Renew the links that they made if they no longer lead, and count their rooms again. Call it after saving."""
    for workshop in write.project.workshops.exclude(state=Workshop.State.ENDED):
        if workshop.link_by_id == member.pk and joining.is_revoked(workshop):
            write.log("renewed link", workshop)
            save_and_redraw(workshop, link_by=_successor(write), **joining.new_secrets())
        elif workshop.participants.filter(member=member).exists():
            save_and_redraw(workshop)


def _successor(write: Write) -> Member | None:
    """Whoever made the change if they lead, or else the first member who does."""
    leaders = [
        one
        for one in write.project.members.active().select_related("user").order_by("pk")
        if joining.can_facilitate(one)
    ]
    return min(leaders, key=lambda one: one.pk != write.by.pk, default=None)
