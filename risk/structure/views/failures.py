"""The list of a project's failures, and the pages of one: its picture, its rows, and all that it leads to."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_http_methods, require_safe

from risk.core import scoreboard, strengths
from risk.core.access import is_blind, member_or_404
from risk.models import Failure, FailureMode, Member, Role
from risk.rows.queries.nets import NetPart
from risk.structure.queries import failure_lists, neighbourhood, picture, row_links, sources, tracing
from risk.structure.queries.standings import Standing, Standings
from risk.structure.views.link_strengths import StrengthsForm
from risk.web.views.parameters import page_of, search_of

LISTED = 20
STRONGEST = 5


@require_safe
def failures(request: HttpRequest, project_id: int) -> HttpResponse:
    member, text = member_or_404(request.user, project_id), search_of(request)
    found = failure_lists.containing(member.project.failures.select_related("item", "function"), text)
    page, standings = page_of(request, found), Standings.of(scoreboard.for_member(member))
    rated, net = standings.of_failures([one.pk for one in page]), standings.net.map
    lines = [(one, rated[one.pk], len(net.effects.get(one.pk, ())), len(net.causes.get(one.pk, ()))) for one in page]
    context = {"page": page, "lines": lines, "text": text, "loops": len(net.loops)}
    return render(request, "structure/failures.html", _context(member) | context)


@require_http_methods(["GET", "HEAD", "POST"])
def failure(request: HttpRequest, project_id: int, failure_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR if request.method == "POST" else Role.VIEWER)
    found = get_object_or_404(member.project.failures.select_related("item", "function"), pk=failure_id)
    form = StrengthsForm(request)
    if request.method == "POST" and form.save(member):
        count = len(form.changes)
        saved = ngettext("%(count)d strength is saved.", "%(count)d strengths are saved.", count) % {"count": count}
        messages.success(request, saved if count else _("No strength was changed."))
        return redirect(f"{request.get_full_path()}#links")
    net, pk = NetPart(member.project), found.pk
    shown, effects, causes = _surroundings(net, pk)
    links = page_of(request, tracing.links(net, pk), LISTED, "links")
    rows = page_of(request, [row.id for row in net.rows_naming([pk])], LISTED, "rows")
    listed = {*shown.failures, *(end for link in links for end in link[:2]), *(one.id for one in (*effects, *causes))}
    net.include(listed)
    standings, loop = Standings.of(scoreboard.for_member(member), net), net.map.loop_through(pk)
    named = tracing.Named(member.project, [*listed, *tracing.shortened(loop), *_on_paths([*effects, *causes])])
    rated = standings.of_failures(listed)
    stored = FailureMode.objects.order_by().in_bulk({*rows, *(row for link in links for row in link.rows[:3])})
    context = {
        "failure": found,
        "standing": rated[pk],
        "source": next(iter(sources.of(member, [found])), None),
        "loop": tracing.along(named, loop),
        "picture": picture.drawn(shown, named, rated, linked=True, editable=member.can_edit).svg,
        "pictured": _as_table(shown, named, rated),
        "links": links,
        "link_lines": [_link_line(link, pk, named, rated, stored) | form.line(link) for link in links],
        "strengths_fault": form.fault,
        "words": strengths.WORDS.values(),
        "rows": rows,
        "is_blind": is_blind(member),
        "row_lines": row_links.of_rows(member, [stored[row] for row in rows], net),
        "traces": [
            ("effects", _trace_lines(effects[:STRONGEST], named, rated), len(effects) > STRONGEST),
            ("causes", _trace_lines(causes[:STRONGEST], named, rated), len(causes) > STRONGEST),
        ],
    }
    return render(request, "structure/failure.html", _context(member) | context, status=400 if form.fault else 200)


@require_safe
def trace(request: HttpRequest, project_id: int, failure_id: int, side: str) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    found = get_object_or_404(member.project.failures, pk=failure_id)
    if not (follow := {"effect": tracing.effects, "cause": tracing.causes}.get(side)):
        raise Http404
    standings = Standings.of(scoreboard.for_member(member))
    page = page_of(request, follow(standings.net, found.pk))
    named, rated = tracing.Named(member.project, _on_paths(page)), standings.of_failures([one.id for one in page])
    context = {"failure": found, "side": side, "page": page, "lines": _trace_lines(list(page), named, rated)}
    return render(request, "structure/trace.html", _context(member) | context)


def _context(member: Member) -> dict[str, Any]:
    return {"member": member, "project": member.project, "tab": "failures"}


def _surroundings(
    net: NetPart, pk: int
) -> tuple[neighbourhood.Neighbourhood, list[tracing.Reached], list[tracing.Reached]]:
    """What is pictured, and the strongest effects and causes. Each round reads one level more, while any is new."""
    net.include([pk])
    net.include_effects([pk])
    while True:
        shown = neighbourhood.around(net.map, pk)
        causes = [tracing.Reached(step, True) for step in islice(net.map.backwards(pk), STRONGEST + 1)]
        if not net.include({*shown.failures, *(one.id for one in causes)}):
            return shown, [tracing.Reached(step, False) for step in islice(net.map.forwards(pk), STRONGEST + 1)], causes


def _on_paths(reached: Iterable[tracing.Reached]) -> list[int | None]:
    return [pk for one in reached for pk in tracing.shortened(one.path)]


def _trace_lines(reached: Sequence[tracing.Reached], named: tracing.Named, rated: dict[int, Standing]) -> list[Any]:
    return [(named[one.id], rated[one.id], one.strength, tracing.along(named, one.path)[1:-1]) for one in reached]


def _as_table(shown: neighbourhood.Neighbourhood, named: tracing.Named, rated: dict[int, Standing]) -> list[Any]:
    """Each box, with the boxes that it leads to."""
    leads: dict[neighbourhood.Place, list[tuple[Failure, float]]] = {place: [] for place in shown.places}
    for (cause, effect), strength in shown.links.items():
        leads[cause].append((named[effect.failure], strength))
    return [(place.level, named[place.failure], rated[place.failure], leads[place]) for place in shown.places]


def _link_line(
    link: tracing.Link, pk: int, named: tracing.Named, rated: dict[int, Standing], rows: dict[int, FailureMode]
) -> dict[str, Any]:
    other = link.effect if link.cause == pk else link.cause
    return {
        "link": link,
        "is_effect": link.cause == pk,
        "other": named[other],
        "standing": rated[other],
        "rows": [rows[row] for row in link.rows[:3]],
        "more": len(link.rows[3:]),
    }


_FAILURES = "projects/<int:project_id>/structure/failures/"
urlpatterns = [
    path(_FAILURES, failures, name="failures"),
    path(_FAILURES + "<int:failure_id>/", failure, name="failure"),
    path(_FAILURES + "<int:failure_id>/trace/<slug:side>/", trace, name="trace_failure"),
]
