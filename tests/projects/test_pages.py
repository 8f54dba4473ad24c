from risk.models import Project
from risk.projects.services import projects
from tests.support import MARKUP, add_row, page_client, url, work


def test_a_new_project_has_its_creator_as_owner_and_the_chosen_scales(pages):
    page = pages.post(url("new_project"), {"name": "Valve", "kind": "process", "scales": "5-level"}, follow=True)

    assert page.context["member"].role == "owner"
    assert page.context["project"].rating_scales().top == 5


def test_the_list_shows_only_ones_own_projects(cast, pages):
    assert "Pump" in pages.get(url("projects")).text
    assert "Pump" not in page_client(cast.outsider).get(url("projects")).text


def test_an_archived_project_leaves_the_list_refuses_writes_and_comes_back(pages, api, project):
    pages.post(url("archive", project))

    assert not pages.get(url("projects")).context["page"]
    assert "Pump" in pages.get(url("projects") + "?archived").text
    assert api.post(url("api:failure-mode-list", project), {"name": "Leak"}).status_code == 409

    pages.post(url("archive", project), {"restore": ""})
    assert api.post(url("api:failure-mode-list", project), {"name": "Leak"}).status_code == 201


def test_the_example_opens_ranked_with_its_source_named(pages):
    pages.post(url("open_example", "drilling"))
    work()
    page = pages.get(Project.objects.last().get_absolute_url())

    assert "Khodadadi-Karimvand" in page.text
    assert [entry["row"].number for entry in page.context["top"]] == [1, 8, 7, 4, 3, 5, 6, 2]


def test_the_pulse_is_empty_until_something_changes(cast, pages, project):
    work()
    seen = pages.get(url("pulse", project)).json()["pulse"]
    assert pages.get(url("pulse", project), {"seen": seen}).status_code == 204

    add_row(cast.owner)
    assert pages.get(url("pulse", project), {"seen": seen}).json()["current"] is False


def test_an_unknown_address_gets_our_own_page(pages):
    assert "Go to your projects" in pages.get("/nowhere/").text
    assert pages.get("/api/v1/nowhere/").json()["code"] == "not_found"


def test_a_nul_inside_a_search_is_left_out(pages, project):
    typed = f"{project.name[:1]}\0{project.name[1:]}"
    assert [member.project for member in pages.get(url("projects"), {"q": typed}).context["page"]] == [project]


def test_the_list_is_searched_by_words_of_the_header_in_any_case(cast, pages, api):
    projects.create(cast.owner.user, {"name": "Ölpumpe", "document_number": "D-4711", "customer": "Shipyard"})
    projects.create(cast.outsider, {"name": "Ölpumpe D-4711"})

    for text, names in [
        ("d-47 ÖLPUMPE", ["Ölpumpe"]),
        ("shipyard", ["Ölpumpe"]),
        ("pump", ["Pump", "Ölpumpe"]),
        ("%", []),
    ]:
        listed = pages.get(url("projects"), {"q": text}).context["page"]
        assert sorted(member.project.name for member in listed) == names
        assert [one["name"] for one in api.get(url("api:project-list"), {"q": text}).data["results"]] == names
    assert "D-4711 · Shipyard" in pages.get(url("projects")).text


def test_a_search_points_to_its_matches_among_the_archived(cast, pages):
    assert 'type="search"' in pages.get(url("projects")).text
    projects.set_archived(cast.owner, True)

    page = pages.get(url("projects"), {"q": "pump"}).text

    assert "No project here matches “pump”." in page
    assert '<a href="?q=pump&amp;archived=">1 archived project matches</a>' in page
    assert len(pages.get(url("projects") + "?q=pump&archived=").context["page"]) == 1


def test_the_search_is_shown_as_text(pages):
    assert "<img src=x" not in pages.get(url("projects"), {"q": MARKUP}).text
