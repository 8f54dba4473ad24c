from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe

from risk import scoreboard
from risk.access import member_or_404


@require_safe
def overview(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    return render(
        request,
        "project/base.html",
        {"member": member, "project": member.project, "board": scoreboard.for_member(member)},
    )


@require_safe
def failure_mode(request: HttpRequest, project_id: int, row_id: int) -> HttpResponse:
    return overview(request, project_id)


urlpatterns = [
    path("projects/<int:project_id>/", overview, name="overview"),
    path("projects/<int:project_id>/failure-modes/<int:row_id>/", failure_mode, name="failure_mode"),
]
