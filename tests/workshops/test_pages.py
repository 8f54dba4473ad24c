import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from risk.models import Project
from risk.rows.services import rows
from tests.support import MARKUP, add_row, page_client, rate, url, work
from tests.workshops.room import Room, levels

PANELS = (
    "agenda",
    "people",
    "proposals",
    "action",
    "agree",
    "row",
    "park",
    "votes",
    "end",
    "criteria",
    "invitation",
    "keys",
)


def start(pages, project, **fields):
    return pages.post(url("new_workshop", project), {"stage": "current", "scope": "selection", **fields})


def test_rows_are_selected_by_number_range_or_tick(cast, pages, project):
    rows.create(cast.owner, [{"name": f"Mode {n}"} for n in range(1, 9)])
    assert start(pages, project, numbers="#1, 3 - 5", ticked=["8"]).url == project.workshops.get().get_absolute_url()
    assert [topic.failure_mode.number for topic in project.workshops.get().topics.all()] == [1, 3, 4, 5, 8]


def test_the_start_page_counts_disagreements_and_offers_rows_with_actions_for_the_residual_risk(cast, pages, project):
    add_row(cast.owner, "Bearing seizes", (5, 5, 5))
    rate(cast.expert, add_row(cast.owner, "Seal leaks", (2, 4, 4)), 9, 4, 4)
    work()

    assert "disagree on 1 of 2 rows" in pages.get(url("new_workshop", project)).text
    assert pages.get(url("new_workshop", project), {"stage": "residual"}).context["form"]["scope"].value() == "actions"


@pytest.mark.parametrize(
    ("numbers", "fault"), [("", "Select at least one"), ("1, two", "“two” is not"), ("40-999999999", "has no row 40")]
)
def test_a_bad_selection_says_why_and_keeps_what_was_typed(pages, project, row, numbers, fault):
    refused = start(pages, project, numbers=numbers, title="Line 4 review")
    assert refused.status_code == 400
    assert fault in refused.text
    assert "Line 4 review" in refused.text


def test_the_screen_says_when_phones_cannot_reach_it(pages, room, settings):
    settings.LOOPBACK_ONLY = True
    assert "fmea serve --host 0.0.0.0" in pages.get(room.page("workshop")).text


def test_the_link_carries_the_address_that_phones_reach(pages, room, settings):
    settings.PUBLIC_URL = "http://192.0.2.5:8000"
    screen = pages.get(room.page("workshop"), HTTP_HOST="localhost").text
    assert f"http://192.0.2.5:8000/join/{room.workshop.link_token}/" in screen
    assert "cannot reach" not in screen


def test_an_idle_poll_is_a_204_with_a_fixed_few_queries(cast, room, row, django_assert_num_queries):
    guests = [room.guest(f"Guest {n}") for n in range(5)]
    room.round(row, dict.fromkeys(guests, (5, 5, 5)))
    for client, address, queries in (
        (guests[0], room.page("workshop_seat_news"), 1),
        (page_client(cast.expert), room.page("workshop_seat_news"), 3),
        (page_client(cast.owner), room.page("workshop_news"), 4),
        (guests[0], f"{room.address}live/", 1),
    ):
        pulse = client.get(address).json()["pulse"]
        with django_assert_num_queries(queries):
            assert client.get(address, {"seen": pulse}).status_code == 204


def test_a_vote_sends_phones_only_the_turnout_and_an_edit_of_the_row_sends_the_scene(cast, room, row):
    guest, address = room.guest(), room.page("workshop_seat_news")
    room.open(row)
    seen = {"seen": guest.get(address).json()["pulse"]}

    room.vote(cast.expert, row, 5)
    news = guest.get(address, seen).json()
    assert (news["voted"], news["present"], "html" in news) == (1, 2, False)

    rows.update(cast.owner, [rows.Edit(row.pk, {"cause": "Dry running"})])
    assert "Dry running" in guest.get(address, seen).json()["html"]


def test_queries_grow_with_neither_rows_nor_people(cast, pages):
    def queries(size):
        sheet = [add_row(cast.owner, f"Mode {n}") for n in range(size)]
        room = Room(cast)
        votes = {room.guest(f"Guest {n}"): (5, 5, 5) for n in range(size)}
        for row in sheet:
            room.round(row, votes)
            room.do("actions", description="Check", owner=cast.owner.pk)
        work()
        room.open(sheet[0])
        for guest in votes:
            room.vote(guest, sheet[0], 6, 6, 6)
        with CaptureQueriesContext(connection) as captured:
            room.do("reveal")
            for name in ("workshop", "workshop_seat", "workshop_minutes"):
                assert pages.get(room.page(name)).status_code == 200
            pages.get(url("workshops", cast.project))
        return len(captured)

    assert queries(2) == queries(5)


def test_the_minutes_hold_attendance_rounds_decisions_actions_and_what_was_parked(cast, pages, room, row):
    guest = room.guest()
    room.round(row, {cast.expert: (9, 4, 6), guest: ("3??", 4, 6)})
    room.round(row, {cast.expert: (8, 4, 6), guest: (7, 4, 6)})
    room.do("agree", severity=8, reason="Field returns")
    room.do("actions", description="Harder shaft")
    room.open(add_row(cast.owner, "Bearing seizes"))
    room.do("park", reason="Needs test data")
    room.do("end")

    minutes = pages.get(room.page("workshop"), follow=True).text
    for text in (
        *(">Supplier<", ">expert<", "Round 1", "3??", "Round 2", "Opinion has converged.", "Rating agreed"),
        *("Field returns", "Harder shaft", "Bearing seizes</a>: Needs test data", "1 decided and 1 parked, of 2"),
    ):
        assert text in minutes


def test_hidden_names_are_on_no_screen_nor_in_the_minutes_and_voters_are_told(cast, pages, room, row):
    named, other = room.guest("Chief inspector"), room.guest()
    room.do("proposals", named, name="Hose splits")
    room.round(row, {named: (2, 2, 2), other: (9, 9, 9)})

    def everything():
        shown = [pages.get(room.page(name)).text for name in ("workshop", "workshop_minutes")]
        shown += [pages.get(room.page("workshop_panel", panel)).text for panel in ("votes", "proposals")]
        return [*shown, other.get(room.page("workshop_seat")).text, str(room.read("live")), str(room.read("minutes"))]

    assert all("Chief inspector" in text for text in everything())
    room.change(hide_names=True)
    assert not any("Chief inspector" in text for text in everything())
    assert [vote["severity"] for vote in room.read("live")["rounds"][0]["votes"]] == ["9", "2"]
    room.open(row)
    assert not any("Chief inspector" in text for text in everything())
    assert "record still holds them" in other.get(room.page("workshop_seat")).text
    assert cast.project.assessments.filter(member__name="Chief inspector").exists()


def test_a_blind_expert_sees_the_votes_only_of_rows_that_they_have_rated(cast, room, row):
    room.round(row, {cast.owner: ("7.25", 4, 6)})
    room.do("accept")
    expert = page_client(cast.expert)

    def sees():
        texts = [expert.get(room.page("workshop_minutes")).text, str(room.read("live", cast.expert))]
        return {"7.25" in text for text in texts}

    assert sees() == {False}
    live = room.read("live", cast.expert)
    assert (live["rounds"][0]["pool"], live["rounds"][0]["spread"], levels(live["decision"])) == (
        None,
        {},
        ("", "", ""),
    )
    Project.objects.update(blind=False)
    assert sees() == {True}
    Project.objects.update(blind=True)
    rate(cast.expert, row, 5)
    assert sees() == {True}


def test_every_screen_shows_in_every_phase_with_users_text_as_text(cast, pages):
    row = add_row(cast.owner, MARKUP, effect=MARKUP, cause=MARKUP, function=MARKUP)
    room = Room(cast, title=MARKUP, stage="residual")
    guest = room.guest(MARKUP)
    room.do("proposals", guest, name=MARKUP, effect=MARKUP)

    def look(panels=()):
        addresses = [room.page(name) for name in ("workshop", "workshop_seat", "workshop_minutes")]
        for address in (*addresses, *(room.page("workshop_panel", panel) for panel in panels)):
            response = pages.get(address, follow=True)
            assert response.status_code == 200
            assert "<img src=x" not in response.text

    look(PANELS)
    room.open(row)
    room.do("actions", description=MARKUP, owner_name=MARKUP)
    look()
    room.do("park", reason=MARKUP)
    look()
    room.round(row, {guest: (9, "", 1), cast.owner: (1, "", 1)})
    look(PANELS)
    for command in ("accept", "pause", "end"):
        room.do(command, reason=MARKUP)
        look()


def test_the_agenda_finds_any_row_by_number_or_words(cast, pages, room):
    add_row(cast.owner, "Bearing seizes")
    for words in ("#2", "BEARING"):
        found = pages.get(room.page("workshop_panel", "agenda"), {"q": words}).json()["html"]
        assert ("Bearing seizes" in found, "Seal leaks" in found) == (True, False)
