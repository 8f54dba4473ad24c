"""Comments on rows."""

from django.utils.translation import gettext as _

from risk.core.cleaning import clean, get_in_project
from risk.core.errors import Forbidden
from risk.core.writing import writing
from risk.models import Member, Role
from risk.models.comments import Comment


def add(by: Member, row_id: int, text: str) -> Comment:
    with writing(by, Role.EXPERT) as write:
        row = get_in_project(write.project.failure_modes.kept(), row_id, "failure_mode")
        values = clean(Comment, {"text": text}, ["text"])
        comment = write.project.comments.create(failure_mode=row, member=by, created_at=write.now, **values)
        write.log("added", comment, after=values)
        return comment


def delete(by: Member, comment_id: int) -> None:
    with writing(by, Role.EXPERT) as write:
        comment = get_in_project(write.project.comments.all(), comment_id, "comment")
        if comment.member_id != by.pk and not by.is_at_least(Role.FACILITATOR):
            raise Forbidden(_("Only its author or a facilitator can delete a comment."))
        write.log("deleted", comment, before={"text": comment.text})
        comment.delete()
