"""Starting, pausing and ending a workshop, and its settings."""

from collections.abc import Sequence

from django.utils import formats, timezone
from django.utils.translation import gettext as _

from risk.core import access
from risk.core.cleaning import clean
from risk.core.writing import Values, writing
from risk.models import Member, Role, Stage
from risk.models.workshops import Minutes, Workshop
from risk.workshops import ballot_box
from risk.workshops.queries import joining, minutes
from risk.workshops.services import agenda, attendance
from risk.workshops.services.writing import save_and_redraw, writing_workshop

SETTINGS = ("title", "locked", "hide_names")


def default_title() -> str:
    return _("Workshop of %(date)s") % {"date": formats.date_format(timezone.localdate(), "j F Y")}


def start(
    by: Member, values: Values, scope: str = agenda.Scope.ALL, row_ids: Sequence[int] = (), method: str | None = None
) -> Workshop:
    """`values` holds any of SETTINGS and `stage`. `row_ids` are the rows of the scope `selection`.

    The agenda is in the priority order, or in that of `method`.
    """
    access.require(by, Role.FACILITATOR)
    given = {"stage": Stage.CURRENT, **values, "title": str(values.get("title") or "").strip() or default_title()}
    cleaned = clean(Workshop, given, (*SETTINGS, "stage"))
    boards = agenda.await_scoreboards(by.project_id, cleaned["stage"], needed=scope == agenda.Scope.DISAGREEMENT)
    with writing(by, Role.FACILITATOR) as write:
        rows = agenda.choose(write.project, scope, row_ids, *boards, method)
        workshop = write.project.workshops.create(
            facilitator=by.name, link_by_id=by.pk, started_at=write.now, **cleaned, **joining.new_secrets()
        )
        agenda.append(workshop, rows)
        write.log("started", workshop, after=cleaned | {"rows": len(rows)})
        return workshop


def change(by: Member, workshop_id: int, values: Values) -> Workshop:
    """Names can be hidden after the end too, for the minutes."""
    with writing_workshop(by, workshop_id, even_ended=True) as (write, workshop):
        if write.change(workshop, clean(Workshop, values, SETTINGS)):
            save_and_redraw(workshop)
        return workshop


def pause(by: Member, workshop_id: int) -> Workshop:
    """Sealed votes stay sealed, and guests keep their seats."""
    return _set_state(by, workshop_id, Workshop.State.PAUSED, "paused")


def resume(by: Member, workshop_id: int) -> Workshop:
    return _set_state(by, workshop_id, Workshop.State.RUNNING, "resumed")


def _set_state(by: Member, workshop_id: int, state: str, verb: str) -> Workshop:
    with writing_workshop(by, workshop_id) as (write, workshop):
        if workshop.state != state:
            write.log(verb, workshop)
            save_and_redraw(workshop, state=state)
        return workshop


def renew_link(by: Member, workshop_id: int) -> Workshop:
    """The old link and code stop working. Those who have joined stay."""
    with writing_workshop(by, workshop_id) as (write, workshop):
        write.log("renewed link", workshop)
        save_and_redraw(workshop, link_by_id=by.pk, **joining.new_secrets())
        return workshop


def end(by: Member, workshop_id: int) -> Workshop:
    """For good. The minutes are fixed, the link dies, guests leave, and unrevealed votes are destroyed unread."""
    with writing_workshop(by, workshop_id, even_ended=True) as (write, workshop):
        if not workshop.has_ended:
            Minutes.objects.create(workshop=workshop, fixed_at=write.now, contents=minutes.build(workshop))
            ballot_box.destroy_unrevealed_rounds(workshop)
            attendance.dismiss_guests(write, workshop)
            write.log("ended", workshop)
            closed = {"phase": Workshop.Phase.WAITING, "topic": None, "round": None, "voted": 0}
            save_and_redraw(workshop, state=Workshop.State.ENDED, ended_at=write.now, link_token="", code="", **closed)
        return workshop
