"""The page that proposes a net from flat rows, has it reviewed, builds it and undoes it."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_http_methods

from risk.core import row_counts
from risk.core.access import member_or_404
from risk.core.errors import Invalid
from risk.models import Member, NetBuild, Role
from risk.models.ids import id_in
from risk.structure.queries import build_plan
from risk.structure.queries.build_plan import MatchKind
from risk.structure.services import net_builds
from risk.web.views.parameters import page_of
from risk.web.views.refusals import errors_as_message

MATCHES_SHOWN = 25
_ADVICE = {
    MatchKind.SIMILAR: gettext_lazy(
        "Tick those that mean the same. The cells on the left then take the wording on the right."
    ),
    MatchKind.UNSURE: gettext_lazy(
        "The wording is general, or fits several failures. These stay apart unless you choose one."
    ),
    MatchKind.EQUAL: gettext_lazy(
        "Each effect or cause on the left becomes the failure on the right. Untick any that is another failure."
    ),
}


@require_http_methods(["GET", "HEAD", "POST"])
def build_net(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    if request.method == "POST":
        onward = ""
        with errors_as_message(request):
            onward = _act(request, member)
        return redirect(request.path + onward)
    project = member.project
    latest = project.net_builds.select_related("job").first()
    context = {
        "member": member,
        "project": project,
        "tab": "build_net",
        "build": latest,
        "busy": project.net_builds.filter(job__isnull=False, job__finished_at=None).first(),
        "undoable": net_builds.undoable(project),
        "rows": row_counts.of(project).live,
    }
    if latest and latest.status == NetBuild.Status.PROPOSED and latest.proposed["rows"]:
        context["sections"] = _sections(request, latest)
    return render(request, "structure/build/page.html", context)


def _sections(request: HttpRequest, build: NetBuild) -> list[dict[str, Any]]:
    matches, sections = build_plan.reviewed_matches(build), []
    for kind in MatchKind:
        if own := [match for match in matches if match.kind == kind]:
            page = page_of(request, own, MATCHES_SHOWN, kind)
            sections.append(
                {
                    "kind": kind,
                    "advice": _ADVICE[kind],
                    "page": page,
                    "lines": [(match, build.project.column_title(match.column)) for match in page],
                    "chosen": sum(match.chosen is not None for match in own),
                    "can_tick": any(len(match.targets) == 1 for match in own),
                }
            )
    return sections


def _act(request: HttpRequest, member: Member) -> str:
    """Every button of the review saves the choices that are shown. Returns the query and place to go on to."""
    verb, _space, argument = request.POST.get("do", "").partition(" ")
    kind, _space, number = argument.partition(" ")
    build_id, query = id_in(request.POST.get("build", "")) or 0, request.GET.copy()
    if verb == "propose":
        net_builds.propose(member)
        return ""
    if verb in ("discard", "undo"):
        (net_builds.discard if verb == "discard" else net_builds.undo)(member, build_id)
        return ""
    if verb not in ("build", "save") and (verb not in ("turn", "tick", "untick") or kind not in MatchKind.values):
        raise Invalid(_("The server could not read this request."))
    with transaction.atomic():
        net_builds.choose(member, build_id, _choices(request.POST))
        if verb == "build":
            net_builds.apply(member, build_id)
            return ""
        if verb in ("tick", "untick"):
            net_builds.choose_all(member, build_id, kind, join=verb == "tick")
    if verb == "save":
        messages.success(request, _("Your choices are saved. The worksheet is unchanged until you build the net."))
        return f"?{query.urlencode()}"
    if verb == "turn":
        query[kind] = str(id_in(number) or 1)
    return f"?{query.urlencode()}#{kind}"


def _choices(form: QueryDict) -> dict[int, int | None]:
    """A box that is not ticked sends nothing, so the form lists the matches that it showed."""
    shown = (match_id for text in form.getlist("shown") if (match_id := id_in(text)) is not None)
    return {match_id: id_in(form.get(f"match-{match_id}", "")) for match_id in shown}


urlpatterns = [path("projects/<int:project_id>/structure/build/", build_net, name="build_net")]
