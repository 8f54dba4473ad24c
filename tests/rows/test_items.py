from risk import limits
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
