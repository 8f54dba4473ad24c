"""Taking an inherited severity as a rating."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from risk.core.access import member_or_404
from risk.models import Role, Source
from risk.models.ids import id_in
from risk.structure.services import severities
from risk.web.views.refusals import errors_as_message
from risk.web.views.return_url import return_url
from risk.web.views.versions import version_seen


@require_POST
def take_severity(request: HttpRequest, project_id: int, row_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.EXPERT)
    row = get_object_or_404(member.project.failure_modes.live(), pk=row_id)
    taking = severities.Taking(row.pk, id_in(request.POST.get("severity", "")), version_seen(request))
    with errors_as_message(request):
        for taken in filter(None, severities.take(member, [taking])):
            wording = _("Row #%(number)d has the agreed severity %(level)s.")
            if taken.source == Source.EXPERT:
                wording = _("Your severity for row #%(number)d is %(level)s.")
            messages.success(request, wording % {"number": row.number, "level": taken.severity})
    return redirect(return_url(request, row.get_absolute_url()))


urlpatterns = [
    path("projects/<int:project_id>/failure-modes/<int:row_id>/take-severity/", take_severity, name="take_severity")
]
