"""Nobody sees a vote before the reveal, and a guest reaches one workshop and nothing else."""

import io
import re
import zipfile
from pathlib import Path

import pypdf
import pytest
from django.apps import apps
from django.contrib import admin
from django.db import transaction
from django.urls import reverse
from rest_framework.test import APIClient

from risk.exports.services import KINDS
from risk.models import Role
from risk.models.workshops import SealedVote
from tests.permissions import world as worlds
from tests.permissions.routes import ANYONE
from tests.permissions.table import TABLE
from tests.support import add_member, add_user, api_client, page_client, url, work
from tests.workshops.room import Room
from tests.workshops.test_pages import PANELS

# Ratings that nothing else could produce by chance.
SECRET = ("7.31415", "2.71828", "6.02214")
GUEST_ROUTES = {
    "workshop_seat",
    "workshop_seat_news",
    "api:workshop-live",
    "api:workshop-vote",
    "api:workshop-proposals",
}


@pytest.fixture
def world(cast):
    return worlds.build(cast)


@pytest.fixture
def room(cast, world):
    """The workshop that the permission table's addresses lead to, with its row open."""
    return Room(cast, existing=world["workshop_id"])


def text_of(response):
    """Whatever a reader could get out of it: headers, and what is packed in a workbook or set in a PDF."""
    body = response.getvalue()
    if body.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(body))
        body = b"".join(map(archive.read, archive.namelist()))
    elif body.startswith(b"%PDF"):
        body = "".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(body)).pages).encode()
    return f"{response.headers} {body.decode(errors='replace')}"


def send(client, method, address):
    client.raise_request_exception = False  # An error page is searched like any other.
    with transaction.atomic():
        response = client.generic(method, address)
        transaction.set_rollback(True)
    return response


def signed_in(who):
    """One client for pages and the API."""
    client = api_client(who)
    client.cookies = page_client(who).cookies
    return client


def site_requests(cast, world, room):
    """All but the reveal, which is meant to show the votes, and the schema, which is slow and holds no data."""
    lines = [line for line in TABLE if line.name not in ("api:workshop-reveal", "api:schema")]
    return [
        *((method, worlds.address(line, world)) for line in lines for method in line.needs if method == "GET"),
        *(("POST", worlds.address(line, world)) for line in lines if "workshop" in line.name and "POST" in line.needs),
        *(("GET", url("api:export", cast.project, kind)) for kind in KINDS),
        *(("GET", room.page("workshop_panel", panel)) for panel in PANELS),
        ("GET", f"{url('api:assessment-list', cast.project)}?superseded=true"),
    ]


def admin_requests():
    requests = [("GET", reverse("admin:index"))]
    for model in admin.site._registry:
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        requests.append(("GET", reverse(f"{name}_changelist")))
        for pk in model._default_manager.order_by("-pk").values_list("pk", flat=True)[:2]:
            requests += [("GET", reverse(f"{name}_{page}", args=[pk])) for page in ("change", "delete")]
    return requests


def showing(secrets, client, requests):
    texts = {address: text_of(send(client, method, address)) for method, address in requests}
    return {address for address, text in texts.items() if any(secret in text for secret in secrets)}


@pytest.fixture
def voter(cast, world, room):
    voter = add_member(cast.project, "voter", Role.EXPERT)
    assert room.vote(voter, world["row"], *SECRET).status_code == 200
    work()
    return voter


@pytest.mark.slow
@pytest.mark.parametrize("role", ["owner", "facilitator", "expert", "viewer", "outsider", "guest", "anonymous"])
def test_no_response_holds_an_unrevealed_vote(cast, world, room, voter, role):
    strangers = {"guest": lambda: room.guest("Customer"), "anonymous": APIClient}
    client = strangers[role]() if role in strangers else signed_in(getattr(cast, role))
    secrets = list(SECRET)
    if role in ("expert", "viewer", "outsider"):
        secrets.append(room.workshop.link_token)
    requests = [request for request in site_requests(cast, world, room) if room.workshop.link_token not in request[1]]

    assert showing(secrets, client, requests) == set()


def test_the_site_administration_holds_no_unrevealed_vote(world, room, voter):
    staff = page_client(add_user("staff", is_staff=True, is_superuser=True))
    assert showing([*SECRET, room.workshop.link_token], staff, admin_requests()) == set()

    room.do("reveal")
    assert reverse("admin:risk_assessment_changelist") in showing(SECRET, staff, admin_requests())


@pytest.mark.slow
def test_the_same_search_finds_the_vote_for_its_voter_and_after_the_reveal(cast, world, room, voter):
    own = [("GET", f"{room.address}live/"), ("GET", room.page("workshop_seat"))]
    assert showing(SECRET, signed_in(voter), own) == {address for _method, address in own}

    room.do("reveal")
    work()

    found = showing(SECRET, signed_in(cast.owner), site_requests(cast, world, room))
    assert found >= {
        room.page("workshop_minutes"),
        url("history", cast.project),
        url("api:assessment-list", cast.project),
        url("api:export", cast.project, "json"),
        url("api:export", cast.project, "xlsx"),
    }


def test_what_a_vote_says_changes_nothing_outside_the_ballot_box(world, room, voter):
    """So no score, count or version can give it away, in any form."""

    def tables():
        models = [model for model in apps.get_models() if model._meta.app_label in ("risk", "scoring")]
        return {model: list(model._base_manager.order_by("pk").values()) for model in models}

    before = tables()
    room.vote(voter, world["row"], abstain=True)
    work()
    assert [model for model, stored in tables().items() if stored != before[model]] == [SealedVote]


def test_only_the_ballot_box_touches_sealed_votes():
    root = Path(apps.get_app_config("risk").path)
    naming = {
        path.relative_to(root).as_posix()
        for path in root.rglob("*.py")
        if re.search("(?i)sealedvote", path.read_text())
    }
    assert {name for name in naming if not name.startswith(("migrations/", "models/"))} == {"workshops/ballot_box.py"}


def test_no_export_or_history_holds_the_secrets_of_the_door(cast, world, room):
    secrets = [room.workshop.link_token, room.workshop.code, room.workshop.participants.first().key_digest]
    requests = [("GET", url("api:export", cast.project, kind)) for kind in KINDS]
    assert showing(secrets, signed_in(cast.owner), [*requests, ("GET", url("history", cast.project))]) == set()


def test_a_guest_reaches_their_workshop_and_nothing_else(world, room):
    guest = room.guest("Customer")

    def lets_in(line, method):
        response = send(guest, method, worlds.address(line, world))
        return not (response.status_code == 401 or response.get("Location", "").startswith(reverse("account_login")))

    closed = [(line, method) for line in TABLE for method, needed in line.needs.items() if needed != ANYONE]
    assert {line.name for line, method in closed if lets_in(line, method)} == GUEST_ROUTES
