from risk import limits
from risk.rows.queries import item_lists
from risk.rows.services import items
from tests.support import add_row, url


def add(api, project, name, parent=None):
    return api.post(url("api:item-list", project), {"name": name, "parent": parent}).json()


def test_an_item_cannot_be_moved_inside_itself(api, project):
    pump = add(api, project, "Pump")
    seal = add(api, project, "Seal", pump["id"])

    answer = api.patch(url("api:item-detail", project, pump["id"]), {"parent": seal["id"]}).json()

    assert answer["fields"] == {"parent": ["An item cannot be inside itself."]}


def test_depth_is_limited_also_when_a_branch_is_moved(api, project):
    chain = [None]
    for _level in range(limits.ITEM_DEPTH):
        chain.append(add(api, project, "Part", chain[-1])["id"])
    branch = add(api, project, "Branch")
    add(api, project, "Leaf", branch["id"])
    move = url("api:item-detail", project, branch["id"])

    assert "at most 20 deep" in add(api, project, "Too deep", chain[-1])["detail"]
    assert api.patch(move, {"parent": chain[-2]}).status_code == 400
    assert api.patch(move, {"parent": chain[-3]}).status_code == 200


def test_deleting_an_item_keeps_its_rows_and_children(cast, api, project):
    pump = add(api, project, "Pump")
    add(api, project, "Seal", pump["id"])
    add_row(cast.owner, item=pump["id"])

    api.delete(url("api:item-detail", project, pump["id"]))

    assert list(project.items.values_list("name", "parent")) == [("Seal", None)]
    assert project.failure_modes.live().get().item is None


def test_items_are_searched_by_their_path_and_a_branch_can_be_left_out(api, cast, project):
    ids, _added = items.add_paths(cast.owner, [("Pump", "Seal", "Lip"), ("Pump", "Shaft"), ("Valve", "Séal")])

    def paths(**query):
        return [item["path"] for item in api.get(url("api:item-list", project), query).json()["results"]]

    assert paths(q="SEAL pump") == ["Pump › Seal", "Pump › Seal › Lip"]
    assert paths(outside=ids["Pump", "Seal"], q="pump") == ["Pump", "Pump › Shaft"]


def test_the_branches_hold_the_first_items_those_opened_and_the_way_to_the_chosen_one(api, cast, project, monkeypatch):
    monkeypatch.setattr(item_lists, "AT_FIRST", 2)
    monkeypatch.setattr(item_lists, "FEW", 11)
    ids, _added = items.add_paths(cast.owner, [(top, name) for top in "ABC" for name in "xyz"])

    def shown(**query):
        answer = api.get(url("api:item-branches", project), query).json()
        return answer["top"], {item["path"].replace(" › ", ""): item["inside"] for item in answer["results"]}

    assert shown() == (3, {"A": 3, "B": 3})
    assert shown(open=f"0:3,{ids['B',]}:1") == (3, {"A": 3, "B": 3, "Bx": 0, "C": 3})
    assert shown(chosen=ids["C", "z"])[1].keys() == {"A", "B", "C", "Cx", "Cy", "Cz"}
    monkeypatch.setattr(item_lists, "FEW", 12)
    assert shown(open="0:1")[1].keys() >= {"A", "Ax", "Ay"}
    assert "0:500" in api.get(url("api:item-branches", project), {"open": "A"}).json()["fields"]["open"][0]
