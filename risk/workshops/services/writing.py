"""What the writes to a workshop share."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any

from django.utils.translation import gettext as _

from risk.core.errors import Conflict, NotFound
from risk.core.writing import Values, Write, writing
from risk.models import Channel, Member, Project, Role
from risk.models.workshops import Topic, Workshop
from risk.ratings.queries import typed_ratings
from risk.ratings.services import ratings
from risk.workshops.queries import live


@contextmanager
def writing_workshop(
    by: Member, workshop_id: int, role: Role = Role.FACILITATOR, *, even_ended: bool = False
) -> Iterator[tuple[Write, Workshop]]:
    """Like `writing`, with the workshop as it is under the lock."""
    by = copy(by)
    by.channel = Channel.WORKSHOP
    with writing(by, role) as write:
        try:
            workshop = Workshop.objects.get(pk=workshop_id, project_id=by.project_id)
        except Workshop.DoesNotExist:
            raise NotFound from None
        if workshop.has_ended and not even_ended:
            raise Conflict(_("This workshop has ended."))
        workshop.project = write.project
        yield write, workshop


def require_running(workshop: Workshop) -> None:
    if workshop.state == Workshop.State.PAUSED:
        raise Conflict(_("This workshop is paused. The facilitator can resume it."))


def require_open_topic(workshop: Workshop, row_id: int | None) -> Topic:
    """`row_id` is the row that the caller believes to be open, if they say."""
    require_running(workshop)
    topic = live.open_topic(workshop)
    if topic is None:
        raise Conflict(_("No row is open. Open one first."))
    if row_id not in (None, topic.failure_mode_id):
        raise Conflict(_("Another row is open now: %(row)s. Nothing was changed.") % {"row": topic.failure_mode})
    return topic


def require_round(workshop: Workshop, number: int | None) -> None:
    """`number` is the open row's round that the caller had before them, if they say."""
    if number and workshop.round and workshop.round.number != number:
        raise Conflict(
            _("This row is in round %(number)d now. Nothing was changed.") % {"number": workshop.round.number}
        )


def read_ratings(project: Project, values: Values, stored_occurrence: str = "") -> dict[str, str]:
    """All three, as canonical text. A screen also sends the `top` of the scales that its user had before them."""
    scales = project.rating_scales()
    if values.get("top") is not None:
        typed_ratings.require_top(project, values["top"])
        typed_ratings.ask_if_ambiguous(values, scales, stored=stored_occurrence)
    return dict(ratings.WITHDRAWN) | typed_ratings.canonical(values, scales)


def save_and_redraw(workshop: Workshop, **values: Any) -> None:
    """Save these values, and have every screen drawn again."""
    for name, value in values.items():
        setattr(workshop, name, value)
    workshop.scene += 1
    recount(workshop)


def recount(workshop: Workshop) -> None:
    """Save the workshop with its turnout."""
    if not workshop.has_ended:
        present = set(live.present(workshop).values_list("pk", flat=True))
        workshop.present, workshop.voted = len(present), len(live.voters(workshop) & present)
    workshop.version += 1
    workshop.save()
