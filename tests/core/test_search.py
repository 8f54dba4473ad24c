"""Every place that searches finds the same, in any letter case and alphabet."""

import pytest
from django.db.models import Value
from hypothesis import given
from hypothesis import strategies as st

from risk.actions.services import actions
from risk.core import search
from risk.models import Project, User
from risk.projects.services import projects
from risk.revisions.services import revisions
from risk.rows.services import items
from tests.support import add_row, add_user, page_client, url, work
from tests.workshops.room import Room

NAMES = ("Überdruck", "Leak", "Crack")
FOUND = {
    "überdruck": ["Überdruck"],
    "ÜBERDRUCK ventil": ["Überdruck"],
    "u\u0308berdruck": ["Überdruck"],
    "uberdruck": [],
    "УТЕЧКА": ["Leak"],
    "strasse": ["Crack"],
    "密封": ["Crack"],
    "supplier": [],
    "line": ["Leak"],
    "Ölpumpe › dichtung утечка": ["Leak"],
    "ölpumpe überdruck": [],
    "accepted": ["Überdruck"],
    "#2": ["Leak"],
    "2": ["Leak", "Crack"],
    "%": ["Crack"],
    "_": [],
    "".join(map(chr, range(0x3B1, 0x470))): [],
    "\\": [],
}

pytestmark = pytest.mark.services


def listed(route, *arguments):
    def names(cast, api, text):
        answer = api.get(url(route, cast.project, *(argument(cast) for argument in arguments)), {"q": text}).json()
        return [row.get("cells", row)["name"] for row in answer["results"]]

    return names


def go_to(cast, api, text):
    groups = page_client(cast.owner).get(url("go_to"), {"q": text, "project": cast.project.pk}).json()["groups"]
    return [name for name in NAMES for group in groups for one in group["places"] if one["label"].endswith(f" {name}")]


def agenda(cast, api, text):
    panel = url("workshop_panel", cast.project, cast.project.workshops.get(), "agenda")
    html = page_client(cast.owner).get(panel, {"q": text}).json()["html"]
    return [name for name in NAMES if name in html]


PLACES = {
    "worksheet": listed("api:worksheet"),
    "rows": listed("api:failure-mode-list"),
    "revision": listed("api:revision-ranking", lambda cast: cast.project.revisions.get()),
    "go to": go_to,
    "agenda": agenda,
}


@pytest.mark.parametrize("place", PLACES)
def test_rows_are_found_by_their_texts_items_and_extra_columns(cast, api, place):
    parent = None
    for name in ("Line", "Station", "Ölpumpe", "Dichtung"):
        parent = items.create(cast.owner, {"name": name, "parent": parent and parent.pk})
    add_row(cast.owner, "Überdruck", cause="Ventil klemmt", no_action_reason="Accepted")
    add_row(cast.owner, "Leak", effect="Утечка масла", item=parent)
    add_row(cast.owner, "Crack", cause="20% more load", extra={"Supplier": "密封件厂", "Site": "Hauptstraße"})
    work()
    revisions.freeze(cast.owner, {"label": "A"})
    Room(cast)

    assert {text: PLACES[place](cast, api, text) for text in FOUND} == FOUND


def test_a_null_character_or_an_endless_word_is_no_server_error(cast, api, project):
    add_row(cast.owner, "Leak")

    assert api.get(url("api:worksheet", project), {"q": "leak\0"}).json()["count"] == 1
    assert api.get(url("api:failure-mode-list", project), {"q": "x" * 60_000}).json()["count"] == 0


def test_go_to_shows_the_extra_column_in_which_it_found_a_row(cast, pages):
    add_row(cast.owner, "Crack", cause="Load", extra={"Plant": "North", "Supplier": "Östlund"})

    [group] = pages.get(url("go_to"), {"q": "östlund", "project": cast.project.pk}).json()["groups"]

    assert group["places"][0]["detail"] == "Supplier: Östlund"


def test_actions_projects_completions_and_the_admin_fold_case_too(cast, api, project):
    row = add_row(cast.owner, "Überdruck im Kessel")
    actions.create(cast.owner, [{"failure_mode": row.pk, "description": "Öl wechseln"}])
    projects.update(cast.owner, {"name": "Ölpumpe"})
    root = page_client(add_user("Änderungsdienst", is_staff=True, is_superuser=True))

    assert api.get(url("api:action-list", project), {"q": "öL überdruck"}).json()["count"] == 1
    assert api.get(url("api:action-list", project), {"q": "öl unterdruck"}).json()["count"] == 0
    assert api.get(url("api:project-list"), {"q": "öLPUMPE"}).json()["count"] == 1
    assert row.name in api.get(url("api:completions", project), {"column": "name", "text": "üBERDRUCK I"}).text
    for model, text in ((Project, "ölpumpe"), (User, "änderung")):
        found = root.get(url(f"admin:risk_{model._meta.model_name}_changelist"), {"q": text})
        assert found.context["cl"].result_count == 1


def database_finds(text, typed):
    return Project.objects.filter(search.containing(search.words_of(typed), [Value(text)])).exists()


@pytest.mark.parametrize(
    ("text", "typed"),
    [
        ("ΔΙΑΡΡΟΗ ΛΑΔΙΟΥΣ", "διαρροή λαδιούς"),
        ("διαρροής", "ΔΙΑΡΡΟΗΣ"),
        ("SIZINTI İZİ", "sızıntı izi"),
        ("Maß", "MASS"),
        ("MASS", "maß"),
        ("U\u0308berdruck", "über"),
        ("ＰＵＭＰ", "pump"),
        ("ﬁlter", "FILTER"),
        ("ԱՐՏԱՀՈՍՔ", "արտահոսք"),
        ("RÒ RỈ", "rò rỉ"),
    ],
)
def test_a_word_is_found_however_it_is_capitalised_or_composed(project, text, typed):
    assert database_finds(text, typed)
    assert search.has_words(text, search.words_of(typed))


def test_the_database_and_python_agree(project):
    letters = "aAsSßẞiIıİüÜuσςΣήΗяЯ密%_\\ "

    @given(st.text(letters, max_size=12), st.text(letters, min_size=1, max_size=3))
    def agree(text, typed):
        assert database_finds(text, typed) == search.has_words(text, search.words_of(typed))

    agree()
