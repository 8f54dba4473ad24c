"""The tree of a project's elements, beside the functions and failures of the chosen one."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe

from risk.core.access import member_or_404
from risk.models.ids import id_in
from risk.web.views.parameters import page_of


@require_safe
def structure(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    project = member.project
    item = project.items.filter(pk=id_in(request.GET.get("item", "")) or 0).first()
    context = {"member": member, "project": project, "tab": "structure", "item": item}
    return render(
        request, "structure/structure.html", context | {"page": page_of(request, project.functions.filter(item=item))}
    )


urlpatterns = [path("projects/<int:project_id>/structure/", structure, name="structure")]
