import pytest

from risk.actions.services import actions
from risk.rows.services import rows
from tests.support import add_row, rate, url, work
from tests.workshops.room import Room


@pytest.fixture
def sheet(cast):
    found = {
        "unrated": add_row(cast.owner, "unrated"),
        "mild": add_row(cast.owner, "mild", (2, 2, 2)),
        "split": add_row(cast.owner, "split", (3, 5, 5)),
        "worst": add_row(cast.owner, "worst", (9, 9, 9)),
    }
    rate(cast.expert, found["split"], 8, 5, 5)
    work()
    return found


def titles(room):
    return [topic["title"] for topic in room.read("agenda")["results"]]


def test_an_empty_body_takes_all_rows_worst_first(cast, sheet):
    assert titles(Room(cast)) == ["worst", "split", "mild", "unrated"]


def test_a_selection_is_put_worst_first(cast, sheet):
    assert titles(Room(cast, failure_modes=[sheet["mild"].pk, sheet["worst"].pk])) == ["worst", "mild"]


def test_the_agenda_can_be_the_rows_of_disagreement(cast, sheet):
    assert titles(Room(cast, scope="disagreement")) == ["split"]


def test_the_agenda_can_be_the_rows_with_actions(cast, sheet):
    actions.create(cast.owner, [{"failure_mode": sheet["mild"], "description": "Add a guard"}])
    assert titles(Room(cast, scope="actions", stage="residual")) == ["mild"]


def test_disagreement_is_not_read_from_scores_that_are_behind(cast, api, sheet):
    rate(cast.expert, sheet["mild"], 9, 9, 9)
    assert api.post(url("api:workshop-list", cast.project), {"scope": "disagreement"}).status_code == 409


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"failure_modes": []}, "failure_modes"),
        ({"failure_modes": [987654]}, "failure_modes"),
        ({"failure_modes": [1], "scope": "all"}, "failure_modes"),
        ({"scope": "disagreement"}, "scope"),
        ({"scope": "some"}, "scope"),
        ({"stage": "past"}, "stage"),
        ({"title": "x" * 201}, "title"),
    ],
)
def test_a_bad_start_names_its_field_and_stores_nothing(cast, api, row, body, field):
    work()
    refused = api.post(url("api:workshop-list", cast.project), body)
    assert (refused.status_code, list(refused.json()["fields"])) == (400, [field])
    assert not cast.project.workshops.exists()


def test_opening_with_no_row_takes_the_next_undecided_and_comes_back_to_skipped_ones(cast, sheet):
    room, opened = Room(cast), []
    for decides in (False, True, True, True, True):
        opened.append(room.do("open")["row"]["name"])
        if decides:
            room.do("park")
    assert opened == ["worst", "split", "mild", "unrated", "worst"]
    assert room.post("open").status_code == 409


def test_rows_added_after_the_start_can_be_opened_or_appended(cast):
    room = Room(cast)
    first, second = add_row(cast.owner, "first"), add_row(cast.owner, "second")
    room.open(second)
    room.do("agenda", failure_modes=[first.pk, second.pk, first.pk])
    assert titles(room) == ["second", "first"]


def test_a_row_deleted_while_open_takes_no_votes(cast, room, row):
    room.open(row)
    rows.delete(cast.owner, [row.pk])
    assert room.vote(cast.expert, row, 5).status_code == 409
    assert (room.read("live")["row"], room.read("live")["phase"], titles(room)) == (None, "waiting", [])


def test_an_accepted_proposal_joins_the_worksheet_and_the_agenda(cast, room):
    guest = room.guest()
    kept, dropped = (room.do("proposals", guest, name=name, cause="Heat") for name in ("Hose splits", "Gremlins"))
    assert cast.project.failure_modes.live().count() == 1

    room.do(f"proposals/{kept['id']}/accept")
    room.do(f"proposals/{dropped['id']}/decline")

    assert titles(room) == [row.name for row in cast.project.failure_modes.live()] == ["Seal leaks", "Hose splits"]
    assert [one["outcome"] for one in room.read("proposals", guest)["results"]] == ["accepted", "declined"]
    assert room.read("proposals", room.guest("Customer"))["results"] == []


def test_a_proposal_sent_twice_counts_once_and_a_flood_is_stopped(room):
    guest = room.guest()
    assert room.do("proposals", guest, name="Idea 0") == room.do("proposals", guest, name="Idea 0")
    assert [room.post("proposals", guest, name=f"Idea {n}").status_code for n in range(1, 11)] == [201] * 9 + [409]


def test_a_declined_proposal_can_still_be_accepted(room):
    proposal = room.do("proposals", room.guest(), name="Hose splits")["id"]
    room.do(f"proposals/{proposal}/decline")
    room.do(f"proposals/{proposal}/accept")
    assert titles(room) == ["Seal leaks", "Hose splits"]
