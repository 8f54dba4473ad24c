"""Reviewing, building and undoing a net, while others go on working."""

import random

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from risk.columns import LINKS
from risk.core import job_queue, text_size
from risk.core.errors import Conflict
from risk.imports.services import confirming, undoing, uploads
from risk.projects.services import projects
from risk.rows.services import items, rows
from risk.structure.services import failures, functions, net_builds
from tests.structure.flat_sheets import PUMP, add, build, contents, matches, propose, reread
from tests.support import MARKUP, fresh, url, work


def edit(cast, row, **values):
    rows.update(cast.facilitator, [rows.Edit(row.pk, values)])


@pytest.mark.services
def test_undoing_restores_texts_and_links_exactly(cast):
    add(cast.owner, *PUMP)
    build(cast.owner)
    add(cast.owner, "Pump > Seal > Lip | Hug the shaft | SEAL LEAKS. | Lip is worn |", PUMP[2].replace("ero", "erro"))
    before, proposal = contents(cast.project), propose(cast.owner)
    net_builds.choose_all(cast.owner, proposal.pk, "similar", join=True)
    built = net_builds.apply(cast.owner, proposal.pk).built
    assert (built["reworded"], built["function_links"]) == (2, 1)

    undone = net_builds.undo(cast.owner, proposal.pk).undone

    assert contents(cast.project) == before
    assert (undone["cells"], undone["rows_kept"], undone["failures_kept"]) == (built["cells"], 0, 0)
    assert fresh(cast.owner).project.text_bytes == text_size.of_project(cast.project)


def test_undoing_keeps_and_reports_what_was_edited_since(cast):
    added = add(cast.owner, *PUMP)
    done = build(cast.owner)
    pump, seal, impeller = reread(*added)
    failures.update(cast.owner, pump.effect_failure_id, {"text": "Engine seizes"})
    functions.update(cast.owner, pump.mode_function_id, {"requirement": "40 l/min"})
    edit(cast, seal, cause_strength=0.5)
    rows.delete(cast.owner, [impeller.pk])

    undone = net_builds.undo(cast.owner, done.pk).undone

    pump, seal, impeller = reread(*added)
    assert (pump.effect_failure.text, pump.mode_failure, pump.cause_failure) == ("Engine seizes", None, None)
    assert (seal.cause_failure.text, seal.mode_failure.text, seal.effect_failure) == ("Lip is worn", "Seal leaks", None)
    assert (impeller.name, impeller.mode_failure) == ("Vanes erode", None)
    assert undone == {"cells": 8, "rows_kept": 2, "first_rows_kept": [1, 2], "functions_kept": 2, "failures_kept": 3}


def test_undoing_gives_no_row_its_own_mode_back_as_its_cause(cast):
    [upper] = add(cast.owner, PUMP[0])
    build(cast.owner)
    left = reread(upper)[0].cause_failure
    add(cast.owner, PUMP[1])
    second = build(cast.owner)
    edit(cast, upper, mode_failure=left)

    undone = net_builds.undo(cast.owner, second.pk).undone

    [upper] = reread(upper)
    assert (upper.mode_failure, upper.cause_failure.item.name) == (left, "Seal")
    assert undone["first_rows_kept"] == [upper.number]


def test_undoing_keeps_what_someone_has_said_a_function_serves(cast):
    added = add(cast.owner, *PUMP)
    done = build(cast.owner)
    pump, seal, _impeller = reread(*added)
    [other] = functions.create(cast.owner, [{"text": "Stay dry"}])
    functions.update(cast.owner, seal.mode_function_id, {"serves": [pump.mode_function_id, other.pk]})

    net_builds.undo(cast.owner, done.pk)

    assert [link.lower for link in cast.project.function_links.all()] == [seal.mode_function] * 2


def test_undoing_keeps_a_failure_that_another_project_has_as_its_source(cast):
    [row] = add(cast.owner, PUMP[0])
    done, other = build(cast.owner), projects.create(cast.outsider, {"name": "Assembly"})
    [mode] = [one.mode_failure for one in reread(row)]
    failures.create(other, [{"text": "Pump is weak"}])
    other.project.failures.update(source_project=cast.project.uid, source_number=mode.number)

    assert net_builds.undo(cast.owner, done.pk).undone["failures_kept"] == 1
    assert cast.project.failures.get() == mode


def test_rows_changed_during_the_review_are_left_alone_and_counted(cast, pages):
    added = add(cast.owner, *PUMP, "Tank | | | Cracks |", "Hose | | | Bursts |")
    proposal = propose(cast.owner)
    edit(cast, added[2], cause="Grit")
    edit(cast, added[3], detection_control="Dye test")
    rows.delete(cast.owner, [added[4].pk])
    add(cast.owner, "Fan | | | Stalls |")
    assert "Propose again" in pages.get(url("build_net", cast.project)).text

    built = net_builds.apply(cast.owner, proposal.pk).built

    assert (built["rows"], built["rows_changed"]) == (3, 2)
    assert [row.number for row in cast.project.failure_modes.filter(mode_failure=None)] == [3, 5, 6]
    assert not cast.project.failures.filter(text__in=["Cavitation", "Grit", "Bursts"]).exists()


def test_a_row_is_not_linked_to_what_has_changed_during_the_review(cast):
    added = add(
        cast.owner, *PUMP[:2], "Tank | | Car stops | Cracks |", "Fan > Hub | | Noise | Wobbles |", "A | | | B |"
    )
    [effect] = failures.create(cast.owner, [{"text": "Car stops"}])
    proposal = propose(cast.owner)
    edit(cast, added[1], name="Seal melts")
    failures.update(cast.owner, effect.pk, {"text": "Car rolls"})
    items.delete(cast.owner, added[3].item.parent)

    assert net_builds.apply(cast.owner, proposal.pk).built["rows_changed"] == 4
    assert [str(row.effect_failure or "") for row in reread(*added)] == [""] * 5


def test_each_step_happens_once_and_in_its_turn(cast):
    add(cast.owner, *PUMP)
    replaced, first = propose(cast.owner), build(cast.facilitator)
    add(cast.owner, "Fan | | | Stalls |")
    second = build(cast.owner)

    for step, which, said in (
        (net_builds.apply, replaced, "replaced by a newer one"),
        (net_builds.apply, first, "built already"),
        (net_builds.discard, first, "built already"),
        (net_builds.undo, first, "Undo that first"),
        (net_builds.apply, propose(cast.owner), "nothing to link"),
    ):
        with pytest.raises(Conflict, match=said):
            step(cast.owner, which.pk)
    net_builds.undo(cast.owner, second.pk)
    net_builds.undo(cast.owner, first.pk)
    with pytest.raises(Conflict, match="undone already"):
        net_builds.undo(cast.owner, first.pk)
    assert not fresh(cast.owner).project.has_net


def test_an_import_can_be_undone_after_its_net_is(cast):
    sheet = SimpleUploadedFile("pump.csv", b"Failure mode,Effect,S,O,D\nShaft cracks,Pump stops,8,4,6\n")
    upload = confirming.confirm(uploads.receive(cast.owner.user, cast.owner, sheet, {}), cast.owner)
    net_builds.undo(cast.owner, build(cast.owner).pk)

    assert undoing.undo(upload, cast.owner).undone["rows_deleted"] == 1


@pytest.mark.services
def test_a_large_project_goes_through_jobs_that_can_be_stopped(cast, api, pages, monkeypatch):
    monkeypatch.setattr(net_builds, "QUICK_READS", 2)
    monkeypatch.setattr(net_builds, "QUICK_WRITES", 2)
    add(cast.owner, *PUMP)
    before, started = contents(cast.project), api.post(url("api:net-build-list", cast.project)).json()
    address = url("api:net-build-detail", cast.project, started["id"])

    def after_work():
        work()
        return api.get(address).json()["status"]

    assert (started["status"], after_work()) == ("proposing", "proposed")
    stopped = api.post(f"{address}apply/").json()["job"]
    assert api.post(f"{address}choose/", {"id": 0, "chosen": None}, format="json").status_code == 409
    assert "data-job" in pages.get(url("build_net", cast.project)).text
    job_queue.cancel(cast.owner, cast.project.jobs.get(pk=stopped))
    assert (after_work(), contents(cast.project)) == ("proposed", before)
    assert "owner cancelled this" in pages.get(url("build_net", cast.project)).text
    assert (api.post(f"{address}apply/").json()["status"], after_work()) == ("building", "built")
    assert cast.project.changes.first().door == "api"
    assert (api.post(f"{address}undo/").json()["status"], after_work()) == ("undoing", "undone")
    assert contents(cast.project) == before


def test_the_api_lists_matches_and_takes_choices(cast, api):
    added = add(cast.owner, *PUMP)
    address = url("api:net-build-detail", cast.project, api.post(url("api:net-build-list", cast.project)).json()["id"])
    cause, effect = api.get(f"{address}matches/?kind=equal").json()["results"]
    assert (effect["row_count"], effect["first_rows"]) == (2, [added[1].pk, added[2].pk])
    assert cause["targets"] == [
        {"text": "Seal leaks", "item": "Pump › Seal", "function": "Keep coolant in", "is_mode": True}
    ]

    for faulty, field in (({"id": 2, "chosen": 0}, "id"), ({"id": 0, "chosen": 1}, "chosen")):
        refused = api.post(f"{address}choose/", [{"id": 1, "chosen": None}, faulty], format="json")
        assert (refused.status_code, list(refused.json()["fields"])) == (400, [field])
    api.post(f"{address}choose/", {"id": 0, "chosen": None}, format="json")

    assert [match["chosen"] for match in api.get(f"{address}matches/").json()["results"]] == [None, 0]
    assert api.post(f"{address}apply/").json()["built"]["failures"] == 7


def test_turning_a_page_of_the_review_keeps_its_choices(cast, pages):
    add(cast.owner, *(f"Pump | | | Runs dry | {MARKUP} {number}" for number in range(27)))
    add(cast.owner, *(f"Pump > Seal | | | {MARKUP} {number} |" for number in range(27)))
    address = url("build_net", cast.project)
    first = pages.post(address, {"do": "propose"}, follow=True)
    form = {"build": first.context["build"].pk}
    assert MARKUP not in first.text

    ticks = {f"match-{match}": 0 for match in range(1, 25)}
    second = pages.post(address, form | ticks | {"shown": range(25), "do": "turn equal 2"}, follow=True)
    assert "26–27 of 27, with 26 saved as ticked" in second.text
    built = pages.post(address, form | {"shown": [25, 26], "match-26": 0, "do": "build"}, follow=True)

    assert "The net was built" in built.text
    assert [row.number for row in cast.project.failure_modes.filter(cause_failure__item__name="Pump")] == [1, 26]
    assert "built the net from the rows" in pages.get(url("history", cast.project)).text
    assert "has been built already" in pages.post(address, form | {"do": "build"}, follow=True).text
    assert "Undone on" in pages.post(address, form | {"do": "undo"}, follow=True).text


@pytest.mark.parametrize("rounds", [6, pytest.param(300, marks=pytest.mark.long)])
def test_any_choices_give_a_sound_net_that_can_be_undone(cast, rounds):
    places = ("", "Car", "Car > Pump", "Car > Pump > Seal", "Car > Hose", "Tank")
    tasks = ("", "Move coolant", "move coolant", "Move coolent", "Stay tight")
    texts = ("", "-", "Leak", "leak.", "Leaks", "Pump stalls", "Pump stals", "The pump stalls", "Coolant level drops")
    for seed in range(rounds):
        draw, owner = random.Random(seed), projects.create(cast.owner.user, {"name": "Car"})
        for _again in range(2):
            lines = ([draw.choice(places), draw.choice(tasks), *draw.choices(texts, k=3)] for _row in range(8))
            add(owner, *map("|".join, lines))
            proposal, before = propose(owner), contents(owner.project)
            choices = [draw.choice([None, *range(len(match[3]))]) for match in matches(proposal)]
            net_builds.choose(owner, proposal.pk, dict(enumerate(choices)))
            assert net_builds.apply(owner, proposal.pk).built["rows_changed"] == 0, seed
        for row in owner.project.failure_modes.select_related(*LINKS.values()):
            linked = {text: getattr(row, link) for text, link in LINKS.items() if getattr(row, link)}
            assert all(getattr(row, text) == record.text for text, record in linked.items()), seed
            assert row.item_id == linked.get("name", row).item_id, seed
        net_builds.undo(owner, proposal.pk)
        assert contents(owner.project) == before, seed
