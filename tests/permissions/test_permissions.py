"""Every page and route, against every role, an outsider and an anonymous visitor."""

import re
from copy import deepcopy

import pytest
from django.db import transaction
from django.urls import reverse
from rest_framework.test import APIClient

from tests.permissions import world as worlds
from tests.permissions.routes import ANYONE, LADDER, VIEWER
from tests.permissions.table import TABLE
from tests.support import api_client, page_client

METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")


def test_every_route_is_in_the_table():
    # The setup link exists only while no account does: see test_setup.py.
    assert sorted([*(line.name for line in TABLE), "setup"]) == sorted(worlds.patterns())


def outcome(response):
    if response.status_code == 401 or response.get("Location", "").startswith(reverse("account_login")):
        return "sign in"
    if response.status_code == 500:
        return "server error"
    return {403: "forbidden", 404: "not found", 405: "no such method"}.get(response.status_code, "let in")


def expected(visitor, needed):
    if LADDER.index(visitor) >= LADDER.index(needed):
        return "let in"
    if visitor == ANYONE:
        return "sign in"
    return "not found" if LADDER.index(visitor) < LADDER.index(VIEWER) else "forbidden"


@pytest.fixture(scope="module")
def send(furnished):
    """With an empty body, and undone afterwards: to be refused as invalid is to have been let in."""
    cast, _world = furnished
    clients = {
        (visitor, is_api): APIClient() if visitor == ANYONE else sign_in(getattr(cast, visitor))
        for visitor in LADDER
        for is_api, sign_in in ((True, api_client), (False, page_client))
    }

    def send_as(visitor, method, address):
        client = clients[visitor, address.startswith("/api/")]
        cookies = deepcopy(client.cookies)
        with transaction.atomic():
            response = client.generic(method, address)
            transaction.set_rollback(True)
        client.cookies = cookies
        return response

    return send_as


@pytest.mark.parametrize("line", TABLE, ids=lambda line: line.name)
def test_a_route_lets_in_exactly_those_that_the_table_names(furnished, db, send, line):
    _cast, world = furnished
    address = worlds.address(line, world)
    asked = [(method, visitor) for method in line.needs for visitor in LADDER]

    found = {(method, visitor): outcome(send(visitor, method, address)) for method, visitor in asked}

    assert found == {(method, visitor): expected(visitor, line.needs[method]) for method, visitor in asked}
    for method in set(METHODS if address.startswith("/api/") else ("GET", "POST")) - set(line.needs):
        if set(line.needs.values()) != {ANYONE}:
            assert outcome(send("owner", method, address)) == "no such method", f"{method} is not in the table"


@pytest.mark.slow
def test_an_id_beyond_64_bits_is_not_found_in_any_place_of_any_address(furnished, db, send):
    _cast, world = furnished
    asked = [
        (method, f"{address[: found.start()]}{2**63}{address[found.end() :]}")
        for line in TABLE
        for address in [worlds.address(line, world)]
        for found in re.finditer(r"(?<=/)\d+(?=/)", address)
        for method in line.needs
    ]

    assert len(asked) > 200
    assert [one for one in asked if outcome(send("owner", *one)) != "not found"] == []
