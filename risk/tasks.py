from celery import shared_task

from risk.core import job_queue


@shared_task
def run_job(job_id: int) -> None:
    job_queue.run(job_id)
