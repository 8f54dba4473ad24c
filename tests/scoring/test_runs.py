from datetime import timedelta

import pytest
from django.utils import timezone

from risk.core import scoreboard
from risk.projects.services import projects
from scoring import broker, heartbeats, runs, tasks
from scoring.models import Run, StageScores
from tests.support import add_row, fresh, rate, scored, work

pytestmark = pytest.mark.services


@pytest.fixture
def sent(django_capture_on_commit_callbacks):
    """How many tasks a call would send once it commits."""

    def count(call):
        with django_capture_on_commit_callbacks() as callbacks:
            call()
        return len(callbacks)

    return count


@pytest.fixture
def row(cast):
    row = add_row(cast.owner, levels=(2, 3, 4))
    work()
    return row


def unheard_of_for(duration):
    Run.objects.update(sent_at=timezone.now() - duration)


def test_many_edits_send_one_task(cast, row, sent):
    assert sent(lambda: [rate(cast.owner, row, level) for level in range(3, 10)]) == 1


def test_an_edit_during_a_run_leads_to_another(cast, row, sent):
    rate(cast.owner, row, 5)
    version, packed = Run.objects.get().owed, runs.compute(row.project_id)
    rate(cast.owner, row, 6)

    assert sent(lambda: runs.store(row.project_id, version, packed)) == 1
    assert not scoreboard.status(fresh(cast.owner).project).current


def test_an_older_run_never_replaces_a_newer_one(cast, row):
    version, packed = Run.objects.get().owed, runs.compute(row.project_id)
    rate(cast.owner, row, 9)
    work()

    runs.store(row.project_id, version, packed)

    assert scored(cast.owner, row)["severity"] == 9


def test_a_run_from_before_a_restore_is_dropped(cast, row):
    run = Run.objects.get()

    runs.store(row.project_id, run.owed + 50, {})

    assert Run.objects.get().scored == run.scored


@pytest.mark.parametrize("thrown_away", [Run, StageScores])
def test_scores_that_are_thrown_away_come_back(cast, row, thrown_away):
    thrown_away.objects.all().delete()

    runs.sweep()

    assert scored(cast.owner, row)["scores"]["rpn"]["value"] == 24


def test_a_lost_task_is_sent_again_but_one_that_waits_in_a_backlog_is_not(cast, row, sent):
    rate(cast.owner, row, 9)
    assert sent(runs.sweep) == 0

    unheard_of_for(timedelta(seconds=30))
    assert sent(lambda: runs.sweep(backlog=True)) == 0
    assert sent(runs.sweep) == 1

    unheard_of_for(broker.BACKLOG_PATIENCE * 2)
    assert sent(lambda: runs.sweep(backlog=True)) == 1


def test_a_run_that_always_kills_its_worker_is_given_up(cast, row, sent):
    rate(cast.owner, row, 9)
    Run.objects.update(attempts=runs.MAX_ATTEMPTS)
    unheard_of_for(timedelta(hours=1))

    assert sent(runs.sweep) == 0
    assert "worker stopped" in scoreboard.status(fresh(cast.owner).project).error
    runs.reset_failed_runs()
    assert sent(runs.sweep) == 0


def test_a_run_that_failed_is_tried_again_after_a_restart(cast, row):
    rate(cast.owner, row, 9)
    Run.objects.update(attempts=runs.MAX_ATTEMPTS, error="The server met an error (KeyError).")

    runs.reset_failed_runs()

    assert scored(cast.owner, row)["severity"] == 9


def test_a_long_run_that_gives_signs_of_life_is_not_started_again(cast, row, sent):
    rate(cast.owner, row, 9)
    Run.objects.update(attempts=1)
    unheard_of_for(timedelta(minutes=1))
    heartbeats.beat(f"run:{row.project_id}")

    assert sent(runs.sweep) == 0


def test_one_users_many_projects_do_not_keep_anothers_scores_waiting(cast):
    work()
    many = [projects.create(cast.expert.user, {"name": f"Line {number}"}) for number in range(3)]
    for member in (*many, cast.owner):
        rate(member, add_row(member), 8, 4, 6)

    for member in many[:2]:
        tasks.rescore(member.project_id)

    behind = Run.objects.filter(runs.BEHIND).values_list("pk", flat=True)
    assert set(behind) == {member.project_id for member in many[1:]}
