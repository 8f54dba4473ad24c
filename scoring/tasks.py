from celery import shared_task

from scoring import runs


@shared_task
def rescore(project_id: int) -> None:
    runs.wait_for_quiet(project_id)
    runs.rescore(project_id)
