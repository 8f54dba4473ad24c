"""The record of a workshop, for printing."""

from collections import defaultdict

from django.db.models import Exists, OuterRef, Q

from risk.models import FailureMode
from risk.models.workshops import Proposal, Round, Topic
from risk.workshops import live, results
from risk.workshops.results import Data
from risk.workshops.seats import Seat

_OUTCOMES: dict[str, str] = {
    FailureMode.State.PROPOSED: "waiting",
    FailureMode.State.LIVE: "accepted",
    FailureMode.State.DELETED: "declined",
}


def of(seat: Seat) -> Data:
    """Rows that were never voted on, decided or given an action are only counted."""
    workshop = seat.workshop
    links = Topic.actions.through.objects
    touched = (
        ~Q(decision="")
        | Exists(Round.objects.filter(topic=OuterRef("pk"), revealed_at__isnull=False))
        | Exists(links.filter(topic=OuterRef("pk")))
    )
    topics = list(workshop.topics.filter(touched).select_related("failure_mode__item"))
    actions = defaultdict(list)
    for link in links.filter(topic__workshop=workshop).select_related("action__owner").order_by("action"):
        actions[link.topic_id].append(live.action_data(link.action))
    outcomes = results.outcomes(workshop, topics)
    hidden = results.hidden_rows(seat, [topic.failure_mode_id for topic in topics])
    attended = list(workshop.participants.filter(removed_at=None).values_list("member__name", "member__is_guest"))
    return {
        **{name: getattr(workshop, name) for name in ("id", "title", "stage", "state", "hide_names")},
        "facilitator": None if workshop.hide_names else workshop.facilitator,
        "started_at": workshop.started_at,
        "ended_at": workshop.ended_at,
        "attendance": len(attended),
        "attended": [] if workshop.hide_names else [{"name": name, "is_guest": guest} for name, guest in attended],
        "progress": live.progress(workshop),
        "topics": [
            {
                "row": live.row_data(topic.failure_mode),
                "deleted": topic.failure_mode.state == FailureMode.State.DELETED,
                "actions": actions[topic.pk],
                **results.for_seat(seat, outcomes[topic.pk], topic.failure_mode_id in hidden),
            }
            for topic in topics
        ],
        "proposals": [proposal_data(proposal, seat) for proposal in live.proposals(seat)],
    }


def proposal_data(proposal: Proposal, seat: Seat) -> Data:
    row = proposal.failure_mode
    return {
        "id": proposal.pk,
        "failure_mode": row.pk,
        **{name: getattr(row, name) for name in ("name", "effect", "cause")},
        "proposed_by": None if seat.workshop.hide_names else proposal.participant.member.name,
        "outcome": _OUTCOMES[row.state],
    }
