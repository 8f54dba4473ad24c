"""A workshop as it stands now, as plain data for one seat. Pages and the API show this and nothing more."""

from django.db.models import Count, F, Q, QuerySet, Window
from django.db.models.functions import RowNumber

from risk.actions.queries.follow_up import Outlook, outlook_of
from risk.core import access, blind_votes
from risk.models import FailureMode, Member, Role, Stage
from risk.models.actions import Action, Status
from risk.models.workshops import Participant, Proposal, Round, Topic, Vote, Workshop
from risk.workshops import ballot_box
from risk.workshops.queries import results, scenes, seats
from risk.workshops.queries.results import Data
from risk.workshops.queries.seats import Seat
from scoring.scales import FACTORS

ROW_TEXTS = ("function", "name", "effect", "cause", "prevention_control", "detection_control")
_PARKED = Q(decision=Topic.Decision.PARKED)
TOPIC_COUNTS = {
    "rows": Count("pk"),
    "decided": Count("pk", filter=~Q(decision="") & ~_PARKED),
    "parked": Count("pk", filter=_PARKED),
}


def agenda(workshop: Workshop) -> QuerySet[Topic]:
    return workshop.topics.filter(failure_mode__state=FailureMode.State.LIVE)


def agenda_for(member: Member, workshop: Workshop) -> QuerySet[Topic]:
    """A blind expert gets it in the order of row numbers: a row's place in the priority order tells of its ratings."""
    topics = agenda(workshop).select_related("failure_mode")
    if not access.is_blind(member):
        return topics.annotate(place=F("position"))
    return topics.order_by("failure_mode__number").annotate(place=Window(RowNumber(), order_by="failure_mode__number"))


def open_topic(workshop: Workshop) -> Topic | None:
    """None also once its row has been deleted."""
    if workshop.topic_id is None:
        return None
    topic = Topic.objects.select_related("failure_mode__item").filter(pk=workshop.topic_id).first()
    if topic is None or topic.failure_mode.state != FailureMode.State.LIVE:
        return None
    topic.workshop = workshop
    return topic


def present(workshop: Workshop) -> QuerySet[Participant]:
    """Those from whom a vote can come."""
    seated = workshop.participants.filter(removed_at=None, member__removed_at=None)
    return seated.exclude(member__role=Role.VIEWER).exclude(member__user__is_active=False)


def voters(workshop: Workshop) -> set[int]:
    """The participants who have voted in the open row's latest round."""
    if workshop.round_id is None:
        return set()
    revealed = Vote.objects.filter(round_id=workshop.round_id).order_by().values_list("participant_id", flat=True)
    return ballot_box.voters(workshop.round_id) or set(revealed)


def progress(workshop: Workshop) -> dict[str, int]:
    return agenda(workshop).aggregate(**TOPIC_COUNTS)


def people(workshop: Workshop, *, removed_too: bool = False) -> list[Data]:
    voted = voters(workshop)
    found = list((workshop.participants.all() if removed_too else present(workshop)).select_related("member__user"))
    names = seats.names(found)
    return [
        {
            "id": one.pk,
            "name": names[one.pk],
            "is_guest": one.member.is_guest,
            "removed": bool(one.removed_at),
            "has_left": bool(one.member.removed_at and not workshop.has_ended),
            "voted": one.pk in voted,
        }
        for one in found
    ]


def proposals(seat: Seat) -> QuerySet[Proposal]:
    """A guest sees only their own."""
    found = seat.workshop.proposals.select_related("failure_mode", "participant__member")
    return found.filter(participant=seat.participant) if seat.member.is_guest else found


def row_data(row: FailureMode) -> Data:
    texts = {name: getattr(row, name) for name in ROW_TEXTS}
    return {"id": row.pk, "number": row.number, "title": row.title, "item": row.item.name if row.item else "", **texts}


def action_data(action: Action) -> Data:
    return {
        "id": action.pk,
        "description": action.description,
        "owner": action.owner_label,
        "due": action.due,
        "status": action.status,
        "status_label": action.get_status_display(),
    }


def state(seat: Seat, *, own_votes_only: bool = False) -> Data:
    """With `own_votes_only` the rounds list no one else's, so that it costs no more in a full room."""
    workshop = seat.workshop
    data = scenes.cached_per_scene(workshop, "open-row", lambda: _open_row(workshop))
    if own_votes_only:
        data = data | {"rounds": [results.with_own_votes(seat, one) for one in data["rounds"]]}
    row, unrated, mine = data["row"], set[str](), None
    if (data["rounds"] or data["decision"]) and len(results.own_factors(seat, data)) < len(FACTORS):
        unrated = blind_votes.unrated_factors(seat.member, workshop.stage, [row["id"]])[row["id"]]
    if row and workshop.phase == Workshop.Phase.VOTING and workshop.voted and workshop.round_id and seat.participant:
        mine = ballot_box.own(workshop.round_id, seat.participant.pk)
    return {
        **{name: getattr(workshop, name) for name in ("id", "title", "stage", "state", "locked", "hide_names")},
        **data,
        **results.for_seat(seat, data, unrated),
        "unrated": sorted(unrated),
        "phase": workshop.phase if row else Workshop.Phase.WAITING.value,
        "present": workshop.present,
        "voted": workshop.voted if row else 0,
        "my_vote": mine and {**mine, "abstained": not any(mine[factor] for factor in FACTORS)},
        "you": {
            "name": seat.member.name,
            "participant": seat.participant.pk if seat.participant else None,
            "takes_part": seat.takes_part,
        },
    }


def outlook(state: Data) -> Outlook | None:
    """Whether the open row's residual rating is still a forecast. A current rating has no outlook."""
    return outlook_of(action["status"] for action in state["actions"]) if state["stage"] == Stage.RESIDUAL else None


def _open_row(workshop: Workshop) -> Data:
    topic = open_topic(workshop)
    if topic is None:
        return {"row": None, "round": None, "rounds": [], "decision": None, "actions": []}
    # Residual risk is what is left after all of the row's actions, so its voters need to see them all.
    planned = topic.failure_mode.actions.unspent().exclude(status=Status.NOT_IMPLEMENTED)
    actions = planned if workshop.stage == Stage.RESIDUAL else topic.actions.all()
    number = Round.objects.filter(pk=workshop.round_id or 0).values_list("number", flat=True).first()
    outcome = results.outcome(results.recorded(workshop, [topic])[topic.pk], named=not workshop.hide_names)
    if number and workshop.phase == Workshop.Phase.VOTING:
        # A reveal may have come since the workshop was read. The next poll shows it whole.
        outcome["rounds"] = [one for one in outcome["rounds"] if one["number"] < number]
    return {
        "row": row_data(topic.failure_mode),
        "round": number,
        "actions": [action_data(action) for action in actions.select_related("owner")],
        **outcome,
    }
