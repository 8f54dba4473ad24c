"""The first page: one's projects, and the ways to start one."""

from django.db.models import Count, OuterRef, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe

from risk import examples
from risk.core import search
from risk.core.access import account_of
from risk.models import FailureMode
from risk.web.views.parameters import page_of, search_of


@require_safe
def project_list(request: HttpRequest) -> HttpResponse:
    archived, text = "archived" in request.GET, search_of(request)
    matching = search.memberships(account_of(request), text)
    rows = FailureMode.objects.live().filter(project=OuterRef("project")).order_by().values("project")
    row_count = Subquery(rows.annotate(count=Count("pk")).values("count"))
    context = {
        "page": page_of(request, matching.filter(project__archived=archived).annotate(rows=row_count)),
        "text": text,
        "archived": archived,
        "in_other_list": matching.exclude(project__archived=archived).count(),
        "examples": examples.EXAMPLES,
    }
    return render(request, "site/project_list.html", context)


urlpatterns = [path("", project_list, name="projects")]
