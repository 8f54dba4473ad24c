"""An expert's way through the rows, one at a time."""

import hashlib
import json
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext as _

from risk.core import access, progress, scoreboard
from risk.core.access import member_or_404
from risk.core.errors import Invalid
from risk.models import Assessment, FailureMode, Member, Review, Role, Source, Stage
from risk.models.ids import id_in
from risk.models.modes import mode_key
from risk.ratings.queries import row_ratings
from risk.ratings.views.rating_form import RatingForm
from risk.web.views.parameters import stage_of


def _chosen(request: HttpRequest, name: str, among: QuerySet[FailureMode]) -> FailureMode | None:
    text = request.GET.get(name, "")
    return get_object_or_404(among.select_related("item"), pk=id_in(text) or 0) if text else None


def _own(member: Member, row: FailureMode, stage: str) -> Assessment | None:
    return access.own_assessments(member).filter(failure_mode=row, stage=stage, superseded_at=None).first()


def rate(request: HttpRequest, project_id: int) -> HttpResponse:
    """`?row=` opens that row, and `?after=` the first unrated one below that."""
    member = member_or_404(request.user, project_id, Role.EXPERT)
    project, stage = member.project, stage_of(request)
    row, last = (_chosen(request, name, project.failure_modes.all()) for name in ("row", "after"))
    here = f"{reverse('rate', args=[project_id])}?stage={stage}"
    form = None
    if request.method == "POST":
        if row is None:
            raise Invalid.field("row", _("Say which row is rated."))
        if request.content_type == "application/json":
            stands = RatingForm(_sent_by_script(request)).record(member, row, stage, Source.EXPERT)
            return JsonResponse({"version": stands.pk if stands else 0})
        form = RatingForm(request.POST)
        if form.save(member, row, stage, Source.EXPERT):
            return redirect(f"{here}&after={row.pk}")
    elif row is None:
        waiting = progress.unrated(member, stage).select_related("item")
        row = (waiting.filter(position__gt=last.position) if last else waiting).first()
    elif row.state != FailureMode.State.LIVE:
        return redirect(row)
    context = {
        "member": member,
        "project": project,
        "stage": stage,
        "here": here,
        "progress": progress.of_member(member, stage),
        "has_residual": stage == Stage.RESIDUAL or project.actions.exists(),
        "last": last,
        "last_ratings": _others(member, last, stage) if last else None,
        "back": last,
        **(_row_context(member, row, stage, form, last) if row else {}),
    }
    return render(request, "ratings/rate.html", context)


def _sent_by_script(request: HttpRequest) -> dict[str, Any]:
    try:
        sent = json.loads(request.body)
    except (ValueError, RecursionError):
        sent = None
    if not isinstance(sent, dict):
        raise Invalid(_("The server could not read this request."))
    return sent


def _others(member: Member, row: FailureMode, stage: str) -> row_ratings.RowRatings | None:
    """Only after one's own, whatever one's role and the project's setting."""
    return row_ratings.of_row(member, row, stage, always_blind=True) if _own(member, row, stage) else None


def _row_context(
    member: Member, row: FailureMode, stage: str, form: RatingForm | None, last: FailureMode | None
) -> dict[str, Any]:
    own = _own(member, row, stage)
    above = progress.rows_to_rate(member.project, stage).filter(position__lt=row.position).last()
    same_effect = None if own or form else _with_same_effect(row, above)
    like = _own(member, same_effect, stage) if same_effect else None
    like = like if like and like.severity and like.status != Review.REJECTED else None
    shown = (
        row.pk,
        row.version,
        member.project.scales,
        member.can_rate,
        own and (own.pk, own.status),
        like and like.pk,
    )
    context: dict[str, Any] = {
        "row": row,
        "own": own,
        "form": form or RatingForm.starting_from(member.project, own, {"severity": like.severity} if like else {}),
        "like": above if like else None,
        "same_effect": same_effect,
        "drawn_from": hashlib.sha256(repr(shown).encode()).hexdigest()[:16],
        "back": last or above,
        "scales": member.project.rating_scales(),
        "row_ratings": row_ratings.of_row(member, row, stage, always_blind=True) if own else None,
    }
    if stage == Stage.RESIDUAL:
        context["actions"] = row.actions.unspent().select_related("owner")
        context["own_before"] = _own(member, row, Stage.CURRENT)
        context["team_before"] = scoreboard.for_member(member).entries([row.pk], [])[0]
    return context


def _with_same_effect(row: FailureMode, above: FailureMode | None) -> FailureMode | None:
    """Severity belongs to the effect, so one's own carries on to the next cause of it."""
    return above if above and row.effect and (mode_key(above), above.effect) == (mode_key(row), row.effect) else None


urlpatterns = [path("projects/<int:project_id>/rate/", rate, name="rate")]
