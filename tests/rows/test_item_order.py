"""Moving items, their outline numbers and their kinds, and how the history and a comparison tell of those."""

import pytest

from risk.grid.queries import former_items
from risk.history.queries.entries import described
from risk.projects.services import projects
from risk.revisions.services import revisions
from risk.rows.services import items
from tests.support import api_client, fresh, url, work


@pytest.fixture
def ids(cast):
    paths = [("Pump", "Seal"), ("Pump", "Shaft"), ("Pump", "Vane"), ("Motor", "Rotor", "Magnet")]
    return {path[-1]: pk for path, pk in items.add_paths(cast.owner, paths)[0].items()}


def outline(api, project):
    opened = ",".join(f"{pk}:200" for pk in project.items.values_list("pk", flat=True))
    found = api.get(url("api:item-branches", project), {"open": opened}).json()["results"]
    return ", ".join(f"{one['outline']} {one['name']}" for one in found)


def move(api, project, item, **place):
    return api.post(url("api:item-move", project, item), place)


def told(project, since):
    entries = map(described, project.changes.filter(version__gt=since))
    return [(one.what, [(line.label, line.before, line.after) for line in one.lines]) for one in entries]


def version(project):
    project.refresh_from_db()
    return project.version


START = "1 Pump, 1.1 Seal, 1.2 Shaft, 1.3 Vane, 2 Motor, 2.1 Rotor, 2.1.1 Magnet"


@pytest.mark.parametrize(
    ("name", "place", "expected"),
    [
        ("Vane", {"parent": "Pump", "before": "Seal"}, "1 Pump, 1.1 Vane, 1.2 Seal, 1.3 Shaft, 2 Motor"),
        ("Seal", {"parent": "Pump", "after": "Shaft"}, "1 Pump, 1.1 Shaft, 1.2 Seal, 1.3 Vane, 2 Motor"),
        ("Seal", {"parent": "Motor"}, "1 Pump, 1.1 Shaft, 1.2 Vane, 2 Motor, 2.1 Rotor, 2.1.1 Magnet, 2.2 Seal"),
        ("Rotor", {"parent": None, "before": "Pump"}, "1 Rotor, 1.1 Magnet, 2 Pump, 2.1 Seal"),
    ],
)
def test_an_item_is_moved_and_its_origin_takes_it_back(api, project, ids, name, place, expected):
    answer = move(api, project, ids[name], **{side: ids.get(other) for side, other in place.items()}).json()

    assert outline(api, project).startswith(expected)
    assert [one["id"] for one in api.get(url("api:item-list", project)).json()["results"]] == sorted(ids.values())

    move(api, project, ids[name], **answer["origin"], version=answer["item"]["version"])

    assert outline(api, project) == START


@pytest.mark.services
def test_a_move_is_one_entry_in_the_history_and_no_edit_of_the_others(api, project, ids):
    before = version(project)

    for _again in range(2):
        move(api, project, ids["Vane"], parent=ids["Pump"], before=ids["Seal"])

    assert told(project, before) == [("moved the item “Vane”", [("Position", "3", "1")])]
    assert list(project.items.exclude(version=1).values_list("name", flat=True)) == ["Vane"]
    assert outline(api, project).startswith("1 Pump, 1.1 Vane, 1.2 Seal, 1.3 Shaft")


def test_a_path_read_before_a_move_still_finds_its_item(api, project, ids):
    before = version(project)

    move(api, project, ids["Seal"], parent=ids["Motor"])

    assert former_items.tree_at(project, before).find("Pump > Seal") == ids["Seal"]


def test_a_move_is_refused_after_someone_moved_the_item_or_its_neighbour_but_not_after_a_rename(
    cast, api, project, ids
):
    items.move(cast.facilitator, ids["Seal"], items.Place(ids["Motor"]))
    items.update(cast.facilitator, project.items.get(name="Vane"), {"name": "Blade"})
    theirs = outline(api, project)

    itself = move(api, project, ids["Seal"], parent=ids["Pump"], after=ids["Shaft"], version=1)
    neighbour = move(api, project, ids["Vane"], parent=ids["Pump"], before=ids["Seal"], version=1)

    assert (itself.status_code, neighbour.status_code, outline(api, project)) == (409, 409, theirs)
    assert itself.json()["detail"] == 'Someone else moved "Seal" meanwhile, so it stays where they put it.'
    assert neighbour.json()["detail"].startswith('"Seal" is not in that place, so "Blade" was not moved.')
    assert move(api, project, ids["Vane"], parent=ids["Pump"], before=ids["Shaft"], version=1).status_code == 200


def test_an_impossible_move_names_its_fault_and_stores_nothing(cast, api, project, ids):
    twin = items.create(cast.owner, {"name": "SEAL"})
    foreign = items.create(projects.create(cast.outsider, {"name": "Other"}), {"name": "Secret"})
    before, pump, seal = outline(api, project), ids["Pump"], ids["Seal"]
    tries = [
        (pump, {"parent": seal}, "parent", "An item cannot be inside itself."),
        (twin.pk, {"parent": pump}, "parent", 'There is already an item "Seal" inside "Pump".'),
        (seal, {"parent": pump, "after": seal}, "after", "An item cannot stand next to itself."),
        (seal, {"parent": pump, "before": ids["Vane"], "after": ids["Shaft"]}, "after", "Give either"),
        (seal, {"parent": pump, "before": foreign.pk}, "before", "This project has no item"),
        (seal, {"parent": foreign.pk}, "parent", "This project has no item"),
        (seal, {"before": ids["Vane"]}, "parent", "This field is required."),
    ]

    for item, place, field, message in tries:
        assert move(api, project, item, **place).json()["fields"][field][0].startswith(message)
    assert outline(api, project) == before


def test_the_children_of_a_deleted_item_take_its_place_in_their_order(api, project, ids):
    move(api, project, ids["Vane"], parent=ids["Pump"], before=ids["Seal"])
    before = version(project)

    api.delete(url("api:item-detail", project, ids["Pump"]))

    assert outline(api, project) == "1 Vane, 2 Seal, 3 Shaft, 4 Motor, 4.1 Rotor, 4.1.1 Magnet"
    assert {line[0] for _what, lines in told(project, before) for line in lines} == {"Parent"}


def test_an_item_given_another_parent_leaves_its_position_behind_untold(api, project, ids):
    move(api, project, ids["Vane"], parent=ids["Pump"], before=ids["Seal"])
    before = version(project)

    api.patch(url("api:item-detail", project, ids["Vane"]), {"parent": None})

    assert outline(api, project).endswith("2.1.1 Magnet, 3 Vane")
    assert told(project, before) == [("changed the item “Vane”", [("Parent", "Pump", "")])]


def test_a_revision_compares_the_order_once_for_each_parent(cast, api, project, ids):
    revision = revisions.freeze(cast.owner, {"label": "A"})
    move(api, project, ids["Vane"], parent=ids["Pump"], before=ids["Shaft"])
    back = move(api, project, ids["Motor"], parent=None, before=ids["Pump"]).json()["origin"]
    move(api, project, ids["Motor"], **back)
    move(api, project, ids["Magnet"], parent=ids["Pump"], before=ids["Seal"])
    api.patch(url("api:item-detail", project, ids["Rotor"]), {"number": "OP 20", "kind": "work_element"})
    work()

    found = api.get(url("api:revision-compare", project, revision)).json()["items"]

    assert [(one["label"], one["before"], one["after"]) for one in found] == [
        ("Motor › Rotor: Kind", "", "Work element"),
        ("Motor › Rotor: Number", "", "OP 20"),
        ("Pump › Magnet: Parent", "Motor › Rotor", "Pump"),
        ("Pump: Order of the items", "Shaft, Vane", "Vane, Shaft"),
    ]


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("design", ["system", "subsystem", "component", "component"]),
        ("process", ["process_item", "process_step", "work_element", "work_element"]),
    ],
)
def test_a_new_item_can_take_the_kind_of_its_level(cast, kind, expected):
    owner = projects.create(cast.outsider, {"name": "Line", "kind": kind})
    api, address = api_client(owner), url("api:item-list", owner.project)

    api.post(address, {"name": "A > B > C > D", "nested": True, "suggest_kind": True})
    api.post(address, {"name": "Not asked for"})

    assert list(owner.project.items.values_list("kind", flat=True)) == [*expected, ""]


@pytest.mark.services
def test_items_without_a_kind_get_the_one_below_their_parents_in_one_entry(cast, api, project, ids):
    items.update(cast.owner, project.items.get(name="Motor"), {"kind": "process_item"})
    before = version(project)

    counts = [api.post(url("api:item-kinds", project)).json()["count"] for _again in range(2)]

    assert counts == [6, 0]
    assert dict(project.items.values_list("name", "kind")) == {
        **dict.fromkeys(("Seal", "Shaft", "Vane"), "subsystem"),
        "Pump": "system",
        "Motor": "process_item",
        "Rotor": "process_step",
        "Magnet": "work_element",
    }
    [(what, lines)] = told(fresh(cast.owner).project, before)
    assert (what, ("Subsystem", "", "3") in lines) == ("gave items the kinds of their levels", True)
    stale = api.patch(url("api:item-detail", project, ids["Seal"]), {"kind": "component", "version": 1})
    assert stale.status_code == 409


def test_the_items_of_a_flat_process_sheet_become_steps(api, cast, project):
    projects.update(cast.owner, {"kind": "process"})
    items.by_name(cast.owner, ["OP 10 Press", "OP 20 Weld"])

    api.post(url("api:item-kinds", project))

    assert list(project.items.values_list("kind", flat=True)) == ["process_step", "process_step"]
