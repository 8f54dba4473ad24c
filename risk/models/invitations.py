from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from risk.models.people import Role


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def open(self) -> "InvitationQuerySet":
        """A link dies with its sender's ownership, or a removed owner could let themselves back in."""
        return self.filter(
            member__user=None,
            closed_at=None,
            expires_at__gt=timezone.now(),
            invited_by__role=Role.OWNER,
            invited_by__removed_at=None,
            invited_by__user__is_active=True,
        )


class Invitation(models.Model):
    """A link that lets one person join a project. Only the hash of its key is kept."""

    project = models.ForeignKey("risk.Project", models.CASCADE, related_name="invitations")
    digest = models.CharField(max_length=64, unique=True, editable=False)
    email = models.EmailField(_("email address"), blank=True)
    role = models.CharField(_("role"), max_length=16, choices=Role, default=Role.EXPERT)
    weight = models.FloatField(_("weight"), default=1, validators=[MinValueValidator(0.001), MaxValueValidator(1000)])
    # The imported expert or guest whose ratings the person takes over, if any.
    member = models.ForeignKey("risk.Member", models.CASCADE, null=True, blank=True, related_name="+")
    invited_by = models.ForeignKey("risk.Member", models.CASCADE, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    # When it was accepted or revoked.
    closed_at = models.DateTimeField(null=True, blank=True)

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(condition=models.Q(weight__gt=0), name="invited_weight_above_zero"),
            models.CheckConstraint(condition=models.Q(role__in=Role.values), name="invited_role_known"),
        ]

    def __str__(self) -> str:
        # Without the address, because every member reads the history.
        return gettext("Invitation as %(role)s") % {"role": self.get_role_display().lower()}
