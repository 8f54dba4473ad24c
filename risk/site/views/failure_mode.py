"""One row: its ratings as curves, its scores, and how they come about."""

from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.http import require_POST, require_safe

from risk.actions.queries import follow_up
from risk.core import access, blind_rating, people, priority_reasons, scoreboard, spreads
from risk.core.access import member_or_404
from risk.core.number_format import one_in
from risk.core.scoreboard import Scoreboard
from risk.models import Assessment, FailureMode, Member, Project, Review, Role, Source, Stage
from risk.models.assessments import FACTOR_LABELS
from risk.ranking.queries import calculation, summary
from risk.ratings.charts.factors import rating_chart, row_charts
from risk.rows.services import rows
from risk.web.views.parameters import stage_of
from risk.web.views.refusals import errors_as_message
from scoring import METHODS, Rating, RatingError, parse_rating
from scoring.ratings import spelling_of
from scoring.scales import FACTORS


@require_safe
def failure_mode(request: HttpRequest, project_id: int, row_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    project, stage = member.project, stage_of(request)
    row = get_object_or_404(project.failure_modes.select_related("item"), pk=row_id)
    board = scoreboard.for_member(member, stage)
    [index], [entry] = board.indexes([row.pk]), board.entries([row.pk])
    own = access.own_assessments(member).filter(failure_mode=row, stage=stage, superseded_at=None).first()
    shown = dict.fromkeys([board.priority.method, *board.usual_methods])
    context = {
        "member": member,
        "project": project,
        "row": row,
        "stage": stage,
        "board": board,
        "entry": entry,
        "needs_action": stage == Stage.CURRENT and index >= 0 and follow_up.needs_action(board)[index],
        "facts": _facts(project, row),
        "has_residual": stage == Stage.RESIDUAL or row.assessments.standing().filter(stage=Stage.RESIDUAL).exists(),
        "headline": [(METHODS[name], entry["scores"][name]) for name in shown],
        "ranked": int(board.priority.rated.sum()),
        "prioritised": int(board.priority.ranks.astype(bool).sum()),
        "order": priority_reasons.of_order(board.priority),
        "all_scores": [(method, entry["scores"][method.id]) for method in project.methods],
        "editor": {"row": row.pk, "stage": stage, **_editor(member, entry, own)},
        **(_explained(member, board, row, int(index)) if index >= 0 else {}),
    }
    return render(request, "site/failure_mode/page.html", context)


def _facts(project: Project, row: FailureMode) -> list[tuple[str, object]]:
    described = [column.id for column in project.columns if column.group == "analysis" and column.id != "name"]
    facts = [(project.column_title(name), getattr(row, name)) for name in described]
    return [(label, value) for label, value in [*facts, *row.extra_in_order.items()] if value]


def _explained(member: Member, board: Scoreboard, row: FailureMode, index: int) -> dict[str, Any]:
    counting = row.assessments.counting(member.project.require_approval).filter(stage=board.stage, source=Source.EXPERT)
    visible = (access.visible_assessments(member) & counting).select_related("member")
    experts, labels = blind_rating.assessments_as_seen(member, visible), people.labels(member.project)
    # Namesakes are told apart in the legend.
    for one in experts:
        one.member.name = labels.get(one.member_id, one.member.name)
    charts, steps = row_charts(board.scores, index, experts), calculation.steps(board, index)
    origins = spreads.of_row(member.project, row, board.stage)
    factors = [
        steps[scale.factor]
        | {
            "name": scale.factor,
            "label": FACTOR_LABELS[scale.factor],
            "described": scale.level(steps[scale.factor]["level"]),
            "chart": charts.get(scale.factor),
            "spread": spreads.in_words([origins[scale.factor]]) if scale.factor in charts else "",
        }
        for scale in board.scores.team.scales
    ]
    rate = one_in(float(board.scores.team.probability.middle[index])) if steps["probability"] else ""
    return {
        "charts": charts,
        "steps": steps,
        "factors": factors,
        "rate": rate,
        "reason": summary.reason(board.scores, index),
        "spread": spreads.in_words(origins.values()),
        "standing": priority_reasons.of_row(board.priority, index, bool(board.hidden[index])),
    }


def _editor(member: Member, entry: dict[str, Any], own: Assessment | None) -> dict[str, Any]:
    """Where the shape editor starts for each factor: the member's own rating, else the team level, else mid-scale."""
    scales, starts = member.project.rating_scales(), {}
    for scale in scales:
        given = getattr(own, scale.factor, "")
        try:
            rating = parse_rating(given or min(entry[scale.factor] or (scale.top + 1) // 2, scale.top), scale)
        except RatingError:  # The row was deleted before release 1.0.0 changed the scales.
            rating = parse_rating(1, scale)
        starts[str(scale.factor)] = _views(rating) | {
            "is_probability": spelling_of(rating) == "probability",
            # Nothing of a rejected rating carries over to the next.
            "saved": given if own and own.status != Review.REJECTED else "",
        }
    return {"top": scales.top, "assessment": own.pk if own else 0, "start": starts}


def _views(rating: Rating) -> dict[str, Any]:
    return {
        "levels": rating.level_view.points.tolist(),
        "probabilities": rating.probability_view.points.tolist() if rating.probability_view else None,
    }


@require_safe
def rating_preview(request: HttpRequest, project_id: int) -> HttpResponse:
    """The chart of a rating being shaped. A fault is an ordinary answer here, since typing passes through many."""
    scales = member_or_404(request.user, project_id).project.rating_scales()
    factor = next((factor for factor in FACTORS if factor in request.GET), FACTORS[0])
    try:
        rating = parse_rating(request.GET.get(factor, ""), scales[factor])
    except RatingError as error:
        return JsonResponse({"fault": str(error)})
    return JsonResponse({"text": rating.text, "level": rating.level, "chart": rating_chart(rating), **_views(rating)})


@require_POST
def restore_row(request: HttpRequest, project_id: int, row_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    row = get_object_or_404(member.project.failure_modes, pk=row_id)
    with errors_as_message(request):
        rows.restore(member, [row.pk], into_mode=True)
    return redirect(row)


urlpatterns = [
    path("projects/<int:project_id>/failure-modes/<int:row_id>/restore/", restore_row, name="restore_row"),
    path("projects/<int:project_id>/failure-modes/<int:row_id>/", failure_mode, name="failure_mode"),
    path("projects/<int:project_id>/rating-preview/", rating_preview, name="rating_preview"),
]
