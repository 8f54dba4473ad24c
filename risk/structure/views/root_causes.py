"""The fuzzy cognitive map, read backwards: which root causes explain what was seen, or reach the most High rows."""

from urllib.parse import urlencode

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from risk.core import scoreboard
from risk.core.access import member_or_404
from risk.models.ids import id_in
from risk.structure.queries import tracing
from risk.structure.queries.standings import Standings
from risk.structure.views import choosing
from risk.web.views.parameters import page_of

CAUSES, LOOPS = 25, 10


@require_safe
def root_causes(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    project, standings = member.project, Standings.of(scoreboard.for_member(member))
    asked = list(dict.fromkeys(filter(None, map(id_in, request.GET.getlist("effect")))))[: tracing.MOST_OBSERVED]
    observed = list(filter(tracing.Named(project, asked).__contains__, asked))
    net = standings.net.map
    page = page_of(request, tracing.root_causes(standings, observed), CAUSES)
    loops = page_of(request, net.loops, LOOPS, "loops")
    rounds = [net.loop_through(loop[0]) for loop in loops]
    paths = [*rounds, *(way.path for cause in page for way in cause.ways if way)]
    named = tracing.Named(
        project, [*observed, *(cause.id for cause in page), *(pk for way in paths for pk in tracing.shortened(way))]
    )
    # Only what has a cause can be explained. What a customer would see, which leads no further, comes first.
    choices = [choice for choice in choosing.failure_choices(project, observed) if choice[0] in net.causes]
    form = forms.Form(label_suffix="")
    form.fields["effect"] = choosing.id_field(
        request, _("An effect that was seen"), _("Choose…"), sorted(choices, key=lambda one: one[0] in net.effects)
    )
    context = {
        "member": member,
        "project": project,
        "tab": "root_causes",
        "has_links": bool(net.effects),
        "form": form if len(observed) < tracing.MOST_OBSERVED else None,
        "observed": [(named[pk], urlencode([("effect", one) for one in observed if one != pk])) for pk in observed],
        "page": page,
        "lines": [
            (named[one.id], one, [(way.strength, tracing.along(named, way.path)[1:]) for way in one.ways if way])
            for one in page
        ],
        "looping": {cause.id for cause in page if cause.id in net.causes},
        "loops": loops,
        "rounds": [
            (tracing.along(named, way), len(loop), len(way) - 1) for loop, way in zip(loops, rounds, strict=True)
        ],
    }
    return render(request, "structure/root_causes.html", context)


urlpatterns = [path("projects/<int:project_id>/structure/root-causes/", root_causes, name="root_causes")]
