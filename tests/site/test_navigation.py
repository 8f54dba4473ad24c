import re

import pytest

from risk.projects.services import projects
from tests.permissions import world as worlds
from tests.permissions.table import TABLE
from tests.support import page_client, url

MENU = ["Overview", "Worksheet", "Ranking", "Rate", "Actions", "Revisions", "Import and export", "Settings"]


def links(page, strip, marked=""):
    nav = re.search(rf'<nav [^>]*class="{strip}".*?</nav>', page.text, re.DOTALL)
    return [label.strip() for label in re.findall(rf"<a [^>]*{marked}[^>]*>([^<]+)", nav[0])] if nav else []


def menu(member, route="overview"):
    page = page_client(member).get(url(route, member.project))
    return links(page, "project-menu"), links(page, "page-tabs")


def test_each_role_is_offered_only_what_it_can_use(furnished, db):
    cast, _world = furnished

    assert menu(cast.owner, "workshops") == (MENU, ["Rate", "Workshops", "Review"])
    assert menu(cast.expert, "workshops") == (MENU, ["Rate", "Workshops"])
    assert menu(cast.viewer, "workshops") == ([*MENU[:3], "Workshops", *MENU[4:6], "Export", "Settings"], [])


@pytest.mark.parametrize(("fmeca", "tabs"), [(False, []), (True, ["Worksheet", "Criticality"])])
def test_a_tab_appears_only_in_a_project_that_uses_it(furnished, db, fmeca, tabs):
    owner = projects.create(furnished[0].outsider, {"name": "Valve", "fmeca": fmeca})

    assert menu(owner, "worksheet") == (MENU, tabs)


def test_every_page_of_a_project_marks_one_entry(furnished, db):
    cast, world = furnished
    client = page_client(cast.owner)
    lines = [line for line in TABLE if "GET" in line.needs and ":" not in line.name and line.name != "export"]
    answers = {line.name: client.get(worlds.address(line, world)) for line in lines}

    marked = {
        name: links(page, "project-menu", "aria-current") + links(page, "page-tabs", "aria-current")
        for name, page in answers.items()
        if not page.streaming and 'class="project-menu"' in page.text
    }

    assert [name for name, labels in marked.items() if not labels or labels[0] not in MENU] == []
    assert marked["failure_mode"] == ["Worksheet", "Worksheet"]
    assert marked["action"] == marked["new_action"] == ["Actions", "All actions"]
    assert marked["workshop_minutes"] == ["Rate", "Workshops"]
    assert marked["import"] == ["Import and export", "Import"]
    assert marked["revision_settings"] == ["Revisions", "Revisions"]
    assert marked["scales"] == ["Settings", "Scales"]


def test_a_project_without_a_net_meets_it_only_in_the_go_to_box_and_on_its_pages(furnished, db):
    owner = projects.create(furnished[0].outsider, {"name": "Valve"})

    found = page_client(owner).get("/go-to/", {"project": owner.project_id, "q": "structure"}).json()

    assert found["groups"][0]["places"][0]["url"] == url("structure", owner.project)
    assert menu(owner, "structure") == menu(owner, "failures") == (MENU, ["Worksheet", "Failure net"])
