from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from risk.limits import CELL_CHARACTERS


class Comment(models.Model):
    """A remark on a row. It cannot be edited, and the history keeps the text of a deleted one."""

    project = models.ForeignKey("risk.Project", models.CASCADE, related_name="comments")
    failure_mode = models.ForeignKey("risk.FailureMode", models.CASCADE, related_name="comments")
    member = models.ForeignKey("risk.Member", models.RESTRICT, related_name="comments")
    text = models.TextField(_("text"), max_length=CELL_CHARACTERS)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        constraints = [models.CheckConstraint(condition=~models.Q(text=""), name="comment_says_something")]

    def __str__(self) -> str:
        return gettext("Comment by %(name)s") % {"name": self.member.name}
