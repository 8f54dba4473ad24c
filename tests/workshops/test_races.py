"""Requests at the same moment, each on a database connection of its own."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Barrier

import pytest
from django.db import connection

from risk.models import Assessment
from risk.models.workshops import SealedVote
from tests.support import api_client

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.services]


def at_once(*requests):
    barrier = Barrier(len(requests))

    def send(request):
        barrier.wait()
        try:
            return request().status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(len(requests)) as pool:
        return list(pool.map(send, requests))


@pytest.mark.parametrize("place", [0, 4, 8])
def test_a_vote_racing_the_reveal_is_either_counted_or_refused(cast, room, row, place):
    guests = {f"Guest {n}": room.guest(f"Guest {n}") for n in range(8)}
    room.open(row)
    room.vote(cast.owner, row, 5, 5, 5)
    requests = [partial(room.vote, guest, row, 8, 4, 6) for guest in guests.values()]
    requests.insert(place, partial(room.post, "reveal"))

    statuses = at_once(*requests)

    assert statuses.pop(place) == 200
    assert set(statuses) <= {200, 409}
    counted = {"owner"} | {name for name, status in zip(guests, statuses, strict=True) if status == 200}
    live = room.read("live")
    assert {vote["name"] for vote in live["rounds"][0]["votes"]} == counted
    assert set(Assessment.objects.values_list("member__name", flat=True)) == counted
    assert (live["voted"], SealedVote.objects.count()) == (len(counted), 0)


def test_the_same_tap_many_times_at_once_counts_once(cast, room, row):
    def many(who, command, **body):
        return at_once(*(partial(room.post, command, api_client(who), **body) for _tap in range(4)))

    assert many(cast.owner, "open", failure_mode=row.pk) == [200] * 4
    assert many(cast.expert, "vote", failure_mode=row.pk, severity=8) == [200] * 4
    live = room.read("live")
    assert (live["round"], live["voted"], live["present"]) == (1, 1, 1)
    assert many(cast.owner, "reveal") == many(cast.owner, "agree", severity=7, reason="Data") == [200] * 4
    assert Assessment.objects.count() == 2
    assert cast.project.changes.filter(verb__in=["revealed", "agreed"]).count() == 2
