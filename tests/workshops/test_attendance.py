import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from rest_framework.test import APIClient

from risk import limits
from risk.accounts.services import members
from risk.core import rate_limits
from risk.models import Assessment, Project
from risk.models.workshops import SealedVote
from risk.ratings.services import reviews
from risk.rows.services import rows
from risk.workshops.queries import joining
from tests.support import api_client, page_client, rate, scored, url
from tests.workshops.room import Room, levels


@pytest.fixture
def frozen_window(monkeypatch):
    monkeypatch.setattr(rate_limits, "_window", lambda key, seconds: key)


def test_a_guest_joins_by_link_with_only_a_name_and_is_known_on_a_second_scan(room):
    phone, link = Client(), room.invitation["link"]
    assert phone.post(link, {"name": " Supplier  quality "}).url == room.page("workshop_seat")
    assert phone.get(link).url == phone.post(link, {"name": "Again"}).url == room.page("workshop_seat")
    assert [(one["name"], one["is_guest"]) for one in room.read("participants")["results"]] == [
        ("Supplier quality", True)
    ]
    assert phone.cookies[f"kite_guest_{room.id}"]["httponly"]


def test_a_code_is_read_in_any_case_and_spacing(room):
    code = room.invitation["code"].lower()
    assert Client().post(url("join"), {"code": f" {code[:3]} {code[3:]}", "name": "Buyer"}).status_code == 302


def test_a_member_joins_as_themselves(cast, room):
    assert page_client(cast.expert).get(room.invitation["link"]).url == room.page("workshop_seat")
    assert api_client(cast.expert).post(url("api:join"), {"code": room.invitation["link"]}).json()["key"] is None
    assert [(one["name"], one["is_guest"]) for one in room.read("participants")["results"]] == [("expert", False)]


@pytest.mark.parametrize("name", ["", "  ", "x" * 61, "a\0b", "SUPPLIER"])
def test_a_name_that_cannot_be_used_is_refused(room, name):
    room.guest("Supplier")
    refused = room.knock(name)
    assert (refused.status_code, list(refused.json()["fields"])) == (400, ["name"])
    assert Client().post(room.invitation["link"], {"name": name}).status_code == 400


def test_a_full_project_takes_guests_up_to_a_limit_of_their_own_until_the_end(cast, room, monkeypatch):
    monkeypatch.setattr(limits, "MEMBERS", 4)
    monkeypatch.setattr(limits, "GUESTS", 2)

    answers = [room.knock(name) for name in ("One", "Two", "Three")]

    assert [answer.status_code for answer in answers] == [201, 201, 400]
    assert answers[2].json()["detail"] == "A project's workshops hold at most 2 guests at a time."
    room.do("end")
    assert Room(cast).knock("Three").status_code == 201


def test_guests_take_no_members_place_also_in_the_json_file(api, cast, room, monkeypatch):
    monkeypatch.setattr(limits, "MEMBERS", 5)
    assert [room.knock(name).status_code for name in ("One", "Two")] == [201, 201]

    members.add_without_account(cast.owner, "Supplier")
    file = SimpleUploadedFile("pump.json", api.get(url("api:export", cast.project, "json")).content)

    assert api.post(url("api:project-from-file"), {"file": file}, format="multipart").status_code == 201


def test_only_facilitators_are_given_the_link_and_code(cast, room):
    assert [room.client(who).get(room.address).json()["invitation"] for who in (cast.viewer, cast.expert)] == [None] * 2


def test_a_locked_door_keeps_out_newcomers_but_not_those_inside(cast, room, row):
    inside = room.guest()
    room.open(row)
    room.change(locked=True)

    assert room.knock("Late").status_code == 403
    assert [room.vote(who, row, 5).status_code for who in (inside, cast.expert, cast.owner)] == [200, 403, 200]
    room.change(locked=False)
    assert room.vote(room.guest("Late"), row, 5).status_code == 200


def test_renewing_kills_the_old_link_and_code_and_keeps_the_guests(room):
    guest, old = room.guest(), room.invitation
    new = room.do("renew-link")["invitation"]

    assert [room.knock("Late", code).status_code for code in (old["code"], old["link"], new["code"])] == [400, 400, 201]
    assert Client().get(old["link"]).status_code == 404
    assert room.read("live", guest)["present"] == 2


def test_the_end_kills_the_link_the_code_the_keys_and_unrevealed_votes(cast, room, row):
    guest = room.guest()
    room.round(row, {guest: (8, 4, 6)})
    room.open(row)
    room.vote(guest, row, 1, 1, 1)

    assert room.do("end")["invitation"] is None

    assert [room.knock("Late", code).status_code for code in (room.invitation["code"], room.invitation["link"])] == [
        400
    ] * 2
    for address in (f"{room.address}live/", room.page("workshop_seat"), room.page("workshop_seat_news")):
        assert guest.get(address).status_code == 403
    assert (room.vote(cast.expert, row, 5).status_code, room.post("resume").status_code) == (409, 409)
    assert not SealedVote.objects.exists()
    assert levels(scored(cast.owner, row)) == (8, 4, 6)
    assert room.read("minutes")["attended"] == [{"name": "Supplier", "is_guest": True}]
    assert "<dt>Guests</dt>" in page_client(cast.viewer).get(room.page("workshop_minutes")).text


def test_guessing_codes_is_limited_but_never_blocks_the_link(room, frozen_window):
    guesses = [room.knock(code="AAAAAA").status_code for _guess in range(joining.WRONG_CODES_PER_ADDRESS + 1)]

    assert guesses == [400] * joining.WRONG_CODES_PER_ADDRESS + [429]
    assert room.knock().status_code == Client().get(url("join_link", room.invitation["code"])).status_code == 429
    assert room.knock("By link", room.invitation["link"]).status_code == 201
    assert room.knock("Elsewhere", REMOTE_ADDR="192.0.2.7").status_code == 201


def test_guessing_from_many_addresses_is_limited_too(room, frozen_window, monkeypatch):
    monkeypatch.setattr(joining, "WRONG_CODES_IN_ALL", 3)
    assert [room.knock(code="AAAAAA", REMOTE_ADDR=f"192.0.2.{n}").status_code for n in range(4)] == [400] * 3 + [429]


def test_a_whole_room_joins_from_one_address(room):
    assert {room.knock(f"Guest {n}").status_code for n in range(50)} == {201}


def test_removing_someone_removes_their_votes_revealed_ones_too(cast, room, row):
    heckler = room.guest("Heckler")
    room.do("proposals", heckler, name="Nonsense")
    room.round(row, {cast.expert: (8, 6, 4), heckler: (2, 2, 2)})
    room.do("accept")
    room.open(row)
    room.vote(heckler, row, 1, 1, 1)

    room.remove(heckler.participant)

    minutes, live = room.read("minutes"), room.read("live")
    [topic] = minutes["topics"]
    assert "Heckler" not in str(minutes)
    assert levels(topic["rounds"][0]["pool"]) == levels(scored(cast.owner, row)) == (8, 6, 4)
    assert levels(topic["decision"]) == ("8", "6", "4")
    assert (live["voted"], live["present"], SealedVote.objects.count()) == (0, 1, 0)
    assert cast.project.failure_modes.kept().count() == 1
    assert room.vote(heckler, row, 1).status_code == 403


def test_an_acceptance_that_rested_only_on_removed_votes_is_undone(room, row):
    heckler = room.guest()
    room.round(row, {heckler: (2, 2, 2)})
    room.do("accept")
    room.remove(heckler.participant)
    live = room.read("live")
    assert (live["phase"], live["decision"]) == ("revealed", None)


def test_a_removed_member_gets_their_earlier_rating_back_and_can_be_readmitted(cast, room, row):
    Project.objects.update(require_approval=True)
    reviews.approve(cast.owner, [rate(cast.expert, row, 7, 7, 7, rationale="From the test report").pk])
    room.round(row, {cast.expert: (1, 1, 1)})
    participant = room.round(row, {cast.expert: (2, 2, 2)})["votes"][0]["participant"]
    room.open(row)

    room.remove(participant)

    assert Assessment.objects.standing().get().rationale == "From the test report"
    assert levels(scored(cast.owner, row)) == (7, 7, 7)
    assert room.vote(cast.expert, row, 5).status_code == 403
    room.do(f"participants/{participant}/readmit")
    assert room.vote(cast.expert, row, 5).status_code == 200


def test_a_rating_given_after_the_vote_survives_the_removal(cast, room, row):
    participant = room.round(row, {cast.expert: (1, 1, 1)})["votes"][0]["participant"]
    rate(cast.expert, row, 6, 6, 6)
    room.remove(participant)
    assert levels(scored(cast.owner, row)) == (6, 6, 6)


def test_a_removed_vote_does_not_come_back_with_a_restored_row(cast, room, row):
    heckler = room.guest()
    room.round(row, {heckler: (1, 1, 1)})
    rows.delete(cast.owner, [row.pk])
    room.remove(heckler.participant)
    rows.restore(cast.owner, [row.pk])
    assert levels(scored(cast.owner, row)) == (None, None, None)


def test_a_guests_key_opens_no_other_workshop(cast, room):
    guest, other = room.guest(), Room(cast)
    guest.cookies[f"kite_guest_{other.id}"] = guest.cookies[f"kite_guest_{room.id}"].value
    assert guest.get(f"{other.address}live/").status_code == 401
    assert guest.get(other.page("workshop_seat_news")).url.startswith(url("account_login"))


def test_a_guests_cookie_does_not_vote_without_the_pages_token(room, row):
    room.open(row)
    browser = APIClient(enforce_csrf_checks=True)
    browser.cookies = room.guest().cookies
    assert room.vote(browser, row, 5).status_code == 403
    browser.get(room.page("workshop_seat"))
    browser.credentials(HTTP_X_CSRFTOKEN=browser.cookies["csrftoken"].value)
    assert room.vote(browser, row, 5).status_code == 200


def test_guests_behind_one_address_are_throttled_one_by_one(room, settings, frozen_window):
    first, second = room.guest("First"), room.guest("Second")
    settings.API_REQUESTS_PER_MINUTE = 2
    assert [who.get(f"{room.address}live/").status_code for who in (first, first, first, second)] == [
        200,
        200,
        429,
        200,
    ]
