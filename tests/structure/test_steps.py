"""The seven steps: what is done, and what is missing."""

import pytest

from risk import examples
from risk.projects.services import projects
from risk.revisions.services import revisions
from risk.rows.services import items, rows
from risk.structure.services import failures, functions
from tests.structure.flat_sheets import PUMP, add, build
from tests.support import MARKUP, add_member, add_row, add_user, api_client, page_client, url, work


def steps(member):
    work()
    found = api_client(member).get(url("api:net-step-list", member.project_id)).json()["results"]
    return {step["id"]: (step["state"], {gap["id"]: gap["count"] for gap in step["gaps"]}) for step in found}


def missing(member, gap, field="label"):
    work()
    found = api_client(member).get(url("api:net-step-missing", member.project_id), {"gap": gap}).json()["results"]
    return [entry[field] for entry in found]


def test_the_example_has_its_gaps_and_each_leads_to_a_page(db):
    owner = examples.create("wiper", add_user("reader"))
    found = steps(owner)

    assert found == {
        "planning": ("done", {}),
        "structure": ("done", {}),
        "functions": ("open", {"no_function": 1}),
        "failures": ("open", {"no_cause": 1}),
        "risk": ("open", {"unrated": 1, "severity_differs": 2}),
        "optimisation": ("open", {"no_action": 12, "overdue": 1, "open_actions": 2}),
        "results": ("not_started", {"no_revision": 1}),
    }
    assert missing(owner, "no_function") == ["Wiper system › Washer › Reservoir"]
    assert missing(owner, "severity_differs", "detail") == [
        "Its severity is 7, and it inherits 9 from row #1.",
        "Its severity is 5, and it inherits 7 from row #5.",
    ]
    client = page_client(owner)
    for gap in ("no_function", "no_cause", "overdue", "no_revision"):
        assert client.get(missing(owner, gap, "address")[0]).status_code == 200

    blind = add_member(owner.project, "blind")
    assert steps(blind)["risk"] == ("hidden", {})
    assert missing(blind, "severity_differs") == missing(blind, "unrated") == []
    assert "inherited" not in page_client(blind).get(url("net_steps", owner.project)).text


def test_an_empty_project_has_done_nothing(db):
    owner = projects.create(add_user("alone"), {"name": "Pump", "subject": "Pump"})

    assert [state for state, _gaps in steps(owner).values()] == ["open", *["not_started"] * 6]
    assert steps(owner)["planning"][1] == {"header": 8, "team": 1}


def test_a_flat_project_is_offered_building_the_net(cast, pages):
    add(cast.owner, *PUMP)
    add_row(cast.owner, MARKUP)
    address, offer = url("net_steps", cast.project), url("build_net", cast.project)

    assert steps(cast.owner)["structure"] == ("open", {"no_kind": 3, "no_item": 1})
    assert steps(cast.owner)["failures"] == ("open", {"unlinked": 4, "no_effect": 1, "no_cause": 1})
    assert "These rows are not linked yet" in (page := pages.get(address).text)
    assert MARKUP not in page
    assert offer not in page_client(cast.viewer).get(address).text

    build(cast.owner)
    assert steps(cast.owner)["functions"] == ("done", {})
    assert "unlinked" not in steps(cast.owner)["failures"][1]
    assert "These rows are not linked yet" not in pages.get(address).text


@pytest.mark.parametrize(
    ("path", "kind", "lacking"),
    [
        ("Car", "", {"no_cause"}),
        ("Car > Pump", "", {"no_effect", "no_cause"}),
        ("Car > Pump > Seal", "", {"no_effect"}),
        ("Car > Hose", "", {"no_effect", "no_cause"}),
        ("Car > Hose", "component", {"no_effect"}),
        ("Tank", "", {"no_effect", "no_cause"}),
        ("Tank", "system", {"no_cause"}),
    ],
)
def test_the_top_level_needs_no_effect_and_the_lowest_no_cause(cast, path, kind, lacking):
    items.add_paths(cast.owner, [["Car", "Pump", "Seal"]])
    [row] = add(cast.owner, f"{path} | | - | Fails |")
    items.update(cast.owner, row.item, {"kind": kind})
    failures.create(cast.owner, [{"item": row.item, "text": "In no row"}])

    assert steps(cast.owner)["failures"][1] == {"unlinked": 1} | dict.fromkeys(lacking, 2)


def test_a_mode_has_the_cause_that_a_row_below_gives_it(cast):
    add(cast.owner, "Car > Pump | | Car stops | Pump stalls |", "Car > Pump > Seal | | Pump stalls | Seizes | Grit")
    assert missing(cast.owner, "no_cause") == ["#1 Pump stalls"]

    build(cast.owner)

    assert steps(cast.owner)["failures"] == ("done", {})


def test_functions_need_a_failure_and_below_the_top_one_to_serve(cast):
    ids, _added = items.add_paths(cast.owner, [["Pump", "Seal"]])
    top, lower = functions.create(cast.owner, [{"item": pk, "text": path[-1]} for path, pk in ids.items()])
    failures.create(cast.owner, [{"function": top, "text": "Stalls"}])

    assert missing(cast.owner, "serves_nothing", "id") == missing(cast.owner, "no_failure", "id") == [lower.pk]
    assert missing(cast.owner, "no_failure", "address") == [f"{url('structure', cast.project)}?item={lower.item_id}"]


def test_results_are_documented_by_an_approved_revision_with_no_change_since(cast):
    row = add_row(cast.owner, levels=(3, 3, 3))
    revision = revisions.freeze(cast.owner, {"label": "A"})
    assert steps(cast.owner)["results"] == ("open", {"not_approved": 1})

    revisions.approve(cast.facilitator, revision)
    projects.set_archived(cast.owner, True)
    projects.set_archived(cast.owner, False)
    assert steps(cast.owner)["results"] == ("done", {})

    rows.update(cast.owner, [rows.Edit(row.pk, {"cause": "Grit"})])
    assert missing(cast.owner, "changed_since", "address") == [url("compare_revision", cast.project, revision)]


def test_a_long_list_is_paged(cast, pages):
    items.add_paths(cast.owner, [[f"Part {number:02}"] for number in range(12)])

    page = pages.get(url("net_steps", cast.project), {"no_kind": 2}).text

    assert (page.count("Part 00"), page.count("Part 11")) == (1, 1)
    assert '<details id="no_kind" open>' in page


def test_an_unknown_gap_is_refused(cast, api):
    answer = api.get(url("api:net-step-missing", cast.project), {"gap": "none"})

    assert (answer.status_code, list(answer.json()["fields"])) == (400, ["gap"])
