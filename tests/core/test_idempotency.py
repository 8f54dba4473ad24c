"""A command that is sent again with its key is carried out once, by every door."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.utils import timezone
from knox.models import AuthToken

from risk.accounts.services import members
from risk.core import idempotency
from risk.models import Receipt
from risk.projects.services import deletion
from risk.rows.api import items as items_api
from risk.web import replay
from tests.support import Cast, add_row, api_client, page_client, url

KEY = {"Idempotency-Key": "7c1e0a52-first"}

pytestmark = pytest.mark.services


def counts():
    stored = [model for model in apps.get_app_config("risk").get_models() if model is not Receipt]
    return {model.__name__: model.objects.count() for model in stored}


def sheet():
    return SimpleUploadedFile("pump.csv", b"Failure mode,S,O,D\nImpeller cracks,9,2,4\n")


def add_item(client, project, name="Valve", headers=KEY):
    return client.post(url("api:item-list", project), {"name": name}, headers=headers)


# For each route: whether its address holds the project, and its body.
API = {
    "project-list": (False, lambda row: {"name": "Fan"}),
    "project-example": (False, lambda row: {"example": "drilling"}),
    "project-from-file": (False, lambda row: {"file": sheet()}),
    "token-list": (False, lambda row: {"name": "Script"}),
    "item-list": (True, lambda row: {"name": "Valve"}),
    "failure-mode-list": (True, lambda row: [{"name": "Shaft breaks"}]),
    "worksheet": (True, lambda row: {"add": [{"rows": [-1]}]}),
    "assessment-list": (True, lambda row: {"failure_mode": row.pk, "severity": 3}),
    "action-list": (True, lambda row: {"failure_mode": row.pk, "description": "Harden the lip"}),
    "comment-list": (True, lambda row: {"failure_mode": row.pk, "text": "Seen twice"}),
    "member-list": (True, lambda row: {"name": "Supplier's engineer"}),
    "invitation-list": (True, lambda row: {"role": "expert"}),
    "import-list": (True, lambda row: {"file": sheet()}),
    "revision-list": (True, lambda row: {"label": "A"}),
    "copy-list": (True, lambda row: {"name": "Pump B"}),
    "how-sure-list": (True, lambda row: {}),
    "workshop-list": (True, lambda row: {"title": "Monday"}),
}
PAGES = {
    "new_project": (False, lambda row: {"name": "Fan", "kind": "design"}),
    "import_new": (False, lambda row: {"file": sheet()}),
    "imports": (True, lambda row: {"file": sheet()}),
    "propose": (True, lambda row: {"name": "Shaft breaks"}),
    "revisions": (True, lambda row: {"label": "A"}),
}


def sent_twice(send):
    before = counts()
    first = send()
    after_first = counts()
    again = send()
    assert first.status_code < 400, first.content
    assert before != after_first == counts()
    assert (again.status_code, again.content) == (first.status_code, first.content)
    assert again.get("Location") == first.get("Location")
    assert ("Idempotent-Replayed" in first, again["Idempotent-Replayed"]) == (False, "true")


@pytest.mark.parametrize("name", API)
def test_a_route_creates_once(cast, api, name):
    row, (has_project, body) = add_row(cast.owner, levels=(8, 4, 6)), API[name]
    address = url(f"api:{name}", *[cast.project] * has_project)
    kind = "multipart" if "file" in body(row) else "json"

    sent_twice(lambda: api.post(address, body(row), format=kind, headers=KEY))


@pytest.mark.parametrize("name", PAGES)
def test_a_form_creates_once(cast, pages, name):
    row, (has_project, body) = add_row(cast.owner, levels=(8, 4, 6)), PAGES[name]

    sent_twice(lambda: pages.post(url(name, *[cast.project] * has_project), body(row) | {"idempotency_key": "one"}))


def test_a_late_copy_of_an_edit_does_not_undo_the_next_edit(cast, api):
    row = add_row(cast.owner, cause="Wear")
    address = url("api:failure-mode-detail", cast.project, row)
    api.patch(address, {"cause": "Wear"}, headers=KEY)
    api.patch(address, {"cause": "Heat"})

    api.patch(address, {"cause": "Wear"}, headers=KEY)

    assert api.get(address).json()["cause"] == "Heat"


def test_a_key_serves_one_request(api, project):
    add_item(api, project)

    answer = add_item(api, project, "Shaft")

    assert (answer.status_code, answer.json()["code"], project.items.count()) == (422, "key_reused", 1)


def test_a_refusal_does_not_use_the_key_up(api, project):
    assert add_item(api, project, "").status_code == 400
    assert add_item(api, project).status_code == 201


@pytest.mark.parametrize("key", ["", "two words", "x" * 256, "clé"])
def test_a_malformed_key_is_refused_by_name(api, project, key):
    answer = add_item(api, project, headers={"Idempotency-Key": key})

    assert (answer.status_code, list(answer.json()["fields"]), project.items.count()) == (400, ["Idempotency-Key"], 0)


def test_each_account_has_its_own_keys(cast, api, project):
    add_item(api, project)

    assert add_item(api_client(cast.facilitator), project, "Shaft").status_code == 201


def test_an_answer_is_not_given_again_once_access_has_ended(cast, project):
    leaver, revoked = api_client(cast.facilitator), api_client(cast.owner)
    add_item(leaver, project)
    add_item(revoked, project, "Shaft")
    members.remove(cast.owner, cast.facilitator.pk)
    AuthToken.objects.filter(user=cast.owner.user).delete()

    assert (add_item(leaver, project).status_code, add_item(revoked, project, "Shaft").status_code) == (404, 401)


def test_the_database_holds_neither_the_key_nor_a_readable_answer(api, project, monkeypatch):
    monkeypatch.setattr(replay.zlib, "compress", lambda data, level: data)
    add_item(api, project)

    receipt = Receipt.objects.values().get()
    stored = str(receipt | {"answer": replay.base64.urlsafe_b64decode(bytes(receipt["answer"]))})

    assert "Valve" not in stored
    assert KEY["Idempotency-Key"] not in stored


def test_a_failure_after_the_work_was_stored_is_never_tried_again(api, project, monkeypatch):
    api.raise_request_exception = False
    with monkeypatch.context() as patch:
        patch.setattr(items_api, "Response", None)
        assert add_item(api, project).status_code == 500

    answer = add_item(api, project)

    assert (answer.status_code, answer.json()["code"], project.items.count()) == (409, "already_done", 1)


def test_an_answer_that_never_comes_is_first_awaited_and_then_given_up(api, project, monkeypatch):
    monkeypatch.setattr(replay, "WAIT_SECONDS", 0)
    add_item(api, project)
    Receipt.objects.update(answer=None)

    waiting = add_item(api, project)
    Receipt.objects.update(created_at=timezone.now() - timedelta(minutes=2))

    assert (waiting.json()["code"], waiting["Retry-After"]) == ("in_progress", "1")
    assert (add_item(api, project).json()["code"], project.items.count()) == ("already_done", 1)


def test_two_copies_at_once_are_carried_out_once(transactional_db, monkeypatch):
    cast, both = Cast.create(), Barrier(2, timeout=60)
    clients = [api_client(cast.owner), api_client(cast.owner)]
    current_command = idempotency.current_command
    # Each has then looked for a receipt, and found none.
    monkeypatch.setattr(idempotency, "current_command", lambda command: (both.wait(), current_command(command))[1])
    monkeypatch.setattr(replay, "WAIT_SECONDS", 60)

    def send(client):
        try:
            return client.post(url("api:failure-mode-list", cast.project), {"name": "Leak"}, headers=KEY)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        answers = list(pool.map(send, clients))

    row = cast.project.failure_modes.get()
    assert [(answer.status_code, answer.json()["id"]) for answer in answers] == [(201, row.pk)] * 2


def test_a_step_with_a_key_of_its_own_adds_its_rows_once(api, project):
    step = {"key": "a", "add": [{"rows": [-1]}]}
    sent_twice(lambda: api.post(url("api:worksheet", project), step))

    api.post(url("api:worksheet", project), step | {"add": [{"rows": [-1, -2]}]})

    assert project.failure_modes.count() == 3


def test_receipts_go_with_age_and_with_their_project(cast, api, project):
    add_item(api, project)
    Receipt.objects.update(created_at=timezone.now() - timedelta(days=31))
    add_item(api, project, "Shaft", {"Idempotency-Key": "second"})

    idempotency.expire()
    assert Receipt.objects.count() == 1
    deletion.delete(cast.owner, project.name)
    assert Receipt.objects.count() == 0


def test_what_was_typed_under_one_account_is_not_saved_under_another(cast, project):
    def send(mark):
        address, headers = url("api:item-list", project), {"X-Kite-Account": mark}
        return page_client(cast.owner).post(address, {"name": "Valve"}, "application/json", headers=headers)

    assert (send(cast.facilitator.user.browser_mark).json()["code"], project.items.count()) == ("other_account", 0)
    assert send(cast.owner.user.browser_mark).status_code == 201
