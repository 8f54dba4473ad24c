"""A team's own AIAG-VDA sheet arrives with its levels linked."""

import pytest

from risk import limits
from risk.models.imports import Import
from risk.rows.services import items, rows
from risk.structure.services import failures, functions
from tests.grid.forms import VDA_DESIGN, VDA_DESIGN_HEADERS, VDA_PROCESS, VDA_PROCESS_HEADERS
from tests.imports import nets
from tests.imports.files import SHEET, Form, as_file, counts, edit, export, imported, undo, upload, warnings
from tests.imports.nets import DESIGN, PROCESS
from tests.spreadsheets.reading.files import xlsx
from tests.support import url

CHAINS = [
    ("Bicycle: Cannot stop", "Brake: No braking", "Cable: Cable snaps"),
    ("Bicycle: Cannot stop", "Brake: No braking", "Pad: Pad is glazed"),
    ("Brake: No braking", "Cable: Cable snaps", "Strand: Strand rusts"),
]
NOTHING = {"elements": [], "functions": {}, "failures": [], "chains": [], "texts": [], "rows": []}


@pytest.fixture
def linked(api, project):
    return imported(api, project, DESIGN, "brake.csv")


@pytest.mark.services
def test_what_two_levels_both_name_is_one_record(project, linked):
    assert linked["net"] == {"linked": True, "rows": 3, "functions": 5, "failures": 5}
    assert nets.elements(project) == [
        ("Bicycle", "system"),
        ("Bicycle › Brake", "subsystem"),
        ("Bicycle › Brake › Cable", "subsystem"),
        ("Bicycle › Brake › Cable › Strand", "component"),
        ("Bicycle › Brake › Pad", "component"),
    ]
    assert nets.functions(project) == {
        "Bicycle: Stop safely": ("",),
        "Brake: Slow the wheel": ("3 m at 20 km/h", "Bicycle: Stop safely"),
        "Cable: Pull the arm": ("", "Brake: Slow the wheel"),
        "Pad: Grip the rim": ("", "Brake: Slow the wheel"),
        "Strand: Carry the load": ("", "Cable: Pull the arm"),
    }
    assert (nets.chains(project), len(nets.failures(project))) == (CHAINS, 5)
    assert ("Cable: Cable snaps", "Pull the arm") in nets.failures(project)


def test_a_process_has_its_steps_numbers_and_4m_types(api, project):
    imported(api, project, PROCESS)

    assert nets.elements(project) == [
        ("Hub line", "process_item"),
        ("Hub line › OP10 Press the cup", "process_step", "OP10"),
        ("Hub line › OP10 Press the cup › Operator", "work_element", "man"),
        ("Hub line › OP10 Press the cup › Press", "work_element", "machine"),
        ("Hub line › 20 Grease", "process_step", "20"),
        ("Hub line › 20 Grease › Grease", "work_element", "material"),
    ]
    assert nets.chains(project)[1] == (
        "Hub line: Hub wobbles",
        "OP10 Press the cup: Cup sits askew",
        "Press: Ram is worn",
    )


@pytest.mark.parametrize(("numbers", "expected"), [(("5", "5", "6"), ["5", "6"]), (("1", "2", "3"), ["", ""])])
def test_a_column_numbers_the_steps_only_if_each_has_one_number(api, project, numbers, expected):
    sheet = "Step no.,Process step,Work element,Failure mode,Cause\n%s,Cut,Saw,Burr,Blunt\n%s,Cut,Vice,Burr,Loose\n"
    imported(api, project, (sheet + "%s,Bend,Die,Crack,Sharp\n") % numbers)

    assert [item.number for item in project.items.filter(kind="process_step")] == expected


@pytest.mark.parametrize(
    ("lines", "kinds"),
    [
        (VDA_DESIGN_HEADERS + VDA_DESIGN, ["system", "subsystem", "component"]),
        (VDA_PROCESS_HEADERS + VDA_PROCESS, ["process_item", "process_step", "work_element"]),
    ],
)
def test_the_standard_forms_keep_their_rows_as_a_flat_import_reads_them(api, lines, kinds):
    linked, flat = (imported(api, None, xlsx(lines), "a.xlsx", net=net)["project"] for net in (True, False))

    assert [kind for _path, kind in nets.elements(linked)[:3]] == kinds
    assert nets.chains(linked)[1] == ("Cooling: Oil on the floor", "Pump: Seal leaks", "Seal: Scored shaft")
    assert nets.texts(linked) == nets.texts(flat)
    assert (nets.failures(flat), nets.functions(flat), nets.elements(flat)[0]) == ([], {}, ("Cooling",))


@pytest.mark.parametrize(
    "header",
    [
        "1. Nächsthöhere Ebene,2. Fokuselement,3. Nächstniedrigere Ebene oder Merkmalsart",
        "1. 上一较高级别,2. 关注要素,3. 下一较低级别或特性类型",
        "Niveau supérieur,Élément focal,Niveau inférieur",
        "System,System element,Component element",
    ],
)
def test_the_three_levels_under_other_headers(api, project, header):
    line = "Bicycle,Brake,Cable,Slow the wheel,Cannot stop,No braking,Cable snaps"
    imported(api, project, f"{header},Function,Effect,Failure mode,Cause\n{line}")

    assert nets.chains(project) == CHAINS[:1]


def test_with_focus_elements_alone_a_mode_is_still_found_as_another_rows_cause(api, project):
    sheet = (
        "Focus element,Failure mode,Effect,Cause\nBrake,No braking,Crash,Cable snaps\nCable,Cable snaps,No braking,Rust"
    )
    imported(api, project, sheet)

    assert nets.chains(project) == [
        (": Crash", "Brake: No braking", "Cable: Cable snaps"),
        ("Brake: No braking", "Cable: Cable snaps", "Cable: Rust"),
    ]


def test_a_structure_on_a_sheet_of_its_own_gives_the_level_above(api, project):
    sheets = {
        "Structure": [["Process item", "Process step", "Work element"], ["Line", "Fill", "Nozzle"]],
        "Risk": [
            ["Process step", "Effect", "Failure mode", "Cause", "S", "O", "D"],
            ["Fill", "Short", "Low", "Air", 5, 4, 3],
        ],
    }
    imported(api, project, xlsx(sheets=sheets), "line.xlsx")

    assert nets.chains(project) == [("Line: Short", "Fill: Low", "Fill: Air")]


@pytest.mark.parametrize(
    "sheet",
    [SHEET, "Process step,Failure mode,Cause\nCut,Burr,Blunt", "Process / Item,4M,Failure mode\nCut,Man,Burr"],
)
def test_a_classic_sheet_gets_no_net_even_if_asked(api, project, sheet):
    assert imported(api, project, sheet, net=True)["net"] is None
    assert not nets.fresh(project).may_have_net


def test_an_element_inside_two_others_is_not_taken_for_either(api, project):
    lines = ["Bike,Front,Cable", "Bike,Rear,Cable", "Cable,Strand,Wire", "A,B,C", "C,A,D"]
    sheet = "".join(f"{line},Fails {index}\n" for index, line in enumerate(lines))
    imported(api, project, f"Next higher level,Focus element,Next lower level,Failure mode\n{sheet}")

    assert [row[0] for row in nets.texts(project)] == [line.replace(",", " › ") for line in lines]


def test_linking_rewords_and_fills_no_cell(api, project):
    sheet = (
        "Focus element,Function,Failure mode,Effect,Cause\nBrake,Slow,No braking,n/a,\n"
        "Brake,Slow,no braking,Crash,Ice\nBell,Ring,Silent,Crash,Dirt\nLamp,,,Dark,Flat cell\nBell,,Silent,Crash,Rust"
    )
    done, flat = imported(api, project, sheet), imported(api, None, sheet, net=False)

    assert nets.texts(project) == nets.texts(flat["project"])
    assert nets.chains(project) == [
        (None, "Brake: No braking", None),
        (": Crash", None, "Brake: Ice"),
        (": Crash", "Bell: Silent", "Bell: Dirt"),
        (": Dark", None, "Lamp: Flat cell"),
        (": Crash", "Bell: Silent", "Bell: Rust"),
    ]
    assert 'Row 3: Failure mode is spelt "No braking" elsewhere' in warnings(done)


def test_a_second_upload_does_nothing_and_leaves_what_the_team_unlinked(api, cast, project, linked):
    edit(cast, 2, cause_failure=None)
    version = nets.fresh(project).version

    again = imported(api, project, DESIGN, "brake.csv")

    assert (counts(again), again["net"]["rows"], nets.fresh(project).version) == ({"unchanged": 3}, 0, version)


def test_a_project_with_no_record_of_the_file_knows_its_rows_all_the_same(api, project, linked):
    Import.objects.update(baseline=None)

    again = imported(api, project, DESIGN, "brake.csv")

    assert (counts(again), "stays" in warnings(again)) == ({"unchanged": 3}, False)


@pytest.mark.services
def test_a_later_version_links_its_new_and_changed_rows_and_is_undone(api, cast, project, linked):
    items.update(cast.owner, project.items.get(name="Pad"), {"name": "Brake pad"})
    before = nets.whole(project)
    later = DESIGN.replace("Pad is glazed", "Pad is oily").replace("3 m at", "4 m at").replace("Strand,", "Nipple,")
    later += "Brake,Cable,Housing,,Pull the arm,,Guide it,No braking,9,Cable sticks,Housing kinks,2,2\n"

    done = imported(api, project, later, "brake.csv")

    assert nets.chains(project) == [
        CHAINS[0],
        (*CHAINS[1][:2], "Brake pad: Pad is oily"),
        (*CHAINS[2][:2], "Nipple: Strand rusts"),
        ("Brake: No braking", "Cable: Cable sticks", "Housing: Housing kinks"),
    ]
    assert nets.functions(project)["Brake: Slow the wheel"][0] == "4 m at 20 km/h"
    assert not any(change["clashes"] for change in done["changes"])
    undo(api, done)
    assert nets.whole(project) == before


def test_a_function_reworded_in_all_its_rows_keeps_the_levels_joined(api, project, linked):
    before = nets.whole(project)

    done = imported(api, project, DESIGN.replace("Slow the wheel", "Brake the wheel"), "brake.csv")

    assert [one for one in nets.failures(project) if "No braking" in one[0]] == [
        ("Brake: No braking", "Brake the wheel")
    ]
    assert nets.chains(project) == CHAINS
    undo(api, done)
    assert nets.whole(project) == before


def test_a_file_that_was_kept_flat_stays_so_until_it_is_asked_for(api, project):
    imported(api, project, PROCESS, net=False)
    later = PROCESS.replace("Ram is worn", "Ram is bent")
    assert imported(api, project, later)["net"] == {"linked": False, "rows": 0, "functions": 0, "failures": 0}
    flat = nets.whole(project)

    done = imported(api, project, later, net=True)

    assert (counts(done), done["net"]["rows"]) == ({"unchanged": 3}, 3)
    assert nets.whole(project) == nets.whole(imported(api, None, later)["project"])
    undo(api, done)
    assert nets.whole(project) == flat


def test_undo_takes_the_whole_net_away(api, project, linked):
    undo(api, linked)

    assert nets.whole(project) == NOTHING
    assert not nets.fresh(project).has_net


def test_what_only_an_undone_import_has_edited_goes_with_the_one_that_brought_it(api, cast, project):
    first = imported(api, project, DESIGN, net=False)
    second = imported(api, project, DESIGN, net=True)
    third = imported(api, project, DESIGN.replace("3 m", "4 m").replace("Carry the load", "Bear the load"))
    items.update(cast.owner, project.items.get(name="Pad"), {"number": "P-1"})

    for done in (third, second, first):
        undo(api, done)

    assert nets.whole(project) == NOTHING | {
        "elements": [("Bicycle",), ("Bicycle › Brake",), ("Bicycle › Brake › Pad", "P-1")]
    }


def test_undo_leaves_what_a_row_that_stays_is_linked_to(api, cast, project, linked):
    edit(cast, 2, detection_control="Look at it")

    undo(api, linked)

    assert nets.chains(project) == [CHAINS[1]]
    assert {name: served for name, (_requirement, *served) in nets.functions(project).items()} == {
        "Bicycle: Stop safely": [],
        "Brake: Slow the wheel": ["Bicycle: Stop safely"],
        "Pad: Grip the rim": ["Brake: Slow the wheel"],
    }


@pytest.mark.parametrize("layout", ["aiag", "aiag-vda"])
def test_an_edit_in_a_flat_layout_detaches_that_cell_alone_and_undo_links_it_again(api, project, linked, send, layout):
    form, before = Form(export(api, project, layout=layout)), nets.whole(project)
    form[1, "Failure mode"], form[3, "Function"] = "Weak braking", "Pull"

    done = send(form)

    assert nets.chains(project) == [(CHAINS[0][0], None, CHAINS[0][2]), *CHAINS[1:]]
    assert [row.mode_function_id is None for row in project.failure_modes.all()] == [False, False, True]
    assert (nets.failures(project), done["net"]) == (before["failures"], None)
    undo(api, done)
    assert nets.whole(project) == before


def test_undo_follows_what_became_of_the_failures_that_it_had_detached(api, cast, project, linked, send):
    form = Form(export(api, project))
    form[1, "Cause of failure"], form[2, "Cause of failure"], form[3, "Cause of failure"] = "One", "Two", "Three"
    form[1, "Function"] = "Slow it"
    done, by_text = send(form), {failure.text: failure.pk for failure in project.failures.all()}
    failures.update(cast.owner, by_text["Cable snaps"], {"text": "Cable parts"})
    failures.delete(cast.owner, by_text["Pad is glazed"])
    functions.delete(cast.owner, project.functions.get(text="Slow the wheel").pk, detach=True)
    rows.update(cast.owner, [rows.Edit(project.failure_modes.get(number=3).pk, {"cause": "Salt"})])

    undo(api, done)

    assert [chain[2] for chain in nets.chains(project)] == ["Cable: Cable parts", None, None]
    assert [row[4] for row in nets.texts(project)] == ["Cable parts", "Pad is glazed", "Salt"]


def test_rows_that_fit_only_without_their_net_are_imported_flat(api, project, monkeypatch):
    size = nets.fresh(imported(api, None, PROCESS, net=False)["project"]).text_bytes
    monkeypatch.setattr(limits, "PROJECT_TEXT_BYTES", size + 20)

    done = imported(api, project, PROCESS)

    assert (done["net"]["linked"], len(nets.texts(project)), nets.failures(project)) == (False, 3, [])
    assert "so the rows are not linked" in warnings(done)


def test_a_dry_run_counts_the_net_and_stores_none(api, project):
    assert upload(api, project, DESIGN, dry_run=True).json()["net"]["failures"] == 5
    assert nets.whole(project) == NOTHING


def test_the_preview_offers_to_keep_it_flat(pages, project):
    page = pages.post(url("imports", project), {"file": as_file(DESIGN)}, follow=True)
    assert "linked into a failure net, with 5 new functions and 5 new failures" in page.text

    address = Import.objects.get().get_absolute_url()
    assert "imported flat" in pages.post(address, {"net": "false", "initial-net": "null"}, follow=True).text
    pages.post(address, {"net": "false", "initial-net": "false", "confirm": ""})

    assert (len(nets.texts(project)), nets.failures(project)) == (3, [])


def test_a_new_row_follows_what_has_been_renamed_since_the_last_upload(api, cast, project, linked):
    nets.rename_the_brake(cast.owner)
    before = nets.whole(project)
    later = DESIGN + "Bicycle,Brake,Cable,Stop safely,Slow the wheel,,Pull the arm,Cannot stop,9,No braking,Frays,3,4\n"

    done = imported(api, project, later, "brake.csv")

    assert nets.texts(project)[3][:4] == ("Bicycle › Rim brake › Cable", "Slow down", "Cannot stop", "Does not brake")
    assert set(nets.failures(project)) - set(before["failures"]) == {("Cable: Frays", "Pull")}
    assert (nets.elements(project), nets.functions(project)) == (before["elements"], before["functions"])
    assert 'Row 5: "Brake" is now "Rim brake"' in warnings(done)
    assert counts(imported(api, project, later, "brake.csv")) == {"unchanged": 4}


def test_an_earlier_wording_on_another_element_is_another_failure(api, cast, project, linked):
    nets.rename_the_brake(cast.owner)

    imported(
        api, project, DESIGN + "Bicycle,Hub,Drum,,Slow the wheel,,,Cannot stop,9,No braking,Oil,3,4\n", "brake.csv"
    )

    assert nets.chains(project)[3] == ("Bicycle: Cannot stop", "Hub: No braking", "Drum: Oil")


def test_a_file_that_the_first_release_previewed_is_imported_flat_as_it_was_shown(api, project):
    waiting = Import.objects.get(pk=upload(api, project, DESIGN, dry_run=True).json()["id"])
    del waiting.preview["net"]
    waiting.save()

    answer = api.post(f"/api/v1/projects/{project.pk}/imports/{waiting.pk}/confirm/")

    assert (counts(answer.json())["added"], nets.failures(project)) == (3, [])
