"""The room's screen, from which the facilitator leads. Its commands go to the API."""

from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import path, reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from risk.core import people, scoreboard, search
from risk.core.access import member_or_404
from risk.core.errors import NotFound
from risk.models import FailureMode, Member, Role
from risk.models.actions import Kind
from risk.models.workshops import Topic, Workshop
from risk.web.views.parameters import page_of, search_of
from risk.workshops import ballot_box
from risk.workshops.queries import joining, live, minutes, scenes, seats, tally
from risk.workshops.queries.seats import Seat

AGENDA_PAGE = 20


def _pulse(request: HttpRequest, member: Member, workshop_id: int) -> str:
    state = seats.poll_state(request.user, "", member.project_id, workshop_id)
    return f"{state}.{scoreboard.status(member.project).pulse}"


def _shared(request: HttpRequest, seat: Seat) -> dict[str, Any]:
    workshop = seat.workshop
    return {
        "workshop": workshop,
        "project": seat.member.project,
        "api": reverse("api:workshop-detail", args=[workshop.project_id, workshop.pk]),
        "invitation": joining.invitation(request, workshop),
        "scales": seat.member.project.rating_scales(),
    }


def _scene(request: HttpRequest, seat: Seat) -> dict[str, Any]:
    workshop, state = seat.workshop, live.state(seat)
    progress = scenes.cached_per_scene(workshop, "progress", lambda: live.progress(workshop))
    undecided = progress["rows"] - progress["decided"] - progress["parked"]
    latest = state["rounds"][-1] if state["rounds"] else None
    context = _shared(request, seat) | {
        "live": state,
        "latest": latest,
        "outlook": live.outlook(state),
        "people": [] if workshop.hide_names else live.people(workshop),
        "progress": progress | {"done": progress["rows"] - undecided},
        "rows_ahead": undecided - bool(state["row"] and not state["decision"]),
        "proposals_waiting": workshop.proposals.filter(failure_mode__state=FailureMode.State.PROPOSED).count(),
    }
    if state["row"] and workshop.topic:
        rows = live.agenda(workshop).values_list("failure_mode_id", flat=True)
        context["previous_row"] = rows.filter(position__lt=workshop.topic.position).last()
        context["following_row"] = rows.filter(position__gt=workshop.topic.position).first()
        if state["phase"] == Workshop.Phase.DECIDED:
            context["standing"] = _standing(seat, state["row"]["id"])
        elif state["phase"] == Workshop.Phase.REVEALED and latest and latest["spread"]:
            # As of now, for ratings can have changed since the reveal.
            context["agreed"] = tally.agreed_rating(state["row"]["id"], workshop.stage)
            context["if_accepted"] = tally.if_accepted(seat.member.project, workshop.topic, latest["spread"])
    return context


def _standing(seat: Seat, row_id: int) -> dict[str, Any] | None:
    """Where the decision has put the row in the project's ranking."""
    board = scoreboard.for_member(seat.member, seat.workshop.stage)
    entry = board.entries([row_id], ["rpn"])[0]
    if not (board.status.current and entry["priority_rank"]):
        return None
    return entry | {"ranked": int((board.priority.ranks > 0).sum())}


@never_cache
@require_safe
def room(request: HttpRequest, project_id: int, workshop_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    pulse, seat = _pulse(request, member, workshop_id), seats.of_member(member, workshop_id)
    if seat.workshop.has_ended:
        return redirect("workshop_minutes", project_id, workshop_id)
    if not seat.leads:
        return redirect("workshop_seat", project_id, workshop_id)
    return render(request, "workshops/room/page.html", _scene(request, seat) | {"pulse": pulse})


@never_cache
@require_safe
def poll_room(request: HttpRequest, project_id: int, workshop_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    pulse = _pulse(request, member, workshop_id)
    if request.GET.get("seen") == pulse:
        return HttpResponse(status=204)
    seat = seats.of_member(member, workshop_id)
    if seat.workshop.has_ended:
        return JsonResponse({"pulse": pulse, "leave_for": reverse("workshop_minutes", args=[project_id, workshop_id])})
    return JsonResponse({"pulse": pulse, "html": render_to_string("workshops/room/_scene.html", _scene(request, seat))})


def _agenda(request: HttpRequest, seat: Seat) -> dict[str, Any]:
    """The agenda or, for a search, any rows of the worksheet."""
    words = search_of(request)
    if not words:
        return {"page": page_of(request, live.agenda(seat.workshop).select_related("failure_mode"), AGENDA_PAGE)}
    found = seat.member.project.failure_modes.live().filter(search.row_filter([seat.member.project_id], words))
    rows = list(found.order_by(search.relevance_order(words), "position")[:AGENDA_PAGE])
    decisions = dict(seat.workshop.topics.filter(failure_mode__in=rows).values_list("failure_mode_id", "decision"))
    return {"words": words, "page": [Topic(failure_mode=row, decision=decisions.get(row.pk, "")) for row in rows]}


def _panel_context(request: HttpRequest, seat: Seat, panel: str) -> dict[str, Any]:
    match panel:
        case "agenda":
            return _agenda(request, seat) | {"sealed": ballot_box.waiting(seat.workshop)}
        case "end":
            sealed = ballot_box.waiting(seat.workshop)
            rows = seat.member.project.failure_modes.filter(pk__in=list(sealed))[:AGENDA_PAGE]
            return {"sealed": sealed, "sealed_rows": rows, "unrevealed": sum(sealed.values())}
        case "people":
            return {"people": live.people(seat.workshop, removed_too=True)}
        case "proposals":
            proposals = minutes.proposals_data(live.proposals(seat), seat)
            waiting_first = sorted(proposals, key=lambda proposal: proposal["outcome"], reverse=True)
            return {"page": page_of(request, waiting_first, AGENDA_PAGE)}
        case "action":
            owners = people.labels_of(list(seat.member.project.members.active().select_related("user"))).values()
            return {"live": live.state(seat), "owners": owners, "kinds": Kind.choices}
        case "agree":
            state = live.state(seat)
            agreed = state["row"] and tally.agreed_rating(state["row"]["id"], seat.workshop.stage)
            start = state["rounds"][-1]["pool"] if state["rounds"] else None
            if agreed and state["phase"] == Workshop.Phase.DECIDED:
                start = agreed.ratings | {"reason": agreed.rationale}
            return {"live": state, "agreed": agreed, "start": start}
        case "row" | "park" | "votes":
            return {"live": live.state(seat)}
        case "criteria" | "invitation" | "keys":
            return {}
    raise NotFound


@never_cache
@require_safe
def room_panel(request: HttpRequest, project_id: int, workshop_id: int, panel: str) -> HttpResponse:
    """What a dialog of the room's screen holds. It is fetched when it opens, so hidden names are not in the page."""
    seat = seats.of_member(member_or_404(request.user, project_id, Role.FACILITATOR), workshop_id)
    context = _panel_context(request, seat, panel) | _shared(request, seat)
    return JsonResponse({"html": render_to_string(f"workshops/panels/{panel}.html", context)})


_W = "projects/<int:project_id>/workshops/<int:workshop_id>"
urlpatterns = [
    path(f"{_W}/", room, name="workshop"),
    path(f"{_W}/news/", poll_room, name="workshop_news"),
    path(f"{_W}/panels/<slug:panel>/", room_panel, name="workshop_panel"),
]
