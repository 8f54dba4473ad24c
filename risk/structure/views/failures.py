"""The list of a project's failures, and the page of one."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.views.decorators.http import require_safe

from risk.core.access import member_or_404
from risk.structure.queries import failure_lists
from risk.web.views.parameters import page_of


@require_safe
def failures(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    page = page_of(request, failure_lists.containing(member.project.failures.all(), request.GET.get("q", "")))
    context = {"member": member, "project": member.project, "tab": "failures", "page": page}
    return render(request, "structure/failures.html", context)


@require_safe
def failure(request: HttpRequest, project_id: int, failure_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    found = get_object_or_404(member.project.failures, pk=failure_id)
    context = {"member": member, "project": member.project, "tab": "failures", "failure": found}
    return render(request, "structure/failure.html", context)


urlpatterns = [
    path("projects/<int:project_id>/structure/failures/", failures, name="failures"),
    path("projects/<int:project_id>/structure/failures/<int:failure_id>/", failure, name="failure"),
]
