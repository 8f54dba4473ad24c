"""The page that leads through the seven steps."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe

from risk.core.access import member_or_404
from risk.models import Member, Role
from risk.structure.queries import step_entries, steps
from risk.structure.queries.steps import Gap
from risk.web.views.parameters import page_of

ENTRIES_SHOWN = 10
# The pages that a gap may lead to, and that not every member can open.
_ROLES = {"build_net": Role.FACILITATOR, "rate": Role.EXPERT}


@require_safe
def net_steps(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    found = steps.of_member(member)
    context = {
        "member": member,
        "project": member.project,
        "tab": "net_steps",
        "steps": [(step, [_shown(request, member, gap) for gap in step.gaps]) for step in found],
        "done": sum(step.state == "done" for step in found),
        "is_flat": not member.project.has_net and steps.gap_among(found, "unlinked"),
    }
    return render(request, "structure/steps.html", context)


def _shown(request: HttpRequest, member: Member, gap: Gap) -> dict[str, object]:
    page = page_of(request, gap.missing, ENTRIES_SHOWN, gap.id)
    return {
        "gap": gap,
        "page": page,
        "entries": step_entries.of_gap(member.project, gap, list(page)),
        "is_open": gap.id in request.GET or gap.count <= 3,
        "may_go": member.is_at_least(_ROLES.get(gap.route, Role.VIEWER)),
    }


urlpatterns = [path("projects/<int:project_id>/structure/steps/", net_steps, name="net_steps")]
