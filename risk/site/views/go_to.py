"""What the "Go to" box offers for the text typed into it: pages, projects and rows, this project's first."""

from collections.abc import Iterator
from functools import reduce
from operator import add, or_
from typing import NamedTuple

from django.db.models import Case, QuerySet, When
from django.db.models.expressions import Combinable
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import path, reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from risk.core import search
from risk.core.access import account_of
from risk.grid.queries import grid_columns
from risk.models import FailureMode, Member, Project, User
from risk.models.folding import fold
from risk.models.ids import id_in
from risk.site import navigation
from risk.web.views.parameters import search_of

# The most that a group shows: of rows, and of pages or projects.
ROWS = 8
FEW = 5
EXCERPT = 120
# How much of a long text is kept before the word that was found.
_LEAD = 30


class Place(NamedTuple):
    label: str
    detail: str
    url: str
    words: str = ""


@never_cache
@require_safe
def go_to(request: HttpRequest) -> HttpResponse:
    """`project` is the one that the page belongs to. It is ignored unless the caller is a member."""
    user, text = account_of(request), search_of(request)
    project_id = id_in(request.GET.get("project", "")) or 0
    own, others = (
        search.memberships(user).filter(project=project_id),
        search.memberships(user).exclude(project=project_id),
    )
    here = own.first()
    projects = search.memberships(user, text)
    groups = [
        (_("Pages"), _pages(user, here, text), FEW if text else len(navigation.MENU)),
        (_("Rows"), _rows(own, text) if here else [], ROWS),
        (_("Projects"), _projects(projects if text else others), FEW),
        (_("Pages of other projects") if here else _("Pages of projects"), _pages_of(others, text, here), FEW),
        (_("Rows of other projects") if here else _("Rows"), _rows(others, text, name_project=True), ROWS),
    ]
    answer = [
        {"label": label, "places": [_shown(place) for place in places[:limit]], "more": len(places) > limit}
        for label, places, limit in groups
        if places
    ]
    return JsonResponse({"groups": answer})


def _shown(place: Place) -> dict[str, str]:
    return {"label": place.label, "detail": place.detail, "url": place.url}


def _pages(user: User, here: Member | None, text: str) -> list[Place]:
    """With nothing typed, the project's menu. Else a page's own name counts before its entry's."""
    if here and not text:
        entries = navigation.entries_for(here)
        return [Place(str(one.label_for(here)), "", one.tabs_for(here)[0].url(here.project_id)) for one in entries]
    site = [Place(str(page.label), "", reverse(page.route)) for page in navigation.site_pages_for(user)]
    return _matching([*(_project_pages(here) if here else []), *site], search.words_of(text))


def _project_pages(member: Member) -> Iterator[Place]:
    for entry, page in navigation.pages_for(member):
        label, under = str(page.label), str(entry.label_for(member))
        yield Place(label, "" if under == label else under, page.url(member.project_id), str(page.words))


def _matching(pages: list[Place], words: list[str]) -> list[Place]:
    typed = " ".join(words)
    found = [page for page in pages if search.has_words(f"{page.label} {page.detail} {page.words}", words)]
    return sorted(
        found, key=lambda page: (not fold(page.label).startswith(typed), not search.has_words(page.label, words))
    )


def _pages_of(others: QuerySet[Member], text: str, here: Member | None) -> list[Place]:
    """As in "pump ranking". Outside any project, "ranking" alone finds that page of the latest ones."""
    words = search.words_of(text)
    if not words:
        return []
    hits = [search.containing([word], ["project__name"]) for word in words]
    named = others.filter(reduce(or_, hits))
    misses: list[Combinable] = [Case(When(hit, then=0), default=1) for hit in hits]
    best_first = named.order_by(reduce(add, misses), *others.query.order_by)
    found = []
    for member in best_first[:FEW] or ([] if here else others[:FEW]):
        if rest := [word for word in words if not search.has_words(member.project.name, [word])]:
            best = _matching(list(_project_pages(member)), rest)[:1]
            found += [page._replace(detail=_name_of(member.project)) for page in best]
    return found


def _name_of(project: Project) -> str:
    return _("%(name)s (archived)") % {"name": project.name} if project.archived else project.name


def _projects(members: QuerySet[Member]) -> list[Place]:
    projects = [member.project for member in members[: FEW + 1]]
    return [Place(_name_of(one), search.facts_of(one), one.get_absolute_url()) for one in projects]


def _rows(members: QuerySet[Member], text: str, *, name_project: bool = False) -> list[Place]:
    words = search.words_of(text)
    # The ids first, or the database would carry every matching row's texts through its sort.
    ids = list(search.rows(members, text).values_list("pk", flat=True)[: ROWS + 1])
    rows = FailureMode.objects.select_related("project", "item").in_bulk(ids)
    return [
        Place(
            f"#{row.number} {_excerpt(row.title, words)}",
            _line(_name_of(row.project) if name_project else "", *_marks(row, words)),
            row.get_absolute_url(),
        )
        for row in (rows[pk] for pk in ids if pk in rows)
    ]


def _marks(row: FailureMode, words: list[str]) -> Iterator[str]:
    """What tells a row from others of its name, and where the words were found if that is not in sight."""
    item = row.item.name if row.item else ""
    if row.state == FailureMode.State.PROPOSED:
        yield _("Proposed")
    yield from (_excerpt(text, words) for text in (row.reference, item) if text != row.title)
    unseen = [word for word in words if not search.has_words(f"{row.title} {row.reference} {item}", [word])]
    names = dict.fromkeys(("cause", "effect", *search.ROW_TEXTS))
    texts = [*((grid_columns.label_of(name, row.project), getattr(row, name)) for name in names), *row.extra.items()]
    hits = (pair for pair in texts if any(search.has_words(pair[1], [word]) for word in unseen))
    label, text = next(hits, (grid_columns.label_of("cause", row.project), row.cause))
    if text and text != row.title:
        yield f"{label}: {_excerpt(text, unseen)}"


def _excerpt(text: str, words: list[str]) -> str:
    text = " ".join(text.split())
    first = min((at for word in words if (at := fold(text).find(word)) >= 0), default=0)
    start = first - _LEAD if first > 2 * _LEAD else 0
    return ("…" if start else "") + text[start : start + EXCERPT] + ("…" if len(text) > start + EXCERPT else "")


def _line(*parts: str) -> str:
    return " · ".join(filter(None, parts))


urlpatterns = [path("go-to/", go_to, name="go_to")]
