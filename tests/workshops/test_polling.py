"""A phone's poll takes a short way, which must let in and show exactly what the usual one does."""

from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.utils import timezone

from risk.accounts.services import members
from risk.models import User
from tests.support import page_client, url

pytestmark = pytest.mark.services

SIGNING_OUT = {
    "signed out": lambda user: Session.objects.all().delete(),
    "expired": lambda user: Session.objects.update(expire_date=timezone.now() - timedelta(seconds=1)),
    "new password": lambda user: (user.set_password("another password"), user.save()),
    "switched off": lambda user: User.objects.filter(pk=user.pk).update(is_active=False),
}


@pytest.mark.parametrize("how", SIGNING_OUT)
def test_a_session_that_has_ended_is_refused_at_the_next_poll(cast, room, how):
    phone, address = page_client(cast.expert), room.page("workshop_seat_news")
    seen = {"seen": phone.get(address).json()["pulse"]}
    assert phone.get(address, seen).status_code == 204

    SIGNING_OUT[how](cast.expert.user)

    assert phone.get(address, seen).url.startswith(url("account_login"))


def test_a_revealed_round_costs_each_further_phone_one_query_and_shows_it_its_own_vote(
    room, row, django_assert_num_queries
):
    guests, address = [room.guest(f"Guest {n}") for n in range(3)], room.page("workshop_seat_news")
    room.round(row, {guest: (level, 5, 5) for level, guest in enumerate(guests, 7)})
    guests[0].get(address)

    for level, guest in enumerate(guests, 7):
        with django_assert_num_queries(1):
            answer = guest.get(address)
        assert f'data-severity="{level}"' in answer.json()["html"]
        assert "no-store" in answer["Cache-Control"]


def test_the_scene_follows_a_late_arrival_and_a_change_of_role(cast, room, row):
    phone, address = page_client(cast.expert), room.page("workshop_seat_news")
    room.open(row)
    assert "data-joins" in phone.get(address).json()["html"]

    room.do("join", cast.expert)
    assert "data-joins" not in phone.get(address).json()["html"]

    members.update(cast.owner, cast.expert.pk, {"role": "viewer"})
    assert "You are watching" in phone.get(address).json()["html"]
