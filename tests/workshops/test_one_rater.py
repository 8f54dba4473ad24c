"""One person is one rater, and their access and their links end when they leave."""

import pytest
from django.test import Client

from risk.accounts.services import members, merging_members
from risk.models import Member, User
from tests.support import page_client, scored, url
from tests.workshops.room import Room, levels

pytestmark = pytest.mark.services


@pytest.mark.parametrize("name", ["Process Engineer", " PROCESS\u200b  engineer", "Expert"])
def test_a_members_name_or_username_is_refused_to_a_guest(cast, room, name):
    Member.objects.filter(pk=cast.expert.pk).update(name="Process Engineer")

    assert "This name belongs to a member. Sign in." in room.knock(name).json()["fields"]["name"][0]
    assert "This name belongs to a member. Sign in." in Client().post(room.invitation["link"], {"name": name}).text
    assert not Member.objects.filter(is_guest=True).exists()


def test_a_member_who_cannot_sign_in_is_told_what_to_do(cast, room):
    members.add_without_account(cast.owner, "Imported engineer")
    members.remove(cast.owner, cast.expert.pk)

    assert "Ask an owner to invite you" in room.knock("imported engineer").json()["fields"]["name"][0]
    assert "Ask an owner to add you again" in room.knock("expert").json()["fields"]["name"][0]


def test_a_guest_who_comes_again_is_the_same_rater_with_a_new_key(cast, room, row):
    earlier = room.guest("Supplier")
    room.round(row, {earlier: (2, 2, 2)})
    room.do("end")

    later = Room(cast)
    later.round(row, {later.guest("SUPPLIER"): (8, 8, 8)})

    assert (levels(scored(cast.owner, row)), Member.objects.filter(is_guest=True).count()) == ((8, 8, 8), 1)
    assert [earlier.get(room.page(name)).status_code for name in ("workshop_seat", "workshop_seat_news")] == [403] * 2


def test_the_name_of_a_guest_who_was_merged_into_a_member_is_that_members(cast, room):
    room.guest("Process engineer")
    room.do("end")
    merging_members.merge(cast.owner, Member.objects.get(is_guest=True).pk, cast.expert.pk)

    assert "This name belongs to a member" in Room(cast).knock("process engineer").json()["detail"]


@pytest.mark.parametrize("how", ["end", "removal"])
def test_a_guest_of_two_workshops_keeps_one_seat_and_loses_the_other(cast, room, row, how):
    other = Room(cast)
    here, there = room.guest(), other.guest()
    room.open(row)
    other.open(row)

    room.do("end") if how == "end" else room.remove(here.participant)

    assert (room.vote(here, row, 5).status_code, other.vote(there, row, 5).status_code) == (403, 200)
    assert here.get(room.page("workshop_seat_news")).status_code == 403
    other.do("end")
    assert not Member.objects.active().filter(is_guest=True).exists()


def test_a_removed_guest_who_has_joined_again_is_not_readmitted_beside_themselves(room):
    removed = room.guest()
    room.remove(removed.participant)
    room.guest()
    assert room.post(f"participants/{removed.participant}/readmit").status_code == 409


@pytest.mark.parametrize("by", ["link", "code"])
def test_a_guest_whose_join_was_never_answered_gets_their_seat(room, by):
    phone, address = Client(), room.invitation["link"] if by == "link" else url("join")
    form = {"name": "Supplier", "code": room.invitation["code"]}
    phone.get(address)
    phone.post(address, form)
    del phone.cookies[f"kite_guest_{room.id}"]

    again = phone.get(address, follow=True) if by == "link" else phone.post(address, form, follow=True)

    assert "You are in." in again.text
    assert room.read("live")["present"] == 1


def knocks(room):
    return [room.knock(name, room.invitation[name]).status_code for name in ("code", "link")]


@pytest.mark.parametrize("how", ["removed", "demoted"])
def test_a_link_dies_for_good_with_its_makers_right_and_the_room_gets_a_new_one(cast, room, how):
    inside = room.guest()
    if how == "removed":
        members.remove(cast.owner, cast.facilitator.pk)
        members.restore(cast.owner, cast.facilitator.pk)
    else:
        for role in ("expert", "facilitator"):
            members.update(cast.owner, cast.facilitator.pk, {"role": role})

    assert knocks(room) == [400, 400]
    assert room.knock("Late", room.client().get(room.address).json()["invitation"]["code"]).status_code == 201
    assert room.read("live", inside)["present"] == 2


def test_a_link_outlives_a_facilitator_who_did_not_make_it(cast, room):
    room.invitation = room.do("renew-link", cast.owner)["invitation"]
    members.remove(cast.owner, cast.facilitator.pk)
    assert knocks(room) == [201, 201]


def test_the_link_of_an_account_that_was_switched_off_is_refused_and_the_room_is_told(cast, room):
    User.objects.filter(pk=cast.facilitator.user_id).update(is_active=False)

    assert knocks(room) == [400, 400]
    assert "stopped working when the facilitator" in page_client(cast.owner).get(room.page("workshop")).text


def test_a_member_who_leaves_is_out_of_the_room_with_their_sealed_vote(cast, room, row):
    room.open(row)
    for who in (cast.expert, cast.owner):
        room.vote(who, row, 5)

    members.remove(cast.expert, cast.expert.pk)

    live = room.read("live")
    assert (live["voted"], live["present"], room.vote(cast.expert, row, 9).status_code) == (1, 1, 404)
    assert [vote["name"] for vote in room.do("reveal")["rounds"][0]["votes"]] == ["owner"]


def test_a_guest_who_signs_in_keeps_the_one_seat_until_that_is_removed(cast, room, row):
    guest, browser = room.guest("Bob K"), page_client(cast.expert)
    browser.cookies.update(guest.cookies)
    room.open(row)

    def vote(severity):
        browser.post(f"{room.address}vote/", {"failure_mode": row.pk, "severity": severity})

    room.vote(guest, row, 9)
    vote(8)

    assert "This browser joined as the guest Bob K" in browser.get(room.page("workshop_seat")).text
    assert [(one["name"], one["severity"]) for one in room.do("reveal")["rounds"][0]["votes"]] == [("Bob K", "8")]
    room.remove(guest.participant)
    room.open(row)
    vote(7)
    assert [(one["name"], one["severity"]) for one in room.do("reveal")["rounds"][1]["votes"]] == [("expert", "7")]


def test_members_of_one_name_are_told_apart_in_the_room_the_minutes_and_as_owners(cast, room, row):
    Member.objects.filter(pk=cast.owner.pk).update(name="expert")
    both = ["expert (expert)", "expert (owner)"]

    spread = room.round(row, {cast.expert: (2,), cast.owner: (9,)})["spread"]["severity"]
    offered = page_client(cast.facilitator).get(room.page("workshop_panel", "action")).json()["html"]
    room.do("actions", description="Harder shaft", owner_name=both[1])

    assert spread["lowest_by"] + spread["highest_by"] == both
    assert [one["name"] for one in room.read("participants")["results"]] == both
    assert [one["name"] for one in room.read("minutes")["attended"]] == both
    assert all(f'value="{label}"' in offered for label in both)
    assert row.actions.get().owner == cast.owner


def test_a_guest_who_was_removed_from_the_project_is_marked_and_can_be_readmitted_with_their_votes(cast, room, row):
    guest = room.guest("Gus")
    room.round(row, {guest: (5, 5, 5)})
    members.remove(cast.owner, Member.objects.get(name="Gus").pk)

    assert [one["has_left"] for one in room.read("participants")["results"]] == [True]
    assert "Readmit" in page_client(cast.facilitator).get(room.page("workshop_panel", "people")).json()["html"]
    assert "Ask the facilitator to readmit you" in room.knock("gus").json()["detail"]
    room.do(f"participants/{guest.participant}/readmit")
    assert [(one["name"], one["mine"]) for one in room.read("live", guest)["rounds"][0]["votes"]] == [("Gus", True)]
