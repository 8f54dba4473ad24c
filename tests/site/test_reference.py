"""The API's own page lists every route, and what it suggests works."""

import pytest

from risk.site.api import docs
from risk.site.api.contents import CHAPTERS, EXAMPLES
from risk.site.api.docs import Reference, place_of
from tests.support import add_user, api_client, url


def test_every_route_has_one_chapter_and_a_summary(api):
    served = api.get(url("api:schema"), HTTP_ACCEPT="application/json").json()
    operations = {(path, method): one for path, methods in served["paths"].items() for method, one in methods.items()}

    listed = [place_of(route) for chapter in CHAPTERS for route in chapter.routes]
    assert sorted(listed) == sorted(operations)
    assert all(one["summary"] for one in operations.values())
    assert [tag["name"] for tag in served["tags"]][:3] == ["Projects", "Failure modes", "Ratings"]


def test_a_route_is_not_described_by_a_base_class():
    plan = Reference().get_schema(public=True)["paths"]["/api/v1/projects/{project_id}/software-risks/{id}/"]

    assert "membership" not in plan["get"].get("description", "")


def test_the_examples_work_in_turn(db):
    api, ids = api_client(add_user("owner")), {}
    add_user("quality")

    for route, example in EXAMPLES.items():
        path, method = place_of(route)
        path = path.format(project_id=ids.get("projects"), id=ids.get(path.partition("/{id}")[0].rpartition("/")[2]))
        row = {"failure_mode": ids["failure-modes"]} if "failure_mode" in example else {}
        if path.endswith("/agree/"):
            api.post(path.replace("agree", "reveal"))
        answer = getattr(api, method)(path, example | row)
        assert answer.status_code in (200, 201), (route, answer.data)
        ids[path.split("/")[-2]] = answer.data.get("id")


@pytest.mark.parametrize("method", ["post", "patch", "delete"])
def test_a_write_without_the_last_slash_is_refused_rather_than_turned_into_a_read(api, project, method):
    address = url("api:failure-mode-list", project).rstrip("/")

    answer = getattr(api, method)(address, {"name": "Seal leaks"}, follow=True)

    assert (answer.status_code, answer.json()["detail"]) == (400, "End the address with a slash. Nothing was saved.")
    assert api.get(address, follow=True).data["count"] == 0


def test_the_methods_are_paged_like_every_list(api):
    page = api.get(url("api:methods"), {"page_size": 1}).data

    assert (page["count"], page["results"][0]["id"], bool(page["next"])) == (12, "rpn", True)


def test_the_schema_is_worked_out_once_for_each_format(db, client, monkeypatch):
    asked, ways = [], [({}, "*/*"), ({}, "application/json"), ({"lang": "de"}, "*/*")]
    monkeypatch.setattr(docs.SchemaView, "_written", {})
    monkeypatch.setattr(docs.Reference, "get_schema", lambda *args, **kwargs: asked.append(1) or {"run": len(asked)})

    answers = [client.get(url("api:schema"), query, headers={"Accept": kind}) for query, kind in ways * 2]

    assert ["".join(answer.text.split()) for answer in answers] == [
        *("run:1", '{"run":2}', "run:3"),
        *("run:1", '{"run":2}', "run:4"),
    ]
    for name in ("Content-Type", "Content-Disposition"):
        assert [answer[name] for answer in answers[:2]] == [answer[name] for answer in answers[3:5]]
