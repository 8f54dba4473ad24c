"""Agreeing a row's rating, and the rows on which the team is split."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from risk.core import scoreboard
from risk.core.access import member_or_404
from risk.models import Role, Source
from risk.models.ids import id_in
from risk.ratings.queries import disagreement, row_ratings
from risk.ratings.services import ratings
from risk.ratings.views.rating_form import RatingForm
from risk.web.views.parameters import page_of, stage_of
from risk.web.views.refusals import errors_as_message


def agree(request: HttpRequest, project_id: int, row_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    row, stage = get_object_or_404(member.project.failure_modes.live(), pk=row_id), stage_of(request)
    back = f"{row.get_absolute_url()}?stage={stage}#row-team"
    if "withdraw" in request.POST:
        with errors_as_message(request):
            seen = id_in(request.POST.get("version", ""))
            ratings.record(member, [ratings.Entry(row.pk, ratings.WITHDRAWN, stage, Source.AGREED, seen=seen)])
            messages.success(request, _("The agreed rating is withdrawn."))
        return redirect(back)
    form = RatingForm(request.POST) if request.method == "POST" else None
    if form and form.save(member, row, stage, Source.AGREED):
        return redirect(back)
    given = row_ratings.of_row(member, row, stage)
    context = {
        "member": member,
        "project": member.project,
        "row": row,
        "stage": stage,
        "back": back,
        "form": form or RatingForm.starting_from(member.project, given.agreed, {"rationale": ""}),
        "given": given,
        "pools": row_ratings.pools(scoreboard.for_member(member, stage), row),
        "scales": member.project.rating_scales(),
    }
    return render(request, "ratings/agree.html", context)


@require_safe
def disagreements(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    board = scoreboard.for_member(member, stage_of(request))
    page = page_of(request, disagreement.split_rows(member, board))
    split = disagreement.described(board, list(page))
    context = {"member": member, "project": member.project, "page": page, "split": split, "stage": board.stage}
    return render(request, "ratings/disagreements.html", context)


_PROJECT = "projects/<int:project_id>/"
urlpatterns = [
    path(_PROJECT + "failure-modes/<int:row_id>/agree/", agree, name="agree_rating"),
    path(_PROJECT + "disagreements/", disagreements, name="disagreements"),
]
