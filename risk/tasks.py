from celery import shared_task

from risk.core import job_queue
from risk.core.garbage_collection import collecting_rarely


@shared_task
def run_job(job_id: int) -> None:
    """Sent for that job, but spent on whichever has its turn. 0 only wakes a worker."""
    if job_id:
        with collecting_rarely():
            job_queue.take_turn()
