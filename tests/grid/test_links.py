import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from risk.projects.services import projects
from risk.rows.services import rows
from risk.structure.services import failures
from tests.grid.net import build
from tests.grid.steps import cell, send, stored
from tests.support import add_row, url

pytestmark = pytest.mark.services
PUMP, SEAL = "Engine › Pump", "Engine › Pump › Seal"
NEW = [{"rows": [-1]}]


@pytest.fixture
def net(cast):
    return build(cast.owner)


def offered(api, project, column, item, **more):
    answer = api.get(url("api:completions", project), {"column": column, "item": item, **more})
    return [one["text"] for one in answer.json()["records"]]


def test_a_line_says_what_its_cells_are_linked_to(api, project, net):
    first, _second, third = api.get(url("api:worksheet", project)).json()["results"]

    assert first["links"]["function"] == {"id": net.deliver, "number": 1, "text": "Deliver oil", "element": PUMP}
    assert first["links"]["cause"] == {"id": net.leaks, "number": 5, "text": "Leaks", "element": SEAL}
    assert {column: one["id"] for column, one in third["links"].items()} == {"effect": net.no_flow, "name": net.leaks}


def test_a_project_without_a_net_is_never_asked_for_one(cast, api, project):
    row = add_row(cast.owner)
    with CaptureQueriesContext(connection) as queries:
        assert api.get(url("api:worksheet", project)).json()["results"][0]["links"] == {}
        assert offered(api, project, "cause", "") == []
        assert send(cast.owner, cell(row, "name", "New", auto_link=True), cell(row, "item", "A")).json()["links"] == []

    assert not [one for one in queries if '"risk_failure"' in one["sql"] or '"risk_function"' in one["sql"]]


def test_each_column_offers_its_own_level_and_the_nearest_first(api, project, net):
    assert offered(api, project, "function", PUMP) == ["Deliver oil"]
    assert offered(api, project, "function", SEAL) == []
    assert offered(api, project, "effect", SEAL) == ["No flow", "Noise", "Engine stalls", "Driver stranded"]
    assert offered(api, project, "effect", f"{PUMP} > Yet to be added", text="no") == ["No flow", "Noise"]
    # The last has no item and no row, so it may turn out to be anything.
    assert offered(api, project, "cause", PUMP) == ["Leaks", "Hardens", "Worn", "Driver stranded"]
    assert offered(api, project, "cause", PUMP, text="R", barred=net.stranded) == ["Hardens", "Worn"]
    assert offered(api, project, "name", PUMP, function="Deliver oil", text="no") == ["No flow", "Noise"]
    assert offered(api, project, "name", PUMP, text="no") == ["Noise", "No flow"]
    assert offered(api, project, "name", "", text="clog") == ["Clogged"]
    assert offered(api, project, "detection_control", PUMP) == []


def test_a_flat_structure_offers_failures_by_the_use_that_rows_make_of_them(cast, api, project, net):
    mode, cause = failures.create(cast.owner, [{"item": net.item["Filter"], "text": text} for text in ("Torn", "Dirt")])
    rows.create(cast.owner, [{"mode_failure": mode, "cause_failure": cause, "effect_failure": net.stranded}])

    assert offered(api, project, "cause", "Filter") == ["Dirt"]


@pytest.mark.parametrize(
    ("text", "more", "linked"),
    [
        ("Worn", {"auto_link": True}, "worn"),
        (" Worn ", {"auto_link": True}, "worn"),
        ("Worn", {}, None),
        ("worn", {"auto_link": True}, None),
        ("Clogged", {"auto_link": True}, None),
        ("No flow", {"auto_link": True}, None),
        ("Leaks", {}, "leaks"),
        ("Leaks", {"link": 0}, None),
    ],
)
def test_only_the_exact_wording_of_the_right_level_links_and_only_if_asked(cast, project, net, text, more, linked):
    assert send(cast.owner, cell(net.rows[0], "cause", text, **more)).status_code == 200

    assert stored(project, "cause", "cause_failure")[0] == (text.strip(), vars(net).get(linked))


def test_a_wording_that_two_failures_share_links_neither_but_a_choice_is_stored(cast, project, net):
    [twin] = failures.create(cast.owner, [{"item": net.item["Seal"], "text": "Worn"}])
    send(cast.owner, cell(net.rows[0], "cause", "Worn", auto_link=True))
    assert stored(project, "cause_failure")[0] is None

    send(cast.owner, cell(net.rows[0], "cause", "Worn", was="Worn", link=twin.pk))
    assert stored(project, "cause_failure")[0] == twin.pk


def test_a_pasted_row_is_linked_by_the_item_that_comes_with_it(cast, project, net):
    texts = {"cause": "Worn", "effect": "Engine stalls", "name": "No flow", "item": "Pump"}
    send(cast.owner, *(cell(-1, column, text, auto_link=True) for column, text in texts.items()), add=NEW)

    found = stored(project, "mode_function", "effect_failure", "mode_failure", "cause_failure")[-1]
    assert found == (net.deliver, net.stalls, net.no_flow, net.worn)


def test_a_row_takes_its_modes_place_only_if_asked_and_the_answer_says_so(cast, project, net):
    asked, plain = add_row(cast.owner, ""), add_row(cast.owner, "")
    cells = cell(asked, "name", "", link=net.no_flow, auto_link=True), cell(plain, "name", "", link=net.no_flow)
    placed = send(cast.owner, *cells).json()["placed"]

    found = stored(project, "item__name", "mode_function", "name")[3:]
    assert found == [("Pump", net.deliver, "No flow"), (None, None, "No flow")]
    assert [(one["column"], one["was"], one["value"]) for one in placed] == [
        ("item", "", PUMP),
        ("function", "", "Deliver oil"),
    ]


def test_the_rows_of_a_mode_lose_and_gain_a_link_together(cast, project, net):
    answer = send(cast.owner, cell(net.rows[0], "name", "Dry", whole_mode=True, auto_link=True)).json()

    assert stored(project, "name", "mode_failure") == [("Dry", None), ("Dry", None), ("Leaks", net.leaks)]
    assert [(one["was_link"], one["link"]) for one in answer["links"]] == [(net.no_flow, 0)] * 2
    assert answer["unlinked"] == {"id": net.no_flow, "number": 2, "text": "No flow", "element": PUMP, "rows": 3}

    send(cast.owner, cell(net.rows[0], "name", "Noise", whole_mode=True, auto_link=True))
    assert stored(project, "name", "mode_failure")[:2] == [("Noise", net.noise)] * 2


def test_a_copy_and_a_restored_cause_take_the_link_that_their_mode_has_now(cast, project, net):
    first, second, _third = net.rows
    send(cast.owner, delete=[second.pk])
    send(cast.owner, cell(first, "name", "", link=net.noise, whole_mode=True))
    send(cast.owner, cell(-1, "name", "No flow", link=net.no_flow, copy_of=first.pk), add=NEW, restore=[second.pk])

    assert stored(project, "mode_failure") == [net.noise, net.noise, net.leaks, net.noise]


def test_rewording_reaches_every_row_and_keeps_the_links(cast, project, net):
    mode = cell(net.rows[0], "name", "Dry", was="No flow", link=net.no_flow, reword=True)
    function = cell(net.rows[0], "function", "Pump oil", link=net.deliver, reword=True)
    assert send(cast.owner, mode, function).status_code == 200

    assert stored(project, "function", "name", "mode_failure")[:2] == [("Pump oil", "Dry", net.no_flow)] * 2
    assert stored(project, "effect", "effect_failure")[2] == ("Dry", net.no_flow)
    assert send(cast.owner, mode | {"value": "Too late"}).status_code == 409


def test_an_expert_links_a_proposal_but_rewords_nothing(cast, project, net):
    assert send(cast.expert, cell(-1, "cause", "", link=net.worn), add=NEW).status_code == 200
    proposal = project.failure_modes.get(cause_failure=net.worn)

    assert send(cast.expert, cell(proposal, "cause", "Torn", link=net.worn, reword=True)).status_code == 403
    assert send(cast.expert, cell(net.rows[0], "cause", "Leaks", link=0)).status_code == 403
    assert project.failures.get(pk=net.worn).text == "Worn"


def test_a_bad_link_is_refused_at_its_cell(cast, project, net):
    [foreign] = failures.create(projects.create(cast.outsider, {"name": "Foreign"}), [{"text": "Secret"}])
    row, before = net.rows[0], stored(project, "name", "cause", "mode_failure", "cause_failure")
    for bad, words in [
        (cell(row, "cause", "", link=net.no_flow), "Row 1, Cause: A failure cannot be its own cause or effect."),
        (cell(row, "name", "", link=net.hard, whole_mode=True), "Row 2, Failure mode: A failure cannot be its own"),
        (cell(row, "cause", "", link=foreign.pk), "is not this project's"),
        (cell(row, "severity", "7", link=net.worn), "Only a function, failure mode, effect or cause"),
        (cell(row, "cause", "Torn", reword=True), "Give the link"),
        (cell(row, "cause", "Hardens", link=net.leaks, reword=True), 'There is a failure "Hardens" here already'),
        (cell(row, "cause", "", link=net.leaks, reword=True), "Row 1, Cause: "),
        (cell(row, "cause", "x" * 10_001, auto_link=True), "the limit is 10000"),
    ]:
        answer = send(cast.owner, cell(row, "detection_control", "Test"), bad)
        assert (answer.status_code, list(answer.json()["fields"])) == (400, ["cells.1"])
        assert words in answer.json()["fields"]["cells.1"][0]
    assert stored(project, "name", "cause", "mode_failure", "cause_failure") == before


def test_a_link_that_the_editor_has_not_seen_is_a_clash(cast, net):
    answer = send(cast.owner, cell(net.rows[0], "cause", "Wear", was="Leaks", link=0, was_link=0))

    assert answer.status_code == 409
    assert answer.json()["fields"] == {"cells.0": ["Row 1, Cause: Someone else has linked this cell meanwhile."]}


def test_another_item_keeps_the_links_and_is_reported(cast, project, net):
    answer = send(cast.owner, cell(net.rows[0], "item", "Filter", whole_mode=True)).json()

    assert stored(project, "item__name", "mode_failure")[:2] == [("Filter", net.no_flow)] * 2
    assert answer["elsewhere"] == [row.pk for row in net.rows[:2]]
    assert send(cast.owner, cell(net.rows[0], "item", "Pump", whole_mode=True)).json()["elsewhere"] == []
