"""Writing a big export."""

from risk.errors import NotFound
from risk.models import Job
from risk.services import exports, job_queue


def run(job: Job) -> None:
    if job.member.removed_at:
        raise NotFound
    file = exports.write(job.member, exports.Order(**job.parameters["order"]), job.report)
    job_queue.finish(job, {"filename": file.name, "content_type": file.content_type}, file.data)
