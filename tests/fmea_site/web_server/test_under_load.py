"""The real server, beside requests and connections that will not go away."""

import http.client
import json
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import pytest
import requests

from risk.workshops.queries.joining import WRONG_CODES_PER_ADDRESS
from tests.serving import FMEA, eventually, serving, with_account

pytestmark = pytest.mark.slow


def connect(stack, address):
    return stack.enter_context(closing(http.client.HTTPConnection(urlsplit(address).netloc, timeout=60)))


@pytest.mark.services
def test_the_site_answers_while_many_saves_wait_for_a_lock_and_then_stores_them_all(site):
    (project, rows), (other, _none) = site.new_project(30), site.new_project()
    session, headers = site.signed_in(), {"Authorization": f"Token {site.token}", "Content-Type": "application/json"}
    site.api.ranking(project)
    with site.connect() as holder, ExitStack() as stack:
        holder.execute("BEGIN")
        holder.execute(f"UPDATE risk_project SET name = name WHERE id = {project}")
        saves = [connect(stack, site.address) for _row in rows]
        for save, row in zip(saves, rows, strict=True):
            address = f"/api/v1/projects/{project}/failure-modes/{row}/"
            save.request("PATCH", address, json.dumps({"cause": "Worn lip"}), headers)

        for page in ("healthz", "", *(f"projects/{project}/{tab}" for tab in ("", "worksheet/", "ranking/"))):
            assert session.get(f"{site.address}/{page}", timeout=30, allow_redirects=False).status_code == 200
        if site.redis:
            assert site.api.post(f"projects/{other}/failure-modes/", json={"name": "Leak"}).status_code == 201
        holder.execute("ROLLBACK")

        assert [save.getresponse().status for save in saves] == [200] * 30
    assert site.sql("SELECT count(*) FROM risk_failuremode WHERE cause = 'Worn lip'") == [(30,)]


def with_open_files(option):
    return "bash", "-c", f'ulimit {option} 256; exec "$@"', "bash", *FMEA


def test_with_few_open_files_allowed_more_callers_than_that_are_all_answered(tmp_path):
    with_account(tmp_path)
    with serving(tmp_path, command=with_open_files("-n")) as server, ExitStack() as stack:
        callers = [connect(stack, server.address) for _ in range(260)]
        for caller in callers:
            caller.request("GET", "/accounts/login/" if caller is callers[-1] else "/healthz")

        assert {caller.getresponse().status for caller in callers} == {200}
        assert "may open only 256 files, so it holds 80 connections" in server.output
        assert "Too many open files" not in server.output


def test_a_low_limit_on_open_files_is_raised_where_that_is_allowed(tmp_path):
    with_account(tmp_path)
    with serving(tmp_path, command=with_open_files("-S -n")) as server, ExitStack() as stack:
        callers = [connect(stack, server.address) for _ in range(300)]
        for _again in range(2):
            for caller in callers:
                caller.request("GET", "/healthz")
                assert caller.getresponse().read()

        assert not re.search("open (only|files)", server.output)


def test_behind_two_proxies_each_mapped_address_has_a_limit_of_its_own(tmp_path):
    with_account(tmp_path)
    with serving(tmp_path, FMEA_PUBLIC_URL="https://fmea.example.com") as server, requests.Session() as session:
        session.trust_env = False

        def guess(address):
            headers = {"Host": "fmea.example.com", "X-Forwarded-Proto": "https, https", "X-Forwarded-For": address}
            return session.post(f"{server.address}/api/v1/join/", {"code": "AAAAAA"}, headers=headers).status_code

        # Twice the limit, for its window may end meanwhile.
        guesses = [guess("::ffff:192.0.2.7") for _ in range(2 * WRONG_CODES_PER_ADDRESS + 1)]

        assert (guesses[0], 429 in guesses, guess("::ffff:192.0.2.8")) == (400, True, 400)


@pytest.mark.services
def test_an_import_is_cancelled_while_it_holds_the_lock_and_its_sender_is_told(site):
    project, _none = site.new_project()
    sheet = "Failure mode,Effect,S,O,D\n" + "".join(
        f"Mode {n},{'Oil on the floor. ' * 6},8,4,6\n" for n in range(20_000)
    )
    with ThreadPoolExecutor() as pool:
        upload = pool.submit(site.client().post, f"projects/{project}/imports/", files={"file": ("pump.csv", sheet)})
        (listed,) = eventually(lambda: site.api.get(f"projects/{project}/jobs/").json()["results"])
        job = f"projects/{project}/jobs/{listed['id']}/"
        assert site.api.get(f"projects/{project}/imports/").json()["results"][0]["job"] == listed["id"]
        eventually(lambda: site.api.get(job).json()["progress"])

        assert site.api.post(f"{job}cancel/").json()["cancelled"]

    assert site.api.get(f"projects/{project}/jobs/").json()["results"] == []
    # On a slow machine it has been told to ask again by now.
    assert upload.result().status_code == 202 or "cancelled this" in upload.result().json()["detail"]
    assert site.api.post(f"projects/{project}/failure-modes/", json={"name": "Leak"}).json()["number"] == 1
