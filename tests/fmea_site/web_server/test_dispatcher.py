import re
import threading
from types import SimpleNamespace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import get_resolver

from fmea_site.web_server import dispatcher, lanes
from risk.core import waiting
from tests.permissions import world
from tests.permissions.table import TABLE
from tests.serving import eventually
from tests.support import api_client, page_client

UPLOAD = ("POST", "/api/v1/projects/from-file/")
PDF = ("GET", "/projects/1/export/pdf/")
PAGE = ("GET", "/projects/1/")


def save(project):
    return "PATCH", f"/api/v1/projects/{project}/failure-modes/1/"


class Request:
    """Stands for one of Waitress's channels, and is at work until it is let go."""

    def __init__(self, method, path, sender, steps_aside):
        self.requests = [SimpleNamespace(error=None, command=method, path=path, headers={"AUTHORIZATION": sender})]
        self.started, self.may_end, self.ended = (threading.Event() for _ in range(3))
        self.steps_aside = steps_aside

    def service(self):
        self.started.set()
        if self.steps_aside:
            waiting.until(self.may_end.is_set, 60)
        self.may_end.wait(60)
        self.ended.set()

    def is_answered(self):
        self.may_end.set()
        return self.ended.wait(30)


@pytest.fixture
def send():
    server, sent = dispatcher.Dispatcher(), []

    def send_one(request, sender="", steps_aside=False):
        sent.append(Request(*request, sender, steps_aside))
        server.add_task(sent[-1])
        return sent[-1]

    yield send_one
    for request in sent:
        request.may_end.set()
    assert all(request.is_answered() for request in sent)


def started(requests, expected):
    eventually(lambda: sum(request.started.is_set() for request in requests) >= expected, 30)
    return sum(request.started.is_set() for request in requests)


def test_saves_that_wait_for_one_project_leave_room_for_another_project_and_for_pages(send):
    blocked = [send(save(1)) for _ in range(20)]

    assert send(save(2)).is_answered()
    assert send(PAGE).is_answered()
    assert started(blocked, 2) == 2


def test_pages_health_and_cancelling_get_through_whatever_else_waits(send):
    blocked = [send(request, f"Token {n}") for n in range(20) for request in (save(n), UPLOAD, PDF)]

    assert send(PAGE).is_answered()
    pages = [send(PAGE) for _ in range(20)]
    assert send(("GET", "/healthz")).is_answered()
    assert send(("POST", "/api/v1/projects/1/jobs/1/cancel/")).is_answered()
    assert (started(blocked, 6), started(pages, 2)) == (6, 2)


@pytest.mark.parametrize("heavy", [UPLOAD, PDF])
def test_a_newcomer_does_not_wait_for_all_that_two_others_have_sent(send, heavy):
    first, second = ([send(heavy, sender) for _ in range(10)] for sender in ("Token a", "Token b"))
    newcomer = send(heavy, "Token c")

    assert all(request.is_answered() for request in (*first[:2], *second[:2]))
    assert newcomer.started.wait(30)


def test_uploads_that_wait_for_a_worker_make_way_up_to_a_limit_and_none_is_refused(send):
    uploads = [send(UPLOAD, f"Token {n}", steps_aside=True) for n in range(dispatcher.MOST_ASIDE + 10)]

    assert started(uploads, dispatcher.MOST_ASIDE + 2) == dispatcher.MOST_ASIDE + 2
    assert send(PAGE).is_answered()


def test_every_route_that_has_a_lane_exists():
    names = {*world.patterns(), *(name for name in get_resolver().reverse_dict if isinstance(name, str))}

    assert {
        *lanes.HEAVY_WRITES,
        *lanes.HEAVY_READS,
        *lanes.HEAVY_CALCULATIONS,
        *lanes.SIGNING_IN,
        *lanes.URGENT,
        *lanes.PHONES_POLLS,
    } < names


@pytest.mark.slow
def test_nothing_in_the_lane_for_reading_writes_and_so_waits_for_a_lock(furnished, db):
    cast, things = furnished
    addresses = [world.address(line, things) for line in TABLE if "GET" in line.needs]
    clients, writing = {True: api_client(cast.owner), False: page_client(cast.owner)}, []

    for address in addresses:
        with CaptureQueriesContext(connection) as queries:
            clients[address.startswith("/api/")].get(address)
        writes = [
            one for one in queries if re.match("INSERT|UPDATE|DELETE|SAVEPOINT|.*FOR (NO KEY )?UPDATE", one["sql"])
        ]
        if writes and lanes.lane_of("GET", address, {}) == lanes.READING:
            writing.append((address, writes[0]["sql"][:60]))

    assert len(addresses) > 100
    assert writing == []
