"""Rows that point at failures, and the failures and functions themselves, through the API."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from risk import limits
from risk.core import text_size
from risk.core.errors import Conflict
from risk.documents import reader
from risk.models import Change, Failure, FailureMode
from risk.projects.services import projects
from risk.revisions.services import copies, document_loader, revisions
from risk.rows.services import items, rows
from risk.structure.services import failures, functions
from tests.documents import whole
from tests.structure import pump
from tests.structure.pump import links, texts
from tests.support import add_row, api_client, fresh, url, work


@pytest.fixture
def net(cast):
    return pump.build(cast.owner)


def patch(api, route, thing, **values):
    return api.patch(url(f"api:{route}-detail", thing.project_id, thing), values)


def test_a_row_takes_its_texts_and_its_place_from_its_failures(api, project, net):
    sent = {"mode_failure": net.leaks.pk, "cause_failure": net.worn.pk, "cause_strength": "high"}

    row = api.post(url("api:failure-mode-list", project), sent).json()

    assert (row["name"], row["cause"], row["function"]) == ("Seal leaks", "Lip is worn", "Keep the oil in")
    assert (row["item"], row["mode_function"]) == (net.seal, net.sealing.pk)
    assert (row["cause_strength"], row["effect_strength"], row["effect_failure"]) == (0.85, 1, None)


def test_a_row_with_no_mode_still_needs_a_name(api, project):
    assert "name" in api.post(url("api:failure-mode-list", project), {"cause": "Wear"}).json()["fields"]


def test_rewording_a_failure_changes_it_in_every_row_and_in_a_deleted_one(api, cast, project, net):
    gone = add_row(cast.owner, mode_failure=net.leaks)
    rows.delete(cast.owner, [gone.pk])

    assert patch(api, "failure", net.leaks, text="Seal weeps").status_code == 200

    rows.restore(cast.owner, [gone.pk], into_mode=True)
    assert (texts(net.upper)[2], texts(net.lower)[1], texts(gone)[1]) == ("Seal weeps",) * 3
    assert links(net.upper)[2] == links(net.lower)[1] == links(gone)[1] == net.leaks
    assert net.upper.changes.latest("pk").after == {"cause": "Seal weeps"}
    assert fresh(cast.owner).project.text_bytes == text_size.of_project(project)


def test_a_program_that_knows_no_links_changes_one_row_alone(api, net):
    read = api.get(url("api:failure-mode-detail", net.lower.project_id, net.lower)).json()

    patch(api, "failure-mode", net.lower, **read | {"name": "Seal drips"})

    assert texts(net.lower) == ("Pump loses oil", "Seal drips", "Lip is worn")
    assert links(net.lower) == (net.loses, None, net.worn)
    assert (texts(net.upper)[2], links(net.upper)[2]) == ("Seal leaks", net.leaks)


@pytest.mark.parametrize("second", [{}, {"name": "Seal weeps"}, {"cause": "Grit"}])
def test_such_a_program_can_send_the_row_that_it_read_again(api, net, second):
    read = api.get(url("api:failure-mode-detail", net.lower.project_id, net.lower)).json() | {"name": "Seal drips"}
    read["version"] = patch(api, "failure-mode", net.lower, **read).json()["version"]

    patch(api, "failure-mode", net.lower, **read | second)

    assert texts(net.lower)[1:] == (second.get("name", "Seal drips"), second.get("cause", "Lip is worn"))
    assert links(net.lower)[1] is None
    assert patch(api, "failure-mode", net.lower, mode_failure=net.leaks.pk).json()["name"] == "Seal leaks"


def test_a_row_sent_back_as_it_was_read_changes_nothing(api, net):
    read, count = (
        api.get(url("api:failure-mode-detail", net.lower.project_id, net.lower)).json(),
        Change.objects.count(),
    )

    assert patch(api, "failure-mode", net.lower, **read).json() == read
    assert Change.objects.count() == count


def test_a_row_sent_back_with_another_link_takes_that_wording(api, net):
    read = api.get(url("api:failure-mode-detail", net.lower.project_id, net.lower)).json()

    assert (
        patch(api, "failure-mode", net.lower, **read | {"effect_failure": net.seizes.pk}).json()["effect"]
        == "Engine seizes"
    )


def test_a_program_that_knows_no_links_can_copy_a_row_even_to_another_project(api, cast, project, net):
    read = api.get(url("api:failure-mode-detail", project, net.lower)).json()
    other = projects.create(cast.owner.user, {"name": "Other"}).project

    here = api.post(url("api:failure-mode-list", project), read | {"cause": "Grit"}).json()
    there = api.post(url("api:failure-mode-list", other), read | {"item": None}).json()

    assert (here["cause"], here["cause_failure"], here["mode_failure"]) == ("Grit", None, net.leaks.pk)
    assert (there["name"], there["mode_failure"]) == ("Seal leaks", None)


@pytest.mark.parametrize("strength", [1.01, -0.1, "1e400", "nan", "strongish", True, [0.5], 10**400, "\0"])
def test_a_strength_outside_0_to_1_is_refused(api, net, strength):
    answer = patch(api, "failure-mode", net.lower, cause="Other", effect_strength=strength)

    assert answer.status_code == 400
    assert "Give a number from 0 to 1" in answer.json()["fields"]["effect_strength"][0]
    assert texts(net.lower)[2] == "Lip is worn"


@pytest.mark.parametrize(
    ("typed", "strength"),
    [("VL", 0.15), ("low", 0.35), ("m", 0.6), ("High", 0.85), ("very  high", 1), ("0,4", 0.4), ("25%", 0.25), (0, 0)],
)
def test_a_strength_is_a_number_or_a_terms_peak(api, net, typed, strength):
    assert patch(api, "failure-mode", net.lower, cause_strength=typed).json()["cause_strength"] == strength


@pytest.mark.parametrize("link", ["cause_failure", "effect_failure"])
def test_a_failure_is_not_its_own_cause_or_effect(api, project, net, link):
    new = api.post(url("api:failure-mode-list", project), {"mode_failure": net.worn.pk, link: net.worn.pk})
    changed = patch(api, "failure-mode", net.lower, **{link: net.leaks.pk})
    turned = patch(api, "failure-mode", net.lower, mode_failure=getattr(net.lower, link).pk)

    assert [list(answer.json()["fields"]) for answer in (new, changed, turned)] == [[link], [link], ["mode_failure"]]
    assert "its own cause or effect" in new.json()["detail"]
    assert (project.failure_modes.count(), links(net.lower)) == (2, (net.loses, net.leaks, net.worn))


def test_nothing_links_into_another_project(api, cast, project, net):
    other = pump.build(projects.create(cast.owner.user, {"name": "Other"}))
    before = Change.objects.count()
    tries = [
        *((f"{role}_failure", "failure-mode", net.lower, other.worn.pk) for role in ("cause", "mode", "effect")),
        ("mode_function", "failure-mode", net.lower, other.sealing.pk),
        ("item", "failure", net.worn, other.lip),
        ("function", "failure", net.worn, other.sealing.pk),
        ("item", "function", net.sealing, other.lip),
        ("serves", "function", net.sealing, [other.sealing.pk]),
    ]

    for field, route, thing, value in tries:
        assert "This project has no" in patch(api, route, thing, **{field: value}).json()["fields"][field][0]
    linked = api.post(url("api:failure-links", project), {"cause": other.worn.pk, "effect": net.leaks.pk})
    assert "cause" in linked.json()["fields"]
    assert Change.objects.count() == before


def test_one_wording_is_one_failure_in_one_place(api, project, net):
    address = url("api:failure-list", project)

    twin = api.post(address, [{"item": net.seal, "text": "Lip is worn"}, {"item": net.lip, "text": "lip  is WORN"}])

    assert "already" in twin.json()["fields"]["1.text"][0]
    assert api.post(address, {"item": net.seal, "text": "Lip is worn"}).json()["number"] == 5
    assert "already" in patch(api, "failure", net.worn, item=net.seal).json()["detail"]
    assert "text" in api.post(address, {"item": net.seal, "text": " "}).json()["fields"]


def test_a_failure_is_on_its_functions_item(api, project, net):
    refused = api.post(url("api:failure-list", project), {"item": net.lip, "function": net.sealing.pk, "text": "Tears"})

    assert "another item" in refused.json()["fields"]["function"][0]
    assert patch(api, "failure", net.worn, function=net.sealing.pk).json()["item"] == net.seal
    assert patch(api, "failure", net.leaks, item=net.pump).json()["function"] is None
    net.lower.refresh_from_db()
    assert (net.lower.item_id, net.lower.mode_function, net.lower.function) == (net.pump, None, "Keep the oil in")


def test_two_rewordings_clash(api, net):
    patch(api, "failure", net.leaks, text="Seal weeps", version=1)

    answer = patch(api, "failure", net.leaks, text="Seal drips", version=1)

    assert (answer.status_code, answer.json()["conflicts"][0]["theirs"]) == (409, "Seal weeps")
    assert texts(net.lower)[1] == "Seal weeps"


def test_deleting_a_failure_says_first_what_depends_on_it(api, project, net):
    address = url("api:failure-detail", project, net.leaks)

    refusal = api.delete(address).json()

    assert refusal["dependents"]["failure_modes"] == [net.upper.pk, net.lower.pk]
    assert "2 rows point at it" in refusal["detail"]
    assert "#1, #2" in refusal["detail"]
    assert api.delete(f"{address}?detach=true").status_code == 204
    assert (texts(net.lower)[1], links(net.lower)) == ("Seal leaks", (net.loses, None, net.worn))


def test_a_number_is_never_used_again(api, cast, project, net):
    failures.delete(cast.owner, net.worn.pk, detach=True)
    moved = whole.imported(cast.outsider, whole.exported(cast.owner))
    copy = copies.start(fresh(cast.owner), copies.CopyOptions("Copy"))

    assert [failures.create(by, [{"text": "New"}])[0].number for by in (cast.owner, moved, copy)] == [5, 5, 5]
    assert moved.project.uid == project.uid != copy.project.uid


def test_merging_gives_the_rows_the_other_failure(api, cast, project, net):
    [twin] = failures.create(cast.owner, [{"item": net.lip, "text": "Worn lip"}])

    assert api.post(url("api:failure-merge", project, net.worn), {"into": twin.pk}).json()["id"] == twin.pk
    assert (texts(net.lower)[2], links(net.lower)[2]) == ("Worn lip", twin)
    assert not Failure.objects.filter(pk=net.worn.pk).exists()
    refused = api.post(url("api:failure-merge", project, twin), {"into": net.leaks.pk})
    assert "Row #2 links the two" in refused.json()["detail"]


def test_a_function_serves_only_those_above(api, cast, project, net):
    above, below = functions.create(
        cast.owner, [{"item": net.pump, "text": "Move oil"}, {"item": net.lip, "text": "Grip"}]
    )

    assert patch(api, "function", net.sealing, serves=[above.pk], version=1).json()["serves"] == [above.pk]
    assert "no function of a level above" in patch(api, "function", net.sealing, serves=[below.pk]).json()["detail"]
    assert "itself" in patch(api, "function", net.sealing, serves=[net.sealing.pk]).json()["detail"]
    assert patch(api, "function", net.sealing, serves=[], version=1).status_code == 409


def test_a_function_takes_its_rows_and_failures_along(api, project, net):
    patch(api, "function", net.sealing, text="Hold the oil", item=net.pump)

    assert FailureMode.objects.values_list("function", "item").get(pk=net.lower.pk) == ("Hold the oil", net.pump)
    assert Failure.objects.get(pk=net.leaks.pk).item_id == net.pump
    address = url("api:function-detail", project, net.sealing)
    assert api.delete(address).json()["dependents"]["failures"] == [net.leaks.pk]
    assert api.delete(f"{address}?detach=true").status_code == 204
    assert FailureMode.objects.values_list("function", "mode_function").get(pk=net.lower.pk) == ("Hold the oil", None)


def test_deleting_an_item_keeps_its_functions_and_failures(cast, project, net):
    items.delete(cast.owner, project.items.get(pk=net.seal))

    assert (project.functions.get().item, links(net.lower)[1].item) == (None, None)
    assert project.changes.get(entity="failure", verb="changed").before == {"item": "Seal"}


def test_an_experts_proposal_may_point_at_failures_and_is_no_link_until_accepted(api, cast, project, net):
    sent = {"mode_failure": net.worn.pk, "effect_failure": net.seizes.pk}
    proposal = api_client(cast.expert).post(url("api:failure-mode-list", project), sent).json()
    count = api.get(url("api:failure-links", project)).json()["count"]

    rows.accept(cast.owner, [proposal["id"]])

    assert (count, api.get(url("api:failure-links", project)).json()["count"]) == (3, 4)


def test_past_the_limit_no_failure_is_stored(api, project, net, monkeypatch):
    monkeypatch.setattr(limits, "NET_RECORDS", 5)

    answer = api.post(url("api:failure-list", project), [{"text": "One"}, {"text": "Two"}])

    assert "at most 5 functions, and as many failures" in answer.json()["detail"]
    assert project.failures.count() == 4


def test_a_text_edited_in_a_json_file_detaches_its_cell(cast, net):
    data = whole.parsed(cast.owner)
    data["failure_modes"][1]["cause"] = "Grit"

    row = whole.imported(cast.outsider, data).project.failure_modes.get(number=2)

    assert (row.cause, row.cause_failure, row.mode_failure.text, row.cause_strength) == (
        "Grit",
        None,
        "Seal leaks",
        0.6,
    )


def test_a_failure_moved_in_a_json_file_leaves_its_function(cast, net):
    data = whole.parsed(cast.owner)
    data["failures"][2]["item"] = net.lip

    failure = whole.imported(cast.outsider, data).project.failures.get(number=3)

    assert (failure.item.name, failure.function) == ("Lip", None)


def test_a_json_file_does_not_go_into_a_project_that_has_just_got_a_net(cast, net):
    document, owner = reader.read(whole.exported(cast.owner)), projects.create(cast.outsider, {"name": "New"})
    failures.create(fresh(owner), [{"text": "Leak"}])

    with pytest.raises(Conflict, match="not empty"):
        document_loader.load_document(owner, document)


def test_a_wording_of_many_rows_can_be_shortened_in_a_full_project(cast, net, monkeypatch):
    monkeypatch.setattr(limits, "PROJECT_TEXT_BYTES", fresh(cast.owner).project.text_bytes)
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 10)

    assert failures.update(cast.owner, net.leaks.pk, {"text": "Seal leak"}).text == "Seal leak"


@pytest.mark.parametrize("deed", ["delete", "merge", "move", "reword"])
def test_more_rows_of_a_failure_take_no_more_queries(cast, net, deed):
    def asked(count):
        [own] = functions.create(cast.owner, [{"item": net.seal, "text": f"Hold {count}"}])
        [mode] = failures.create(cast.owner, [{"function": own, "text": "Slips"}])
        rows.create(cast.owner, [{"mode_failure": mode}] * count)
        with CaptureQueriesContext(connection) as queries:
            if deed == "move":
                functions.update(cast.owner, own.pk, {"item": net.lip})
            elif deed == "reword":
                failures.update(cast.owner, mode.pk, {"text": "Slides"})
            elif deed == "merge":
                failures.merge(cast.owner, mode.pk, net.worn.pk)
            else:
                functions.delete(cast.owner, own.pk, detach=True)
                failures.delete(cast.owner, mode.pk, detach=True)
        return len(queries)

    assert asked(2) == asked(6)


def test_a_failure_that_is_deleted_as_its_edit_ends_is_not_found(api, net, monkeypatch):
    monkeypatch.setattr(failures, "update", lambda by, pk, *_edit: failures.delete(by, pk, detach=True))

    assert patch(api, "failure", net.worn, text="Lip is torn").status_code == 404


def test_a_comparison_tells_a_rewording_once_and_a_lost_link(api, cast, project, net):
    frozen = revisions.freeze(cast.owner, {"label": "A"})
    failures.update(cast.owner, net.seizes.pk, {"text": "Engine stops"})
    failures.delete(cast.owner, net.worn.pk, detach=True)
    work()

    compared = api.get(url("api:revision-compare", project, frozen)).json()

    assert [(one["label"], one["before"], one["after"]) for one in compared["items"]] == [
        ("F1 Engine stops: Wording", "Engine seizes", "Engine stops"),
        ("Failure removed", "F4 Lip is worn (Item: Pump › Seal › Lip)", ""),
    ]
    told = {(one["field"], one["before"], one["after"]) for row in compared["results"] for one in row["changes"]}
    assert told == {("effect", "Engine seizes", "Engine stops"), ("cause_failure", "F4", "")}
