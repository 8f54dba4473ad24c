from celery import shared_task

from scoring import runs


@shared_task
def rescore(project_id: int) -> None:
    """Sent for that project, but spent on whichever has its turn. 0 only wakes a worker."""
    if project_id:
        # A task from release 1.0.0 has marked no project as queued.
        project_id = runs.take_turn() or project_id
        runs.wait_for_quiet(project_id)
        runs.rescore(project_id)
