"""A participant's own screen, which guests share with members."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from risk.models.workshops import Workshop
from risk.workshops.queries import crowd, live, minutes, scenes, seats
from risk.workshops.queries.seats import Seat

View = Callable[..., HttpResponse]


def for_guests_too(view: View) -> View:
    @wraps(view)
    def checked(request: HttpRequest, project_id: int, workshop_id: int) -> HttpResponse:
        try:
            return view(request, (request.user, seats.key_of(request, workshop_id), project_id, workshop_id))
        except seats.NotAParticipant:
            if request.user.is_authenticated:
                raise
            if seats.key_of(request, workshop_id) and not Workshop.objects.filter(pk=workshop_id).exists():
                refusal = _("This workshop has been deleted, with its project.")
                return render(request, "workshops/dismissed.html", {"refusal": refusal}, status=404)
            return redirect_to_login(request.path)

    return login_not_required(never_cache(require_safe(checked)))


def _scene(seat: Seat) -> dict[str, Any]:
    workshop, state = seat.workshop, live.state(seat, own_votes_only=True)
    context = _state_context(state)
    latest = context["latest"]
    last_vote = next((vote for vote in latest["votes"] if vote["mine"]), None) if latest else None

    def drawn_once(name: str, variant: str = "") -> str:
        """A part that is the same on every phone, or on all that have this variant."""
        return scenes.cached_per_scene(workshop, f"{name}:{variant}", lambda: _part(seat, name))

    return context | {
        "seat": seat,
        "workshop": workshop,
        "last_vote": last_vote,
        # A new round starts from one's last vote, so that standing by it takes one tap.
        "carried": last_vote,
        "top": seat.member.project.scales["top"],
        "own_vote": _own_vote(state),
        "proposals": scenes.cached_per_scene(workshop, "proposals", lambda: _proposals(seat)).get(
            state["you"]["participant"]
        ),
        "subject": lambda: drawn_once("phone/_subject"),
        "pickers": lambda: drawn_once("phone/_pickers"),
        "result": lambda: drawn_once("_result", "-".join(state["unrated"])),
    }


def _state_context(state: dict[str, Any]) -> dict[str, Any]:
    return {"live": state, "latest": state["rounds"][-1] if state["rounds"] else None, "outlook": live.outlook(state)}


def _part(seat: Seat, name: str) -> str:
    project = seat.member.project
    context = _state_context(live.state(seat)) | {"project": project, "scales": project.rating_scales()}
    return render_to_string(f"workshops/{name}.html", context)


def _own_vote(state: dict[str, Any]) -> dict[str, Any] | None:
    """In the shape of the answer to a vote."""
    return state["my_vote"] and state["my_vote"] | {"failure_mode": state["row"]["id"], "round": state["round"]}


def _proposals(seat: Seat) -> dict[int, list[dict[str, Any]]]:
    """Everyone's, by participant."""
    found: dict[int, list[dict[str, Any]]] = {}
    proposals = list(seat.workshop.proposals.select_related("failure_mode", "participant__member"))
    for proposal, data in zip(proposals, minutes.proposals_data(proposals, seat), strict=True):
        found.setdefault(proposal.participant_id, []).append(data)
    return found


@for_guests_too
def seat_page(request: HttpRequest, asking: Any) -> HttpResponse:
    try:
        pulse, seat = seats.poll_state(*asking), seats.find(*asking)
    except seats.Dismissed as refusal:
        return render(request, "workshops/dismissed.html", {"refusal": refusal}, status=refusal.status)
    return render(request, "workshops/phone/page.html", _scene(seat) | {"pulse": pulse})


def news(request: HttpRequest, asking: Any) -> HttpResponse:
    """204 if nothing has changed, and only the turnout unless the scene or one's own vote has."""
    glance, seen = seats.glance(*asking), request.GET.get("seen", "")
    pulse = glance.pulse
    if seen == str(pulse):
        return HttpResponse(status=204)
    data: dict[str, Any] = {"pulse": str(pulse), "present": pulse.present, "voted": pulse.voted}
    if seen.partition(".")[0] != pulse.scene:
        scene = _scene(crowd.seat_of(glance) or seats.find(*asking))
        data |= {"html": render_to_string("workshops/phone/_scene.html", scene), "own_vote": scene["own_vote"]}
    elif seen.rpartition(".")[2] != str(pulse.own_vote):
        data["own_vote"] = _own_vote(live.state(crowd.seat_of(glance) or seats.find(*asking), own_votes_only=True))
    return JsonResponse(data)


urlpatterns = [
    path("projects/<int:project_id>/workshops/<int:workshop_id>/seat/", seat_page, name="workshop_seat"),
    path(
        "projects/<int:project_id>/workshops/<int:workshop_id>/seat/news/",
        for_guests_too(news),
        name="workshop_seat_news",
    ),
]
