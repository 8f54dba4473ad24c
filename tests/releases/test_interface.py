"""The commands, page addresses, tasks, settings and Python names of each release are still there."""

import json

import pytest

from tests.releases.interface import breaks, describe
from tests.releases.make import RELEASES, stored


@pytest.fixture(scope="module")
def now():
    return describe()


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_nothing_that_a_release_offered_is_gone_and_nothing_more_is_demanded(release, now):
    assert breaks(json.loads(stored(release, "interface.json")), now) == []


@pytest.mark.parametrize(
    "fact",
    [
        "fmea serve --port takes a value",
        "fmea score --format takes json",
        "page /projects/<int>/worksheet/",
        "task risk.tasks.run_job goes to the queue jobs",
        "job how_sure",
        "scoring.score takes occurrence in place 2",
        "setting FMEA_DATA_DIR",
        "model risk.FailureMode has the table risk_failuremode",
    ],
)
def test_a_loss_is_noticed(now, fact):
    assert breaks(now, [other for other in now if other != fact]) == [fact]


@pytest.mark.parametrize("demand", ["needed: fmea serve --port", "needed: scoring.score settings"])
def test_a_new_demand_is_a_break_unless_a_new_command_makes_it(now, demand):
    assert breaks(now, [*now, demand, "fmea audit", "needed: fmea audit argument 1"]) == [demand]
