"""Whatever is typed into the three levels, the rows keep their texts, nothing comes twice, and undo is complete."""

import csv
import io
import random

import pytest

from risk.columns import LINKS
from tests.imports import nets
from tests.imports.files import Form, export, imported, undo

pytestmark = pytest.mark.long

ELEMENTS = ["Bicycle", "Brake", "brake", "Cable", "Pad", "Strand", "Lamp", "Pad (Man)", "Lamp > Cell", "20 Pad", ""]
FUNCTIONS = ["Stop safely", "Slow the wheel", "slow the wheel", "Pull the arm", "Shine\nRequirement: 5 lux", "-", ""]
FAILURES = ["Cannot stop", "No braking", "no braking", "Cable snaps", "Pad is glazed", "Dark", "n/a", ""]


def assert_linked_cells_read_as_their_records(project):
    for row in project.failure_modes.live():
        linked = {text: getattr(row, link) for text, link in LINKS.items() if getattr(row, link)}
        assert {text: getattr(row, text) for text in linked} == {text: one.text for text, one in linked.items()}


def assert_settles_and_is_undone(api, project, data, name):
    before = nets.whole(project)
    done, after = imported(api, project, data, name), nets.whole(project)
    assert_linked_cells_read_as_their_records(project)
    imported(api, project, data, name)
    assert nets.whole(project) == after
    again = imported(api, None, export(api, project, layout="aiag-vda-design"), "again.xlsx")
    assert nets.whole(again["project"]) == after
    undo(api, done)
    assert nets.whole(project) == before
    return after


@pytest.mark.parametrize("seed", range(6))
def test_edits_of_our_own_form(api, project, seed):
    chance = random.Random(seed)
    imported(api, project, nets.DESIGN, net=seed % 3 > 0)
    form = Form(export(api, project, layout=chance.choice(["aiag-vda-design", "aiag-vda-process"])))
    headers = [header for header in list(form.columns)[1:11] if header != "Severity"]
    form.copy(chance.randint(1, 3), 4)
    for _edit in range(chance.randint(2, 20)):
        column = chance.randrange(9)
        form[chance.randint(1, 5), headers[column]] = chance.choice((ELEMENTS, FUNCTIONS, FAILURES)[column // 3])

    after = assert_settles_and_is_undone(api, project, form.saved(), "form.xlsx")

    assert [row[2:5] for row in after["texts"][:1]] == [tuple(form[1, header] or "" for header in headers[6:])]


@pytest.mark.parametrize("seed", range(6))
def test_edits_of_a_teams_own_sheet(api, project, seed):
    chance, lines = random.Random(seed), list(csv.reader(io.StringIO(nets.DESIGN)))
    imported(api, project, nets.DESIGN, "brake.csv")
    lines += [lines[1].copy(), lines[3].copy()]
    choices = {**dict.fromkeys((0, 1, 2), ELEMENTS[:8]), **dict.fromkeys((3, 4, 5, 6), FUNCTIONS)}
    for _edit in range(chance.randint(2, 20)):
        column = chance.choice([*choices, 7, 9, 10])
        chance.choice(lines[1:])[column] = chance.choice(choices.get(column, FAILURES))
    csv.writer(text := io.StringIO()).writerows(lines)

    assert_settles_and_is_undone(api, project, text.getvalue(), "brake.csv")

    linked, flat = (imported(api, None, text.getvalue(), net=net)["project"] for net in (True, False))
    assert [row[1:] for row in nets.texts(linked)] == [row[1:] for row in nets.texts(flat)]
