"""Our own AIAG-VDA design and process forms, uploaded again."""

import cProfile
import csv
import io
import pstats
from collections import Counter

import pytest

from risk import examples
from risk.core.item_order import Outline
from risk.imports.queries import loading
from risk.imports.queries.form_chains import FormChains
from risk.imports.queries.net_draft import Draft
from risk.imports.queries.net_linking import Chain, Linker
from risk.rows.services import items, rows
from risk.spreadsheets.own.nets import Net
from risk.spreadsheets.reading.notices import Notices
from risk.structure.services import failures, functions
from tests.imports import nets
from tests.imports.files import CAUSE, EFFECT, SHEET, Form, counts, edit, export, imported, undo, upload, warnings
from tests.imports.nets import DESIGN, PROCESS
from tests.support import work

UPPER, FOCUS, LOWER = "1. Higher level element", "2. Focus element", "3. Lower level element"
OF_UPPER, OF_FOCUS = "1. Function of the higher level", "2. Function of the focus element"
OF_LOWER, MODE = "3. Function of the lower level", "Failure mode"


def form_of(api, project, kind="design"):
    return Form(export(api, project, layout=f"aiag-vda-{kind}"))


def type_line(form, row, *texts):
    for header, text in zip(
        (UPPER, FOCUS, LOWER, OF_UPPER, OF_FOCUS, OF_LOWER, EFFECT, MODE, CAUSE), texts, strict=True
    ):
        form[row, header] = text


@pytest.fixture
def linked(api, cast):
    """Its rows are on their focus elements, as where the net is built in the project."""
    imported(api, cast.project, DESIGN)
    all_rows = cast.project.failure_modes.all()
    rows.update(cast.owner, [rows.Edit(row.pk, {"item": row.mode_failure.item_id}) for row in all_rows])
    return cast.project


@pytest.fixture
def wiper(cast):
    """Its elements are numbered 1, 1.1, 1.1.1 and so on."""
    by = examples.create("wiper", cast.owner.user)
    outline = Outline.of(by.project)
    for item in by.project.items.all():
        items.update(by, item, {"number": outline.number(item.pk)})
    return by.project


@pytest.fixture
def odd(cast, linked):
    """With all that the form's own cells cannot say."""
    by, item = cast.owner, {one.name: one for one in linked.items.all()}
    items.update(by, item["Brake"], {"number": "B-1"})
    items.update(by, item["Pad"], {"position": 1})
    items.create(by, {"name": "Bell", "parent": item["Bicycle"].pk, "kind": "component"})
    text, requirement = "Last\nRequirement: none", "Years\nRequirement: ten"
    [function] = functions.create(by, [{"item": item["Pad"].pk, "text": text, "requirement": requirement}])
    unused, general = failures.create(by, [{"function": function.pk, "text": "Crumbles"}, {"text": "=Recall"}])[:2]
    edit(cast, 1, cause_strength="high", effect_strength=0.00001, extra={LOWER: "A column of that name"})
    edit(cast, 2, effect_failure=general.pk, function="", cause_failure=None)
    rows.create(by, [{"name": "Flat", "item": item["Pad"].pk}, {"name": "No item"}, {"mode_failure": unused.pk}])
    failures.create(by, [{"item": item["Strand"].pk, "text": "In no row"}])
    return linked


@pytest.mark.parametrize("kind", ["design", "process"])
def test_an_untouched_form_changes_nothing_and_gives_a_new_project_the_same_net(api, odd, send, kind):
    data, version = form_of(api, odd, kind).saved(), nets.fresh(odd).version

    done, new = send(data), imported(api, None, data, "brake.xlsx")

    assert (counts(done), done["warnings"], done["questions"]) == ({"unchanged": 6}, [], [])
    assert nets.fresh(odd).version == version
    assert (nets.whole(new["project"]), new["warnings"]) == (nets.whole(odd), [])
    assert counts(imported(api, new["project"], data, "brake.xlsx")) == {"unchanged": 6}
    undo(api, new)
    assert not any(nets.whole(new["project"]).values())


@pytest.mark.parametrize(("sheet", "net"), [(PROCESS, True), (PROCESS, False), (DESIGN, False), (SHEET, False)])
def test_an_imported_or_a_flat_project_comes_back_as_it_is(api, project, send, sheet, net):
    imported(api, project, sheet, net=net)
    data = form_of(api, project, "process").saved()

    assert counts(send(data)) == {"unchanged": 3}
    assert nets.whole(imported(api, None, data, "hub.xlsx")["project"]) == nets.whole(project)


@pytest.mark.long
def test_the_linked_example_comes_back_whole(api, cast):
    project = examples.create("wiper", cast.owner.user).project

    new = imported(api, None, form_of(api, project).saved(), "wiper.xlsx")

    assert nets.whole(new["project"]) == nets.whole(project)


def test_saved_as_csv_it_is_linked_by_its_cells(api, linked):
    text = io.StringIO()
    csv.writer(text).writerows(form_of(api, linked).sheet.values)

    new = imported(api, None, text.getvalue())["project"]

    for part in (nets.functions, nets.failures, nets.chains, nets.texts):
        assert part(new) == part(linked)


def test_edits_are_linked_once_and_undone(api, linked, send):
    form, before = form_of(api, linked), nets.whole(linked)
    form[1, CAUSE], form[1, OF_FOCUS] = "Cable frays", "Slow the wheel\nRequirement: 2 m"
    form[2, LOWER], form[2, "Occurrence"] = "Rim", 9
    form[3, OF_LOWER] = "Bear the load\nRequirement: 900 N"
    form.copy(3, 4)
    form[4, CAUSE] = "Strand kinks"
    type_line(form, 5, "Bicycle", "Lamp", "Cell", "Be seen", "Shine", "Give power", "Unseen", "Dark", "Cell is flat")
    type_line(form, 6, "Brake", "Pad", None, None, "Grip the rim", None, "No braking", "Pad is glazed", "Heat")

    done = send(form)

    assert counts(done) == {"added": 3, "updated": 3, "ratings": 2}
    assert nets.chains(linked) == [
        ("Bicycle: Cannot stop", "Brake: No braking", "Cable: Cable frays"),
        ("Bicycle: Cannot stop", "Brake: No braking", "Rim: Pad is glazed"),
        ("Brake: No braking", "Cable: Cable snaps", "Strand: Strand rusts"),
        ("Brake: No braking", "Cable: Cable snaps", "Strand: Strand kinks"),
        ("Bicycle: Unseen", "Lamp: Dark", "Cell: Cell is flat"),
        ("Brake: No braking", "Pad: Pad is glazed", "Pad: Heat"),
    ]
    assert [row[0] for row in nets.texts(linked)[3:]] == [
        "Bicycle › Brake › Cable",
        "Bicycle › Lamp",
        "Bicycle › Brake › Pad",
    ]
    served = nets.functions(linked)
    assert served["Brake: Slow the wheel"][0] == "2 m"
    assert served["Strand: Bear the load"] == ("900 N", "Cable: Pull the arm")
    assert served["Lamp: Shine"] == ("", "Bicycle: Be seen")
    assert {("Bicycle › Brake › Rim", "component"), ("Bicycle › Lamp", "subsystem")} < set(nets.elements(linked))
    assert [one for one in nets.failures(linked) if "rusts" in one[0]] == [("Strand: Strand rusts", "Bear the load")]
    assert ("Lower level", "Pad", "Rim") in [(one["column"], one["before"], one["after"]) for one in done["changes"]]
    after, again = nets.whole(linked), send(form)
    assert (counts(again), again["questions"], nets.whole(linked)) == ({"unchanged": 6}, [], after)
    undo(api, done)
    assert nets.whole(linked) == before


def test_another_focus_element_takes_the_row_and_its_lower_element_along(api, linked, send):
    form = form_of(api, linked)
    form[2, FOCUS] = "Rear brake"

    send(form)

    assert nets.texts(linked)[1][0] == "Bicycle › Rear brake"
    assert nets.chains(linked)[1] == ("Bicycle: Cannot stop", "Rear brake: No braking", "Pad: Pad is glazed")
    assert nets.functions(linked)["Rear brake: Slow the wheel"] == ("3 m at 20 km/h", "Bicycle: Stop safely")
    assert ("Bicycle › Rear brake › Pad", "component") in nets.elements(linked)


def test_a_requirement_is_changed_only_under_its_own_function(api, cast, linked, send):
    functions.create(
        cast.owner, [{"item": linked.items.get(name="Brake").pk, "text": "Hold", "requirement": "On a hill"}]
    )
    form = form_of(api, linked)
    form[2, OF_FOCUS], form[3, OF_UPPER] = "Hold", "Retard\nRequirement: Gently"

    done = send(form)

    stated = {name: requirement for name, (requirement, *_served) in nets.functions(linked).items() if requirement}
    assert stated == {"Brake: Hold": "On a hill", "Brake: Slow the wheel": "3 m at 20 km/h"}
    assert '"No braking" is in other rows too, and keeps the function that it has there' in warnings(done)


def test_an_old_form_takes_back_nothing_of_the_net(api, cast, linked, send):
    form = form_of(api, linked)
    items.update(cast.owner, linked.items.get(name="Cable"), {"name": "Wire"})
    failures.update(cast.owner, linked.failures.get(text="No braking").pk, {"text": "Brake fails"})
    functions.update(cast.owner, linked.functions.get(text="Stop safely").pk, {"text": "Stop", "requirement": "Soon"})
    before = nets.whole(linked)
    assert (counts(send(form)), nets.whole(linked)) == ({"unchanged": 3}, before)

    form[1, CAUSE] = "Cable frays"
    send(form)

    assert nets.chains(linked)[0] == ("Bicycle: Cannot stop", "Brake: Brake fails", "Wire: Cable frays")
    assert nets.elements(linked) == before["elements"]


def test_a_sort_that_leaves_the_hidden_columns_behind_changes_nothing(api, linked, send):
    form, before = form_of(api, linked), nets.whole(linked)
    form.reorder([3, 1, 2], left_behind={"Kite key", "Item", "Kite links"})

    assert (counts(send(form)), nets.whole(linked)) == ({"unchanged": 3}, before)
    assert sorted(nets.chains(imported(api, None, form.saved(), "a.xlsx")["project"])) == sorted(before["chains"])


def test_a_renamed_header_is_still_its_level(api, linked, send):
    form = form_of(api, linked)
    form.retitle(LOWER, "Part")

    done = send(form)

    assert (counts(done), warnings(done)) == ({"unchanged": 3}, f'The column "Part" was read as "{LOWER}".')


def test_a_flat_project_gets_a_net_only_from_cells_that_need_one(api, filled, send):
    form = form_of(api, filled)
    form[1, CAUSE], form[2, UPPER], form[3, FOCUS] = "Grit", "Ship", "Drive"
    type_line(form, 4, None, "Pump", None, None, "Pump oil", None, "No flow", "Stalls", "Jam")

    assert send(form)["net"] is None
    assert [row[0] for row in nets.texts(filled)] == ["Pump", "Ship › Pump", "Drive", "Pump"]
    assert not nets.fresh(filled).may_have_net

    form[1, LOWER] = "Seal"
    send(form)

    assert nets.chains(filled)[:2] == [(": Oil on the floor", "Pump: Seal leaks", "Seal: Grit"), (None, None, None)]


def test_an_empty_process_form_is_filled_in(api, project, send):
    form = form_of(api, project, "process")
    headers = ("1. Process item", "2. Process step", "3. Work element (4M)", MODE, CAUSE)
    for header, text in zip(headers, ("Line", "OP30 Weld", "Robot (Machine)", "Cold weld", "Tip is worn"), strict=True):
        form[1, header] = text

    send(form)

    assert nets.chains(project) == [(None, "OP30 Weld: Cold weld", "Robot: Tip is worn")]
    assert nets.elements(project)[1:] == [
        ("Line › OP30 Weld", "process_step", "OP30"),
        ("Line › OP30 Weld › Robot", "work_element", "machine"),
    ]


def test_kept_flat_its_other_levels_are_extra_columns_and_an_edit_detaches(api, project, send):
    imported(api, project, DESIGN)
    form = form_of(api, project)
    form[1, OF_UPPER], form[1, CAUSE] = "Halt", "Cable frays"

    new, done = imported(api, None, form.saved(), "a.xlsx", net=False), send(form, net=False)

    assert (nets.failures(new["project"]), nets.texts(new["project"])[0][5][OF_UPPER]) == ([], "Halt")
    assert nets.chains(project)[0] == ("Bicycle: Cannot stop", "Brake: No braking", None)
    assert "Function (higher level) is part of the failure net, so that edit was left out" in warnings(done)


def test_faults_in_the_nets_sheets_are_named_and_the_rest_is_read(api, linked):
    form = form_of(api, linked)
    form.book["Structure"]["B4"], form.book["Structure"]["D5"], form.book["Functions"]["E4"] = "Thing", "Man", 99
    form[1, "Kite links"] = "mode_failure=1 cause_failure=1 effect_failure=77 cause_strength=7"

    done = imported(api, None, form.saved(), "a.xlsx")

    assert nets.chains(done["project"]) == nets.chains(linked)
    assert [warning["message"].partition(",")[0] for warning in done["warnings"]] == [
        'Sheet "Structure". Row 4: "Thing" is none of System',
        'Sheet "Structure". Row 5: The 4M type is of an element that is no work element',
        'Sheet "Functions". Row 4: Function no. 99 is not on the sheet "Functions"',
    ]


def test_a_requirement_that_is_too_long_is_refused_with_its_cell(api, linked):
    form = form_of(api, linked)
    form[1, OF_FOCUS] = f"Slow\nRequirement: {'x' * 10_001}"

    response = upload(api, linked, form.saved(), "a.xlsx")

    assert (response.status_code, "F8: the text has 10,001 characters" in response.text) == (400, True)


def test_a_worker_imports_a_big_one_with_its_net(api, odd, monkeypatch):
    monkeypatch.setattr(loading, "_QUICK_UNPACKED_BYTES", 10)
    waiting = upload(api, None, form_of(api, odd).saved(), "a.xlsx").json()

    work()

    assert (waiting["status"], nets.whole(waiting["project"])) == ("importing", nets.whole(odd))


@pytest.mark.parametrize("cleared", ["Kite no.", "Kite key", "Item"])
def test_a_copied_line_has_its_element_whichever_of_our_columns_is_cleared(api, cast, linked, send, cleared):
    items.update(cast.owner, linked.items.get(name="Brake"), {"number": "B-1"})
    form, before = form_of(api, linked), nets.elements(linked)
    form.copy(1, 4)
    form[4, CAUSE], form[4, cleared] = "Cable frays", None

    send(form)

    assert nets.texts(linked)[3][0] == "Bicycle › Brake"
    assert nets.chains(linked)[3] == ("Bicycle: Cannot stop", "Brake: No braking", "Cable: Cable frays")
    assert nets.elements(linked) == before


@pytest.mark.parametrize("sheets", [["Structure"], ["Functions"], ["Failures"], ["Structure", "Functions", "Failures"]])
def test_without_its_sheets_numbered_elements_and_their_failures_are_not_doubled(api, wiper, sheets):
    form = form_of(api, wiper)
    for name in sheets:
        del form.book[name]

    done = imported(api, None, form.saved(), "a.xlsx")

    numbered, before = ({(one[0], one[-1]) for one in nets.elements(each)} for each in (done["project"], wiper))
    assert {path for path, _number in numbered} <= dict(before).keys()
    assert ("Wiper system › Wiper motor › Worm gear", "1.1.2") in numbered
    assert nets.chains(done["project"]) == nets.chains(wiper)
    assert set(nets.failures(done["project"])) <= set(nets.failures(wiper))
    [warning] = done["warnings"]
    assert ", ".join(f'"{name}"' for name in sheets) in warning["message"]


@pytest.mark.parametrize(
    ("typed", "added"),
    [
        ("1.1.9 Commutator", [("Wiper system › Wiper motor › Commutator", "component", "1.1.9")]),
        ("1.4.1 Pump", []),
        ("Pump", [("Wiper system › Wiper motor › Pump", "component")]),
        ("2.5 mm wire", [("Wiper system › Wiper motor › 2.5 mm wire", "component")]),
    ],
)
def test_an_element_is_typed_with_its_number_as_the_form_shows_it(api, wiper, typed, added):
    form, before = form_of(api, wiper), nets.elements(wiper)
    form[11, LOWER] = typed

    imported(api, wiper, form.saved(), "a.xlsx")

    assert [one for one in nets.elements(wiper) if one not in before] == added
    assert form_of(api, wiper)[11, LOWER] == typed


def test_a_process_form_saved_as_csv_keeps_its_numbers_and_4m_types(api, cast, project):
    imported(api, project, PROCESS)
    items.update(cast.owner, project.items.get(name="Press"), {"number": "12"})
    edit(cast, 2, cause="")
    csv.writer(text := io.StringIO()).writerows(form_of(api, project, "process").sheet.values)

    assert nets.elements(imported(api, None, text.getvalue())["project"]) == nets.elements(project)


def test_without_the_failures_sheet_a_cause_stays_on_an_element_elsewhere_in_the_tree(api, cast, linked):
    edit(cast, 3, cause_failure=linked.failures.get(text="Pad is glazed").pk)
    form = form_of(api, linked)
    del form.book["Failures"]

    assert nets.elements(imported(api, None, form.saved(), "a.xlsx")["project"]) == nets.elements(linked)


@pytest.mark.parametrize("is_copied", [True, False])
def test_a_new_line_follows_what_has_been_renamed_since_the_export(api, cast, linked, send, is_copied):
    form = form_of(api, linked)
    if is_copied:
        form.copy(1, 4)
    texts = ("Stop safely", "Slow the wheel", "Pull the arm", "Cannot stop", "No braking", "Cable frays")
    type_line(form, 4, "Bicycle", "Brake", "Cable", *texts)
    nets.rename_the_brake(cast.owner)
    before = nets.whole(linked)

    done = send(form)

    assert nets.texts(linked)[3][:4] == ("Bicycle › Rim brake", "Slow down", "Cannot stop", "Does not brake")
    assert set(nets.failures(linked)) - set(before["failures"]) == {("Cable: Cable frays", "Pull")}
    assert (nets.elements(linked), nets.functions(linked)) == (before["elements"], before["functions"])
    assert 'Row 11: "Brake" is now "Rim brake"' in warnings(done)
    assert counts(send(form)) == {"unchanged": 4}


def test_the_work_for_a_line_does_not_grow_with_its_namesakes():
    def calls(count):
        draft, profile = Draft(Net()), cProfile.Profile()
        form, chains = FormChains(draft, is_process=True), []
        with profile:
            for number in range(count):
                cells = {"net.upper": "Line", "net.focus": f"Step {number}", "net.lower": "Operator", "name": "Wrong"}
                cells |= {"effect": "Scrap", "net.upper_function": f"Build {number}", "cause": "Slip"}
                old = form.shown_for((), chain := Chain(number, {}), cells, cells)
                form.fill(chain, form.places(old, chain, cells, cells, with_lower=True), old, cells, cells, whole=True)
                chains.append(chain)
            Linker(draft, Counter(), Notices()).link(chains)
        assert len(draft.plan.failures) == 3 * count
        return pstats.Stats(profile).total_calls

    assert calls(800) < 4.5 * calls(200)


def test_an_emptied_element_that_changes_no_link_is_named_and_not_counted_as_linked(api, linked, send):
    form, before = form_of(api, linked), nets.whole(linked)
    form[1, LOWER] = form[1, OF_LOWER] = None

    done = send(form)

    assert (nets.whole(linked), done["net"]["rows"]) == (before, 0)
    assert warnings(done) == 'Row 8: "Cable snaps" stays a failure of "Cable", though that cell was emptied.'
