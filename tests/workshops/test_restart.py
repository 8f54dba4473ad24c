import signal

import pytest

from tests.serving import Api, serving, with_account
from tests.workshops.room import levels

pytestmark = pytest.mark.slow


def test_a_killed_server_loses_no_seat_vote_or_link(tmp_path):
    token = with_account(tmp_path)
    with serving(tmp_path) as server:
        api = Api(server.address, token)
        project = api.post("projects/", json={"name": "Pump"}).json()["id"]
        row = api.post(f"projects/{project}/failure-modes/", json={"name": "Seal leaks"}).json()["id"]
        started = api.post(f"projects/{project}/workshops/").json()
        workshop, invitation = f"projects/{project}/workshops/{started['id']}", started["invitation"]
        assert invitation["reachable"] is False
        joining = {"json": {"code": invitation["code"], "name": "Supplier"}, "headers": {"Authorization": None}}
        as_guest = {"headers": {"Authorization": f"Guest {api.post('join/', **joining).json()['key']}"}}
        api.post(f"{workshop}/open/", json={"failure_mode": row})
        vote = {"failure_mode": row, "severity": 8, "occurrence": "4?", "detection": 6}
        api.post(f"{workshop}/vote/", json=vote, **as_guest).raise_for_status()
        server.stop(signal.SIGKILL)

    with serving(tmp_path) as server:
        api = Api(server.address, token)
        assert levels(api.get(f"{workshop}/live/", **as_guest).json()["my_vote"]) == ("8", "4?", "6")
        joining["json"]["name"] = "Late arrival"
        assert api.post("join/", **joining).status_code == 201
        assert api.post(f"{workshop}/reveal/").json()["voted"] == 1
        assert levels(api.ranking(project)[0]) == (8, 4, 6)
