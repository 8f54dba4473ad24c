"""Linking two failures, and following the links."""

import pytest

from risk.models import Failure
from risk.rows.services import rows
from risk.structure.services import failures, linking
from tests.structure import pump
from tests.structure.pump import links, texts
from tests.support import add_row, rate, url, work


@pytest.fixture
def net(cast):
    return pump.build(cast.owner)


def new(cast, *wordings):
    return failures.create(cast.owner, [{"text": text} for text in wordings])


def link(api, cause, effect, **more):
    return api.post(url("api:failure-links", cause.project_id), {"cause": cause.pk, "effect": effect.pk, **more})


def unlink(api, cause, effect):
    return api.post(url("api:failure-links-delete", cause.project_id), {"cause": cause.pk, "effect": effect.pk})


def test_a_further_cause_is_a_row_below_its_modes_and_a_second_time_adds_none(api, cast, project, net):
    [grit] = new(cast, "Grit")

    answers = [link(api, grit, net.loses, strength="low").json(), link(api, grit, net.loses).json()]

    _upper, added, _lower = project.failure_modes.all()
    assert answers == [{"cause": grit.pk, "effect": net.loses.pk, "strength": 0.35, "failure_modes": [added.pk]}] * 2
    assert (links(added), added.item_id) == ((net.seizes, net.loses, grit), net.pump)


def test_a_further_effect_is_a_row_of_the_cause(api, cast, project, net):
    [stain] = new(cast, "Stain")

    link(api, net.leaks, stain)

    added = project.failure_modes.last()
    assert (links(added), added.mode_function) == ((stain, net.leaks, None), net.sealing)


def test_an_empty_cell_takes_the_link_before_a_row_is_added(api, cast, project, net):
    [grit], row = new(cast, "Grit"), add_row(cast.owner, mode_failure=net.worn, cause="tbd", cause_strength=0.2)

    assert link(api, grit, net.worn).json()["strength"] == 1
    assert (texts(row)[2], project.failure_modes.count()) == ("Grit", 3)


def test_unlinking_reaches_both_levels_and_linking_again_undoes_it(api, cast, project, net):
    linking.set_strength(cast.owner, net.leaks.pk, net.loses.pk, 0.3)

    assert unlink(api, net.leaks, net.loses).status_code == 204
    assert (links(net.upper)[2], links(net.lower)[0], texts(net.upper)[2]) == (None, None, "Seal leaks")
    assert unlink(api, net.leaks, net.loses).status_code == 409

    again = link(api, net.leaks, net.loses).json()
    assert (again["strength"], again["failure_modes"]) == (0.3, [net.upper.pk, net.lower.pk])


def test_a_link_to_itself_or_with_a_bad_strength_stores_nothing(api, project, net):
    assert "its own cause" in link(api, net.worn, net.worn).json()["detail"]
    assert "strength" in link(api, net.worn, net.seizes, strength=2).json()["fields"]
    assert project.failure_modes.count() == 2


@pytest.fixture
def by_hand(api, cast):
    a, b, c, d = made = new(cast, *"ABCD")
    for cause, effect, strength in ((a, b, 0.9), (b, d, 0.4), (a, c, 0.6), (c, d, 0.7), (d, a, 0.2)):
        link(api, cause, effect, strength=strength)
    return [one.pk for one in made]


def test_effects_and_causes_come_strongest_first_with_their_paths(api, project, by_hand):
    a, b, c, d = by_hand

    assert api.get(url("api:failure-effects", project, a)).json()["results"] == [
        {"id": b, "strength": 0.9, "path": [a, b]},
        {"id": c, "strength": 0.6, "path": [a, c]},
        {"id": d, "strength": 0.6, "path": [a, c, d]},
    ]
    assert api.get(url("api:failure-causes", project, c)).json()["results"] == [
        {"id": a, "strength": 0.6, "path": [a, c]},
        {"id": d, "strength": 0.2, "path": [d, a, c]},
        {"id": b, "strength": 0.2, "path": [b, d, a, c]},
    ]


def test_a_loop_is_reported(api, pages, project, by_hand):
    [loop] = api.get(url("api:loops", project)).json()["results"]

    assert (loop["failures"], len(loop["path"])) == (by_hand, 4)
    assert "leads back to itself" in pages.get(url("failure", project, by_hand[1])).text
    assert "among 4 failures" in pages.get(url("root_causes", project)).text


def test_a_deleted_row_is_no_link(api, cast, project, net):
    address = url("api:failure-effects", project, net.worn)
    assert api.get(address).json()["count"] == 3

    rows.delete(cast.owner, [net.upper.pk])

    assert [one["id"] for one in api.get(address).json()["results"]] == [net.leaks.pk, net.loses.pk]


def test_root_causes_rank_by_their_least_effect_and_then_by_occurrence(api, cast, project):
    noise, heat, lopsided, rare, common, partial = new(cast, "Noise", "Heat", "Lopsided", "Rare", "Common", "Partial")
    strengths = {lopsided: (1, 0.3), rare: (0.6, 0.7), common: (0.9, 0.6), partial: (1,)}
    for cause, own in strengths.items():
        for effect, strength in zip((noise, heat), own, strict=False):
            levels = (5, 2 if cause is rare else 8, 5)
            add_row(cast.owner, levels=levels, mode_failure=effect, cause_failure=cause, cause_strength=strength)
    work()

    found = api.get(url("api:root-causes", project), {"effect": [noise.pk, heat.pk]}).json()["results"]

    assert [(one["id"], one["strength"], one["occurrence"]) for one in found] == [
        (common.pk, 0.6, 8),
        (rare.pk, 0.6, 2),
        (lopsided.pk, 0.3, 8),
        (partial.pk, 0, 8),
    ]
    assert found[-1]["effects"] == [{"id": noise.pk, "strength": 1, "path": [partial.pk, noise.pk]}]
    assert "effect" in api.get(url("api:root-causes", project), {"effect": 10**6}).json()["fields"]


def test_a_path_of_no_strength_explains_nothing(pages, cast, project):
    noise, heat, ruled_out, rare = new(cast, "Noise", "Heat", "Ruled out", "Rare")
    add_row(cast.owner, levels=(5, 8, 5), mode_failure=noise, cause_failure=ruled_out, cause_strength=0)
    add_row(cast.owner, levels=(5, 2, 5), mode_failure=heat, cause_failure=rare)
    work()

    found = pages.get(url("root_causes", project), {"effect": [noise.pk, heat.pk]}).context["page"]

    assert [(one.id, one.explained) for one in found] == [(rare.pk, 1), (ruled_out.pk, 0)]


def test_a_cause_reaches_the_high_rows_above_it_and_not_those_beside_it(api, cast, project, net):
    grit, frost = new(cast, "Grit", "Frost")
    add_row(cast.owner, levels=(9, 8, 8), mode_failure=net.leaks, cause_failure=grit)
    add_row(cast.owner, levels=(9, 1, 1), mode_failure=net.loses, cause_failure=frost)
    work()

    found = api.get(url("api:root-causes", project)).json()["results"]

    assert [(one["id"], one["high_rows"]) for one in found] == [(grit.pk, 2), (net.worn.pk, 1), (frost.pk, 0)]


def save_strengths(pages, net, upper, lower, seen=("1.0", "0.6")):
    lines = [f"{net.leaks.pk}-{net.loses.pk}", f"{net.worn.pk}-{net.leaks.pk}"]
    answer = pages.post(net.leaks.get_absolute_url(), {"link": lines, "strength": [upper, lower], "seen": seen})
    net.lower.refresh_from_db()
    return answer, (net.lower.effect_strength, net.lower.cause_strength)


def test_one_save_stores_every_changed_strength_and_leaves_the_others(pages, net):
    assert save_strengths(pages, net, "0,4", "high")[1] == (0.4, 0.85)
    assert save_strengths(pages, net, "low", "0.6", seen=("0.4", "0.6"))[1] == (0.35, 0.85)


def test_a_refused_strength_stores_none_and_keeps_what_was_typed(pages, net):
    answer, stored = save_strengths(pages, net, "low", "1.5")

    assert (answer.status_code, stored) == (400, (None, 0.6))
    assert [(line["typed"], line["is_refused"]) for line in answer.context["link_lines"]] == [
        ("low", False),
        ("1.5", True),
    ]
    assert "&quot;1.5&quot; is no strength" in answer.text


def test_a_strength_that_someone_else_changed_is_shown_before_it_is_overwritten(pages, cast, net):
    linking.set_strength(cast.facilitator, net.worn.pk, net.leaks.pk, "low")

    answer, stored = save_strengths(pages, net, "1", "high")

    assert "Someone else changed this to &quot;0.35&quot;" in answer.text
    assert stored == (None, 0.35)
    seen = [line["seen"] for line in answer.context["link_lines"]]
    assert save_strengths(pages, net, "1", "high", seen)[1] == (None, 0.85)


def test_a_strength_does_not_bring_back_a_link_that_someone_else_removed(pages, cast, net):
    linking.unlink(cast.facilitator, net.worn.pk, net.leaks.pk)

    answer, _stored = save_strengths(pages, net, "1", "high")

    assert ("no longer are" in answer.text, links(net.lower)[2]) == (True, None)


def test_a_new_failure_in_its_own_wording_is_refused_and_keeps_what_was_typed(pages, project, net):
    answer = pages.post(url("link_failure", project, net.leaks, "cause"), {"text": "seal leaks", "item": net.seal})

    assert (answer.status_code, project.failures.count()) == (400, 4)
    assert 'value="seal leaks"' in answer.text
    assert "own wording" in answer.text


@pytest.mark.parametrize(("item", "failures_after"), [("seal", 4), ("lip", 5)])
def test_a_wording_that_the_element_has_is_linked_and_not_added_again(pages, project, net, item, failures_after):
    sent = {"text": "seal  leaks.", "item": getattr(net, item)}

    for _time in range(2):
        assert pages.post(url("link_failure", project, net.seizes, "cause"), sent).status_code == 302

    assert (project.failures.count(), project.failure_modes.count()) == (failures_after, 3)


def test_the_failures_of_the_right_level_are_offered_first(pages, cast, project, net):
    [torn] = failures.create(cast.owner, [{"item": net.lip, "text": "Lip is torn"}])

    offered = list(pages.get(url("link_failure", project, net.leaks, "cause")).context["page"])

    assert offered == [torn, net.seizes, net.loses]


def test_a_deletion_asks_again_if_more_depends_on_it_by_then(pages, cast, project, net):
    address = url("delete_failure", project, net.worn)
    told = pages.get(address).context["form"]["told"].value()
    rate(cast.owner, add_row(cast.owner, mode_failure=net.worn), 5)

    again = pages.post(address, {"told": told})

    assert "has changed meanwhile" in again.text
    assert "#2, #3" in again.text
    assert pages.post(address, {"told": again.context["form"]["told"].value()}).status_code == 302
    assert not Failure.objects.filter(pk=net.worn.pk).exists()
