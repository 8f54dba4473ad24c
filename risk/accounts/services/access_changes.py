"""What ends with a member's role. Nothing of it comes back when they do."""

from collections.abc import Callable

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from risk.core.writing import Write
from risk.models import Job, Member
from risk.models.invitations import Invitation

# What later features do about it, in the same transaction. `risk.apps` fills this.
FOLLOWERS: list[Callable[[Write, Member], None]] = []
# The jobs that read or write with their member's rights. The others are the project's own.
_PERSONAL_JOBS = ("export", "copy_project", "read_upload", "import_file", "undo_import")


def access_changed(write: Write, member: Member) -> None:
    """Call after saving, when a member goes, returns or gets another role, or their account is switched off or on.

    A return counts too, since release 1.0.0 left links open that would then work again.
    """
    revoke(write, write.project.invitations.filter(invited_by=member))
    jobs = member.jobs.filter(kind__in=_PERSONAL_JOBS)
    reason = _("This was stopped, because the access of whoever asked for it has changed. Ask for it again.")
    jobs.filter(finished_at=None).update(status=Job.Status.FAILED, error=reason, finished_at=write.now)
    # A file holds what its maker could see then, which may be more than they can now.
    jobs.filter(kind="export", status=Job.Status.DONE).update(status=Job.Status.FAILED, error=reason, file=None)
    for follow in FOLLOWERS:
        follow(write, member)


def revoke(write: Write, invitations: QuerySet[Invitation]) -> None:
    for invitation in invitations.filter(closed_at=None, expires_at__gt=write.now):
        invitation.closed_at = write.now
        invitation.save(update_fields=["closed_at"])
        write.log("revoked", invitation)
