"""What "Build the net" makes of a flat worksheet."""

from unittest.mock import Mock

import pytest

from risk import examples
from risk.rows.services import rows
from risk.structure.queries import near_wordings
from risk.structure.services import failures, functions, net_builds
from tests.structure.flat_sheets import PUMP, add, build, matches, propose, reread


def test_a_parts_mode_becomes_its_assemblys_cause(cast):
    added = add(cast.owner, *PUMP)

    built = build(cast.owner).built

    pump, seal, impeller = reread(*added)
    assert pump.cause_failure == seal.mode_failure
    assert pump.mode_failure == seal.effect_failure == impeller.effect_failure
    assert (seal.mode_failure.item, seal.mode_failure.function) == (seal.item, seal.mode_function)
    assert (pump.effect_failure.item, seal.cause_failure.item) == (None, seal.item)
    assert sorted(map(str, cast.project.function_links.all())) == [
        "Keep coolant in → Move coolant",
        "Push coolant → Move coolant",
    ]
    assert [built[name] for name in ("cells", "functions", "failures", "function_links")] == [12, 3, 6, 2]


def test_the_example_without_its_links_gets_the_same_net_again(cast):
    owner = examples.create("wiper", cast.owner.user)
    project = owner.project

    def net():
        links = project.failure_modes.values_list("effect_failure", "mode_failure", "cause_failure")
        first_seen = {}
        return [[pk and first_seen.setdefault(pk, len(first_seen)) for pk in row] for row in links]

    before, serving = net(), set(map(str, project.function_links.all()))
    project.failures.all().delete()
    project.functions.all().delete()

    assert build(owner).built["function_links"] == 12
    assert net() == before
    assert set(map(str, project.function_links.all())) < serving


def test_other_effects_are_shared_on_the_parent_and_other_causes_stay_on_their_item(cast):
    added = add(cast.owner, "Pump > Seal | | Noise | Squeals | Wear", "Pump > Shaft | | noise. | Rattles | Wear")

    build(cast.owner)

    seal, shaft = reread(*added)
    assert (seal.effect_failure, seal.effect_failure.item.name) == (shaft.effect_failure, "Pump")
    assert (seal.cause_failure.item, shaft.cause_failure.item) == (seal.item, shaft.item)


def test_cells_take_their_commonest_spelling(cast):
    added = add(cast.owner, *(f"Seal | | | {mode} |" for mode in ("SEAL  LEAKS.", "Seal leaks", "Seal leaks")))

    assert build(cast.owner).built["reworded"] == 1
    assert {(row.name, row.mode_failure.text) for row in reread(*added)} == {("Seal leaks", "Seal leaks")}


@pytest.mark.parametrize(
    ("wording", "place", "kind"),
    [
        ("Leak", "Tank", "unsure"),
        ("Loss of function", "Tank", "unsure"),
        ("泄漏", "Tank", "unsure"),
        ("Tank leaks", "Tank", "equal"),
        ("Coolant level drops slowly", "Tank", "equal"),
        ("Coolant level drops slowly", "Other engine > Tank", "unsure"),
        ("Leak", "Pump", "equal"),
    ],
)
def test_an_equal_wording_is_ticked_only_where_it_points_at_one_failure(cast, wording, place, kind):
    added = add(cast.owner, f"Pump > Seal | | {wording} | Lip tears |", f"{place} | | | {wording} |")
    proposal = propose(cast.owner)

    assert [(match[0], match[4]) for match in matches(proposal)] == [(kind, 0 if kind == "equal" else None)]
    net_builds.apply(cast.owner, proposal.pk)
    seal, other = reread(*added)
    assert (seal.effect_failure == other.mode_failure) == (kind == "equal")


def test_the_nearest_level_wins_over_other_items(cast):
    add(
        cast.owner,
        *(f"{item} | | | Leak |" for item in ("Tank", "Car", "Car > Pump", "Car > Pump > Seal > Lip > Edge")),
        "Car > Pump > Seal > Lip | | | Leak |",
        "Car > Pump > Seal | | Leak | Fails | Leak",
    )

    assert matches(propose(cast.owner)) == [
        ("equal", "effect", "Leak", ["Car › Pump"], 0),
        ("equal", "cause", "Leak", ["Car › Pump › Seal › Lip"], 0),
    ]


def test_a_wording_that_fits_two_parts_is_asked_about(cast):
    added = add(cast.owner, "Pump | | | Runs dry | Leak", "Pump > Seal | | | Leak |", "Pump > Hose | | | Leak |")
    proposal = propose(cast.owner)
    assert matches(proposal) == [("unsure", "cause", "Leak", ["Pump › Seal", "Pump › Hose"], None)]

    net_builds.choose(cast.owner, proposal.pk, {0: 1})
    net_builds.apply(cast.owner, proposal.pk)

    pump, seal, hose = reread(*added)
    assert pump.cause_failure == hose.mode_failure != seal.mode_failure


def test_a_wording_that_fits_everywhere_is_left_apart(cast):
    add(cast.owner, "Pump | | | Runs dry | Leak", *(f"Pump > Part {number} | | | Leak |" for number in range(7)))

    assert matches(propose(cast.owner)) == []


def test_unticked_cells_stay_apart_even_in_the_failures_own_place(cast):
    added = add(cast.owner, "Pump | | | Stalls |", "Pump > Seal | | Stalls | Seizes |")
    proposal = propose(cast.owner)

    net_builds.choose(cast.owner, proposal.pk, {0: None})
    net_builds.apply(cast.owner, proposal.pk)

    assert (reread(*added)[1].effect, reread(*added)[1].effect_failure) == ("Stalls", None)


def test_placeholders_and_cells_that_repeat_the_mode_stay_text(cast):
    add(cast.owner, "Seal | - | n/a | Leak | leak", " | TBD | Noise | Noise | ???", 'Seal | " | same as above | — | ')

    assert build(cast.owner).built["cells"] == 2
    assert sorted(cast.project.failures.values_list("text", flat=True)) == ["Leak", "Noise"]
    assert propose(cast.owner).proposed["rows"] == 0


def test_merged_wordings_never_link_a_failure_to_itself(cast):
    added = add(cast.owner, *["Seal | | | Seal leaks |"] * 2, "Seal | | | Seal leeks | Seal leaks")
    proposal = propose(cast.owner)

    net_builds.choose_all(cast.owner, proposal.pk, "similar", join=True)
    net_builds.apply(cast.owner, proposal.pk)

    first, _second, slipped = reread(*added)
    assert (slipped.mode_failure, slipped.cause_failure) == (first.mode_failure, None)


def test_nearly_equal_wordings_wait_for_a_tick_and_then_take_the_commoner(cast):
    added = add(cast.owner, *PUMP, PUMP[1], "Pump > Seal | Keep coolent in | | Seal leaking |")
    added += add(cast.owner, "Pump > Shaft | | Pump delivres too little | Bends |")
    proposal = propose(cast.owner)
    assert [match for match in matches(proposal) if match[0] != "equal"] == [
        ("similar", "effect", "Pump delivres too little", ["Pump"], None),
        ("similar", "function", "Keep coolent in", ["Pump › Seal"], None),
        ("similar", "name", "Seal leaking", ["Pump › Seal"], None),
    ]

    net_builds.choose_all(cast.owner, proposal.pk, "similar", join=True)
    net_builds.apply(cast.owner, proposal.pk)

    pump, seal, *_others, slipped, shaft = reread(*added)
    assert (shaft.effect, shaft.effect_failure) == (pump.name, pump.mode_failure)
    assert (slipped.function, slipped.name, slipped.mode_failure) == (
        "Keep coolant in",
        "Seal leaks",
        seal.mode_failure,
    )


def test_what_leads_to_a_merged_mode_follows_it(cast):
    added = add(cast.owner, *["Pump > Seal | | | Seal leaks |"] * 2, "Pump > Seal | | | Seal leeks |")
    added += add(cast.owner, "Pump | | | Runs dry | Seal leeks")
    proposal = propose(cast.owner)

    net_builds.choose_all(cast.owner, proposal.pk, "similar", join=True)
    net_builds.apply(cast.owner, proposal.pk)

    assert reread(*added)[3].cause_failure == reread(*added)[0].mode_failure
    assert cast.project.failures.count() == 2


def test_functions_and_failures_that_exist_are_used(cast):
    pump, seal, _impeller = add(cast.owner, *PUMP)
    [function] = functions.create(cast.owner, [{"item": seal.item, "text": "Keep Coolant In"}])
    mode, effect = failures.create(
        cast.owner, [{"item": seal.item, "text": "Seal leaks"}, {"text": "Engine overheats"}]
    )

    build(cast.owner)

    pump, seal = reread(pump, seal)
    assert (seal.mode_function, seal.function, seal.mode_failure) == (function, "Keep Coolant In", mode)
    assert (pump.cause_failure, pump.effect_failure) == (mode, effect)


def test_a_second_run_proposes_only_what_is_new(cast):
    _pump, seal, _impeller = add(cast.owner, *PUMP)
    build(cast.owner)
    assert propose(cast.owner).proposed["rows"] == 0
    [lip] = add(cast.owner, "Pump > Seal > Lip | | Seal leaks | Lip is worn | Shaft is rough")

    proposal = propose(cast.owner)

    assert [match[:3] for match in matches(proposal)] == [
        ("equal", "cause", "Lip is worn"),
        ("equal", "effect", "Seal leaks"),
    ]
    assert net_builds.apply(cast.owner, proposal.pk).built["rows"] == 2
    seal, lip = reread(seal, lip)
    assert (seal.cause_failure, seal.mode_failure) == (lip.mode_failure, lip.effect_failure)


def test_deleted_and_proposed_rows_are_left_out(cast):
    rows.delete(cast.owner, [row.pk for row in add(cast.owner, *PUMP)])
    rows.create(cast.expert, [{"name": "Shaft bends"}])

    assert propose(cast.owner).proposed["rows"] == 0


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("bearing seizes", "bearing siezes"),
        ("motor overheats", "motor over-heats"),
        ("the seal is leaking", "seal leaks"),
        ("worn seal", "seal worn"),
        ("fuse trips without a reason", "fuse trips without reason"),
        ("a cell has an internal short", "cell has internal short"),
        ("dichtung undicht", "dichtung undihct"),
    ],
)
def test_nearly_equal(one, other):
    assert near_wordings.near_wordings([one, "fan stalls", other]) == {one: [other], other: [one]}


@pytest.mark.parametrize(
    "wordings",
    [
        ("inlet blocked", "outlet blocked"),
        ("pressure too high", "pressure too low"),
        ("port 1 leaks", "port 2 leaks"),
        ("line a leaks", "line b leaks", "line leaks"),
        ("short to a terminal", "short to b terminal"),
        ("gap of 1.5 mm", "gap of 15 mm"),
        ("voltage > 5 v", "voltage < 5 v"),
        ("offset of -5 v", "offset of 5 v"),
        ("valve opens", "valve does not open"),
        ("typical wear", "atypical wear"),
        ("oil enters water", "water enters oil"),
        ("冷却液压力过高", "冷却液压力过低"),
        ("seal leaks", "seat leaks", "seal tears", "seat rusts", "seal melts", "seat cracks"),
    ],
)
def test_different_things(wordings):
    assert near_wordings.near_wordings(wordings) == {}


def test_wordings_that_all_look_alike_are_not_all_compared(monkeypatch):
    monkeypatch.setattr(near_wordings, "similarity", compared := Mock(wraps=near_wordings.similarity))
    letters = "bcfhjklmnpqrtvw"

    near_wordings.near_wordings(f"part o{one}{two}{three}" for one in letters for two in letters for three in "bcf")

    assert 0 < compared.call_count <= 8 * 675
