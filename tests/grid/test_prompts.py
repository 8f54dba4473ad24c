from django.utils import timezone

from risk.projects.services import projects
from risk.rows.services import items, rows
from tests.support import add_member, add_row, url


def completions(api, project, text, column="cause"):
    return api.get(url("api:completions", project), {"column": column, "text": text}).json()["suggestions"]


def test_each_guide_word_suggests_a_failure_mode_of_the_function(api, project):
    found = api.get(url("api:guide-words", project), {"function": " Deliver  oil."}).json()["suggestions"]

    words = ["No", "More", "Less", "As well as", "Part of", "Reverse", "Other than", "Early", "Late"]
    assert [one["guide_word"] for one in found] == words
    ids = ["no", "more", "less", "as_well_as", "part_of", "reverse", "other_than", "early", "late"]
    assert [one["id"] for one in found] == ids
    assert (found[0]["name"], found[-1]["name"]) == ("Deliver oil: does not happen", "Deliver oil: too late")
    assert list(api.get(url("api:guide-words", project)).json()["fields"]) == ["function"]


def test_cells_complete_from_ones_own_projects_and_no_others(cast, api, project):
    add_row(cast.owner, cause="Worn here")
    add_row(projects.create(cast.owner.user, {"name": "Also mine"}), cause="Worn in my other project")
    foreign = projects.create(cast.outsider, {"name": "Foreign"})
    add_row(foreign, cause="Worn secret")
    add_member(foreign.project, "stranger")
    rows.delete(cast.owner, [add_row(cast.owner, cause="Worn and deleted").pk])
    assert completions(api, project, "worn") == ["Worn here", "Worn in my other project"]

    membership = foreign.project.members.create(user=cast.owner.user, name="owner")
    assert "Worn secret" in completions(api, project, "worn")
    membership.removed_at = timezone.now()
    membership.save()
    assert "Worn secret" not in completions(api, project, "worn")


def test_texts_that_start_the_same_come_first_and_then_the_most_used(cast, api, project):
    causes = ["Lip worn"] * 3 + ["Worn key"] + ["Worn shaft"] * 2 + ["worn", "Öl fehlt", "密封圈磨损"]
    rows.create(cast.owner, [{"cause": cause} for cause in causes])
    items.add_paths(cast.owner, [["Pump", "Seal"]])

    assert completions(api, project, "worn") == ["Worn shaft", "Worn key", "Lip worn"]
    assert [completions(api, project, text) for text in ("öl", "磨", "%")] == [["Öl fehlt"], ["密封圈磨损"], []]
    assert completions(api, project, "se", "item") == ["Pump › Seal"]
    assert api.get(url("api:completions", project), {"column": "project__name"}).status_code == 400
