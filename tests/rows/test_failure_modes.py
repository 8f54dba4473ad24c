import pytest

from risk import limits
from risk.projects.services import projects
from risk.rows.services import items
from tests.support import add_row, api_client, scored, url


@pytest.fixture
def rows_url(project):
    return url("api:failure-mode-list", project)


def listed(api, rows_url, **query):
    return [(row["number"], row["name"]) for row in api.get(rows_url, query).json()["results"]]


def test_a_row_keeps_its_number_wherever_others_are_added(api, rows_url):
    first, _last = api.post(rows_url, [{"name": "First"}, {"name": "Last"}]).json()
    api.post(f"{rows_url}?after={first['id']}", {"name": "Between"})

    assert listed(api, rows_url) == [(1, "First"), (3, "Between"), (2, "Last")]
    assert listed(api, rows_url, q="betw") == [(3, "Between")]


@pytest.mark.parametrize(
    ("fault", "field"),
    [
        ({"name": "x" * 10_001}, "1.name"),
        ({"name": "a\0b"}, "1.name"),
        ({"name": ["list"]}, "1.name"),
        ({"name": " "}, "1.name"),
        ({"efect": "Fire"}, "1.efect"),
        ({"Cause": "Wear"}, "1.Cause"),
        ({"severity": 8}, "1.severity"),
        ({"item": 999_999}, "1.item"),
        ({"item": 10**30}, "1.item"),
        ({"mode_ratio": 1.5}, "1.mode_ratio"),
        ({"mode_ratio": "nan"}, "1.mode_ratio"),
        ({"extra": {"": "text"}}, "1.extra"),
    ],
)
def test_a_list_with_one_bad_row_stores_none(api, rows_url, fault, field):
    response = api.post(rows_url, [{"name": "Sound"}, {"name": "Faulty", **fault}])

    assert (response.status_code, list(response.json()["fields"])) == (400, [field])
    assert listed(api, rows_url) == []


def test_an_item_of_another_project_is_as_unknown_as_any(cast, api, rows_url):
    foreign = items.create(projects.create(cast.owner.user, {"name": "Other"}), {"name": "Motor"})

    assert api.post(rows_url, {"name": "Leak", "item": foreign.pk}).json()["fields"] == {
        "item": [f"This project has no item with the id {foreign.pk}."]
    }


def test_the_row_limit_is_named(api, rows_url, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 2)

    assert api.post(rows_url, [{"name": "Leak"}] * 3).json()["detail"] == "A project holds at most 2 rows."


def test_an_oversized_body_is_refused_by_its_limit(api, rows_url):
    response = api.post(rows_url, {"name": "x" * limits.UPLOAD_BYTES})

    assert (response.status_code, response.json()["code"]) == (413, "too_large")


@pytest.mark.parametrize("body", ["{", "[" * 100_000, "null", '"text"', "[7]", '{"name": NaN}'], ids=range(6))
def test_a_malformed_body_gets_the_one_error_shape(api, rows_url, body):
    response = api.post(rows_url, body, content_type="application/json")

    assert (response.status_code, set(response.json())) == (400, {"code", "detail", "fields"})


def test_edits_to_different_cells_both_succeed(cast, api, project):
    address = url("api:failure-mode-detail", project, add_row(cast.owner))
    api.patch(address, {"effect": "Oil loss", "extra": {"Line": "A"}, "version": 1})

    row = api_client(cast.facilitator).patch(address, {"cause": "Wear", "extra": {"Shift": "B"}, "version": 1}).json()

    assert (row["effect"], row["cause"], row["extra"]) == ("Oil loss", "Wear", {"Line": "A", "Shift": "B"})


@pytest.mark.parametrize(("body", "headers"), [({"version": 1}, {}), ({}, {"If-Match": '"1"'})])
def test_the_second_edit_of_one_cell_is_shown_both_values(cast, api, project, body, headers):
    row = add_row(cast.owner)
    address = url("api:failure-mode-detail", project, row)
    api.patch(address, {"effect": "Oil loss"})

    response = api.patch(address, {"effect": "Fire", "cause": "Wear", **body}, headers=headers)

    assert response.status_code == 409
    assert response.json()["conflicts"] == [
        {"id": row.pk, "field": "effect", "yours": "Fire", "theirs": "Oil loss", "version": 2}
    ]
    assert api.get(address).json()["cause"] == ""


def test_a_deleted_row_leaves_the_ranking_and_returns_with_its_rating(cast, api, project, rows_url):
    row = add_row(cast.owner, levels=(8, 4, 6))
    api.delete(url("api:failure-mode-detail", project, row))
    assert scored(cast.owner, row)["severity"] is None
    assert listed(api, rows_url, state="deleted") == [(1, "Seal leaks")]

    api.post(url("api:failure-mode-restore", project), {"ids": [row.pk]})
    assert scored(cast.owner, row)["severity"] == 8


def test_an_experts_row_waits_as_a_proposal(cast, api, project, rows_url):
    proposal = api_client(cast.expert).post(rows_url, {"name": "Shaft cracks"}).json()
    assert (proposal["state"], listed(api, rows_url)) == ("proposed", [])

    api.post(url("api:failure-mode-accept", project), {"ids": [proposal["id"]]})
    assert listed(api, rows_url) == [(1, "Shaft cracks")]


def test_every_change_of_a_bulk_write_is_in_the_history_which_cannot_be_edited(api, project, rows_url):
    api.post(rows_url, [{"name": "First"}, {"name": "Second"}])
    changes = project.changes.filter(entity="failure_mode")

    assert [(change.actor, change.door, change.after) for change in changes] == [
        ("owner", "api", {"name": "Second"}),
        ("owner", "api", {"name": "First"}),
    ]
    for tamper in (changes.delete, changes[0].delete, changes[0].save, lambda: changes.update(actor="other")):
        with pytest.raises(TypeError):
            tamper()


def test_a_row_that_was_read_can_be_sent_back(api, rows_url):
    row = api.post(rows_url, {"name": "Leak"}).json()

    assert api.patch(f"{rows_url}{row['id']}/", row | {"cause": "Wear", "colour": "red"}).json()["cause"] == "Wear"


@pytest.mark.parametrize(("route", "field"), [("failure-mode", "name"), ("item", "name"), ("action", "description")])
def test_a_stale_delete_is_refused(api, cast, project, route, field):
    body = {field: "First", "failure_mode": add_row(cast.owner).pk}
    address = url(f"api:{route}-detail", project, api.post(url(f"api:{route}-list", project), body).json()["id"])
    api.patch(address, {field: "Second"})

    stale = api.delete(address, headers={"If-Match": '"1"'})

    assert (stale.status_code, stale.json()["code"]) == (409, "stale")
    assert api.delete(address, headers={"If-Match": '"2"'}).status_code == 204
