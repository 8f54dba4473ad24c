"""The record of a workshop: drawn up afresh until its end, and from then on read as it was stored."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date

from django.db.models import Exists, OuterRef, Q

from risk.core import access, blind_votes
from risk.models import Change, FailureMode
from risk.models.actions import Action, Status
from risk.models.ids import batches
from risk.models.workshops import Minutes, Proposal, Round, Topic, Workshop
from risk.workshops import ballot_box
from risk.workshops.queries import live, results, tally
from risk.workshops.queries.results import Data
from risk.workshops.queries.seats import Seat
from scoring.scales import FACTORS

State = FailureMode.State


def build(workshop: Workshop) -> Data:
    """The contents as of now, with nothing hidden. Rows never voted on, decided or given an action are only counted."""
    links = Topic.actions.through.objects
    touched = (
        ~Q(decision="")
        | Exists(Round.objects.filter(topic=OuterRef("pk"), revealed_at__isnull=False))
        | Exists(links.filter(topic=OuterRef("pk")))
    )
    topics = list(workshop.topics.filter(touched).select_related("failure_mode__item"))
    actions = defaultdict(list)
    for link in links.filter(topic__workshop=workshop).select_related("action__owner").order_by("action"):
        actions[link.topic_id].append(_recorded_action(link.action))
    recorded = results.recorded(workshop, topics)
    kept = [topic.failure_mode_id for topic in topics if topic.failure_mode.state == State.LIVE]
    counting = tally.in_worksheet(workshop.project, workshop.stage, kept)
    return {
        "title": workshop.title,
        "project_name": workshop.project.name,
        "document_number": workshop.project.document_number,
        "facilitator": workshop.facilitator,
        "attended": [
            {"name": one["name"], "is_guest": one["is_guest"]}
            for one in live.people(workshop, removed_too=True)
            if not one["removed"]
        ],
        "progress": live.progress(workshop),
        "unrevealed": sum(ballot_box.waiting(workshop).values()),
        "topics": [
            {
                "row": live.row_data(topic.failure_mode),
                "actions": actions[topic.pk],
                "worksheet": counting.get(topic.failure_mode_id),
                **recorded[topic.pk],
            }
            for topic in topics
        ],
        "proposals": _recorded_proposals(workshop.proposals.select_related("failure_mode", "participant__member")),
    }


def _recorded_action(action: Action) -> Data:
    data = live.action_data(action) | {"due": action.due.isoformat() if action.due else None}
    del data["status_label"]
    return data


def _recorded_proposals(proposals: Iterable[Proposal]) -> list[Data]:
    proposals = list(proposals)
    were_accepted = set()
    for batch in batches([one.failure_mode_id for one in proposals if one.failure_mode.state == State.DELETED]):
        deletions = Change.objects.filter(failure_mode__in=batch, entity="failure_mode", verb="deleted")
        were_accepted |= {one.failure_mode_id for one in deletions if one.before.get("state") == State.LIVE}

    def outcome(row: FailureMode) -> str:
        if row.state == State.LIVE or row.pk in were_accepted:
            return "accepted"
        return "waiting" if row.state == State.PROPOSED else "declined"

    return [
        {
            "id": one.pk,
            "failure_mode": one.failure_mode_id,
            **{name: getattr(one.failure_mode, name) for name in ("name", "effect", "cause")},
            "proposed_by": one.participant.member.name,
            "outcome": outcome(one.failure_mode),
        }
        for one in proposals
    ]


def of(seat: Seat) -> Data:
    """What this reader may see. Of all that has happened since the end, only a row's deletion is marked."""
    workshop, named = seat.workshop, not seat.workshop.hide_names
    fixed = Minutes.objects.filter(workshop=workshop).first() if workshop.has_ended else None
    contents = fixed.contents if fixed else build(workshop)
    topics = contents["topics"]
    if access.is_blind(seat.member):
        topics = sorted(topics, key=lambda topic: topic["row"]["number"])
    row_ids = [topic["row"]["id"] for topic in topics]
    unrated = blind_votes.unrated_factors(seat.member, workshop.stage, row_ids)
    deleted = _deleted([*row_ids, *(one["failure_mode"] for one in contents["proposals"])])
    return {
        **contents,
        **{name: getattr(workshop, name) for name in ("id", "stage", "state", "hide_names", "started_at", "ended_at")},
        "fixed_at": fixed.fixed_at if fixed else None,
        "fixed_later": bool(fixed and contents["unrevealed"] is None),
        "facilitator": contents["facilitator"] if named else None,
        "attendance": len(contents["attended"]),
        "attended": contents["attended"] if named else [],
        "topics": [
            _topic(seat, topic, unrated[row_id]) | {"deleted": row_id in deleted}
            for topic, row_id in zip(topics, row_ids, strict=True)
        ],
        "proposals": [_proposal(one, named, one["failure_mode"] in deleted) for one in contents["proposals"]],
    }


def _deleted(row_ids: list[int]) -> set[int]:
    rows = FailureMode.objects.order_by().values_list("pk", "state")
    return {pk for batch in batches(row_ids) for pk, state in rows.filter(pk__in=batch) if state == State.DELETED}


def _topic(seat: Seat, record: Data, unrated: Collection[str]) -> Data:
    outcome = results.outcome(record, named=not seat.workshop.hide_names)
    shown = results.for_seat(seat, outcome, unrated, record["worksheet"])
    actions = [
        one | {"due": one["due"] and date.fromisoformat(one["due"]), "status_label": Status(one["status"]).label}
        for one in record["actions"]
    ]
    worksheet = record["worksheet"] and _worksheet(record["worksheet"], record["decision"], unrated)
    return {"row": record["row"], "actions": actions, "worksheet": worksheet, **shown}


def _worksheet(counting: Data, decision: Data | None, unrated: Collection[str]) -> Data:
    withheld = blind_votes.single_rater_factors(counting, unrated)
    shown = counting | dict.fromkeys(withheld)
    # A file that a blind expert exported has a source for these, and no level.
    withheld = [factor for factor in FACTORS if factor in counting["sources"] and not shown[factor]]
    changed = False
    if decision and decision["kind"] == Topic.Decision.ACCEPTED:
        changed = any(decision[name] != str(shown[name] or "") for name in FACTORS if name not in withheld)
    elif decision and decision["kind"] == Topic.Decision.AGREED:
        changed = any(decision[name] != (counting["agreed"] or {}).get(name) for name in FACTORS)
    return shown | {"withheld": withheld, "changed_since_decision": changed}


def proposals_data(proposals: Collection[Proposal], seat: Seat) -> list[Data]:
    """As they stand now."""
    return [
        _proposal(record, not seat.workshop.hide_names, one.failure_mode.state == State.DELETED)
        for one, record in zip(proposals, _recorded_proposals(proposals), strict=True)
    ]


def _proposal(record: Data, named: bool, row_is_deleted: bool) -> Data:
    deleted = row_is_deleted and record["outcome"] == "accepted"
    return record | {"proposed_by": record["proposed_by"] if named else None, "deleted": deleted}


def headlines(workshops: Collection[Workshop]) -> dict[int, Data]:
    """The counts of rows and of people, by the workshop's id."""
    running = [workshop.pk for workshop in workshops if not workshop.has_ended]
    topics = Topic.objects.filter(workshop__in=running, failure_mode__state=State.LIVE).order_by()
    progress = {one["workshop"]: one for one in topics.values("workshop").annotate(**live.TOPIC_COUNTS)}
    found = {workshop.pk: {**progress.get(workshop.pk, {}), "people": workshop.present} for workshop in workshops}
    fixed = Minutes.objects.filter(workshop__in=list(found))
    for pk, counts, attended in fixed.values_list("workshop", "contents__progress", "contents__attended"):
        found[pk] = counts | {"people": len(attended)}
    return found
