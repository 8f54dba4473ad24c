"""Writing a big export."""

from risk import limits
from risk.core import job_queue
from risk.core.errors import NotFound
from risk.exports import services as exports
from risk.models import Job


def run(job: Job) -> None:
    if job.member.removed_at:
        raise NotFound
    file = exports.write(job.member, exports.ExportOptions(**job.parameters["order"]), job.report)
    packed = {"is_packed": True, "can_be_imported": len(file.data) <= limits.EXPORT_BYTES} if file.is_packed else {}
    job_queue.finish(job, {"filename": file.name, "content_type": file.content_type} | packed, file.data)
