"""Risk before and after actions."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from risk.actions.charts import before_after_chart
from risk.actions.queries import follow_up, residual
from risk.actions.queries.adoption import Adoption
from risk.actions.services import adopting
from risk.core import scoreboard
from risk.core.access import member_or_404
from risk.models import Role
from risk.web.views.parameters import page_of
from risk.web.views.refusals import errors_as_message
from risk.web.views.return_url import return_url

BARS = 15
ROUNDS_A_PAGE = 50


@require_safe
def residual_risk(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    board = scoreboard.for_member(member)
    comparison = residual.Comparison.of(member, request.GET.get("method") or residual.shown_method(board), board)
    page = page_of(request, comparison.order())
    entries = comparison.entries(list(page))
    drawn = [entry for entry in entries if entry["before"] is not None and entry["after"] is not None][:BARS]
    rounds = page_of(request, comparison.rounds, ROUNDS_A_PAGE, "rounds")
    context = {
        "member": member,
        "project": member.project,
        "method": comparison.method,
        "methods": residual.comparable_methods(member.project),
        "page": page,
        "entries": entries,
        "rounds_page": rounds,
        "rounds": residual.round_entries(list(rounds), comparison.method),
        "withheld": comparison.withheld,
        "totals": comparison.totals(),
        "bars": before_after_chart(drawn, comparison.method) if drawn else None,
        "needed": int(follow_up.needs_action(comparison.before).sum()),
    }
    return render(request, "actions/residual.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def adopt_residual(request: HttpRequest, project_id: int, row_id: int) -> HttpResponse:
    """Shows whose ratings would go, and then does it."""
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    row = get_object_or_404(member.project.failure_modes.live(), pk=row_id)
    back = return_url(request, row.get_absolute_url())
    if request.method == "POST":
        with errors_as_message(request):
            adopting.adopt_residual(member, row.pk, request.POST.get("seen"))
            messages.success(request, _("The residual rating is now the current one. The history keeps the old one."))
            return redirect(back)
        return redirect(back if Adoption.of(member.project, row).obstacle else request.get_full_path())
    context = {"member": member, "project": member.project, "row": row, "back": back}
    return render(request, "actions/adopt.html", context | {"adoption": Adoption.of(member.project, row)})


urlpatterns = [
    path("projects/<int:project_id>/actions/residual/", residual_risk, name="residual_risk"),
    path("projects/<int:project_id>/failure-modes/<int:row_id>/adopt-residual/", adopt_residual, name="adopt_residual"),
]
