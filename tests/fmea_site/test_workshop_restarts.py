"""A workshop on two servers, of two web processes each, while they and Redis are killed and started again."""

import itertools
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import pytest
import requests

from tests.services import free_port
from tests.serving import Api, eventually
from tests.workshops.room import levels

GUESTS = 6

pytestmark = pytest.mark.slow


class Phone:
    """Behaves as the ballot does: it sends a vote under one key until some server answers, and polls meanwhile."""

    def __init__(self, addresses, workshop, key, name):
        self.name, self.workshop, self.vote, self.votes, self.sights = name, workshop, None, 0, []
        self.clients = [Api(address, "") for address in addresses]
        for client in self.clients:
            # A new connection each time, so that every web process gets its share.
            client.headers.update({"Authorization": f"Guest {key}", "Connection": "close"})
        self.turns = itertools.cycle(self.clients)

    def ask(self, method, part, **options):
        def answered():
            with suppress(requests.RequestException):
                answer = next(self.turns).request(method, f"{self.workshop}/{part}/", **options)
                assert answer.ok or answer.json()["code"] in ("in_progress", "already_done"), answer.text
                return [answer]

        return eventually(answered, 180)[0]

    def keep_changing_its_vote(self, row, first, done):
        while not done.is_set():
            vote = (str((first + self.votes) % 10 + 1), str(first + 1), "3")
            body = dict(zip(("severity", "occurrence", "detection"), vote, strict=True), failure_mode=row)
            # Where the server died between storing and answering, reading back tells.
            answer = self.ask("POST", "vote", json=body, headers={"Idempotency-Key": f"vote-{self.votes}"})
            self.vote, self.votes = vote, self.votes + 1
            self.sights.append(live := self.ask("GET", "live").json())
            assert (levels(live["my_vote"]), live["my_vote"]["version"]) == (vote, self.votes), answer.text
            time.sleep(0.2)


@contextmanager
def voting(phones, row):
    """Gives a function that waits until every phone has had another two votes counted."""
    done = threading.Event()
    with ThreadPoolExecutor(len(phones)) as pool:
        voters = [pool.submit(phone.keep_changing_its_vote, row, first, done) for first, phone in enumerate(phones)]

        def go_on():
            before = {phone: phone.votes for phone in phones}
            has_failed = lambda: any(voter.done() for voter in voters)  # noqa: E731
            eventually(lambda: has_failed() or all(phone.votes > before[phone] + 1 for phone in phones), 180)

        try:
            yield go_on
        finally:
            done.set()
    for voter in voters:
        voter.result()


@pytest.mark.long
def test_no_vote_is_lost_or_revealed_early(cluster):
    port = free_port()
    addresses = [cluster.address, f"http://127.0.0.1:{port}"]

    def start_other():
        return cluster.run("serve", "--no-migrate", "--processes", 2, "--port", port)

    other = start_other().started()
    project, [row] = cluster.new_project(1)
    cluster.api.ranking(project)
    started = cluster.api.post(f"projects/{project}/workshops/").json()
    workshop = f"projects/{project}/workshops/{started['id']}"

    def join(name):
        joining = {"code": started["invitation"]["code"], "name": name}
        key = cluster.client().post("join/", json=joining, headers={"Authorization": None}).json()["key"]
        return Phone(addresses, workshop, key, name)

    def assert_sealed():
        """Also from the facilitator, who may see most."""
        api = cluster.client()
        live = api.get(f"{workshop}/live/").json()
        assert (live["voted"], live["rounds"], live["my_vote"]) == (GUESTS, [], None)
        assert api.get(f"projects/{project}/assessments/").json()["count"] == 0
        assert levels(api.get(f"projects/{project}/ranking/").json()["results"][0]) == (None, None, None)

    phones = [join(f"Supplier {number}") for number in range(GUESTS)]
    cluster.api.post(f"{workshop}/open/", json={"failure_mode": row}).raise_for_status()

    with voting(phones, row) as go_on:
        go_on()
        other.stop(signal.SIGTERM)  # As in an upgrade, while the first serves on.
        go_on()
        assert_sealed()

        other = start_other().started()
        cluster.redis.kill()
        go_on()
        assert_sealed()

        cluster.kill("web")
        other.kill()
        cluster.redis.start()
        other = start_other()
        cluster.restart("web")
        other.started()
        go_on()
        assert_sealed()

    assert [sight["rounds"] for phone in phones for sight in phone.sights if sight["rounds"]] == []
    late = join("Late arrival")
    cluster.client().post(f"{workshop}/reveal/").raise_for_status()
    # What a reveal has acknowledged stands, even if everything dies before scores are worked out.
    for name in ("web", "worker"):
        cluster.kill(name)
    cluster.redis.kill()
    cluster.redis.start()
    cluster.restart("worker")

    cast = {phone.name: phone.vote for phone in phones}
    for phone in phones:
        [revealed] = phone.ask("GET", "live").json()["rounds"]
        assert {vote["name"]: levels(vote) for vote in revealed["votes"]} == cast
    assert late.ask("GET", "live").json()["you"]["name"] == "Late arrival"
    api = Api(other.address, cluster.token)
    assessments = api.get(f"projects/{project}/assessments/").json()["results"]
    assert sorted(map(levels, assessments)) == sorted(cast.values())
    assert api.ranking(project)[0]["detection"] == 3
