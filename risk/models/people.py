from django.contrib.auth.models import AbstractUser
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _

from risk.models.history import Channel


class User(AbstractUser):
    # Part of each password reset link, so that a new value ends the earlier ones.
    resets_voided_at = models.DateTimeField(null=True, blank=True, editable=False)

    @property
    def display_name(self) -> str:
        return self.get_full_name() or self.username

    @property
    def browser_mark(self) -> str:
        """Names this account's unsent work in a browser, apart from that of any other account or installation."""
        return salted_hmac("risk.browser_mark", str(self.pk), algorithm="sha256").hexdigest()[:16]


class Role(models.TextChoices):
    """Each role may do all that those before it may."""

    VIEWER = "viewer", _("Viewer")
    EXPERT = "expert", _("Expert")
    FACILITATOR = "facilitator", _("Facilitator")
    OWNER = "owner", _("Owner")


_ROLES = Role.values


class MemberQuerySet(models.QuerySet["Member"]):
    def active(self) -> "MemberQuerySet":
        return self.filter(removed_at=None)

    def unmerged(self) -> "MemberQuerySet":
        return self.filter(merged_into=None)


class Member(models.Model):
    """A person in a project. Guests and imported experts have no account. Removing one keeps the row."""

    project = models.ForeignKey("risk.Project", models.CASCADE, related_name="members")
    user = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="memberships")
    name = models.CharField(_("name"), max_length=320)
    role = models.CharField(_("role"), max_length=16, choices=Role, default=Role.EXPERT)
    weight = models.FloatField(_("weight"), default=1, validators=[MinValueValidator(0.001), MaxValueValidator(1000)])
    is_guest = models.BooleanField(default=False)
    joined_at = models.DateTimeField(auto_now_add=True)
    removed_at = models.DateTimeField(null=True, blank=True)
    # The member that this one turned out to be. Only the history still points here.
    merged_into = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="aliases")

    objects = MemberQuerySet.as_manager()

    # Not stored: the way by which this member has come in, for the history.
    channel: Channel = Channel.PAGE

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["project", "user"], name="one_membership_per_account"),
            models.CheckConstraint(condition=models.Q(weight__gt=0), name="member_weight_above_zero"),
            models.CheckConstraint(condition=models.Q(role__in=Role.values), name="member_role_known"),
        ]

    def __str__(self) -> str:
        return self.name

    def is_at_least(self, role: Role) -> bool:
        return _ROLES.index(self.role) >= _ROLES.index(role)

    @property
    def can_rate(self) -> bool:
        return self.is_at_least(Role.EXPERT) and not self.project.archived

    @property
    def can_edit(self) -> bool:
        return self.is_at_least(Role.FACILITATOR) and not self.project.archived

    @property
    def can_manage(self) -> bool:
        return self.is_at_least(Role.OWNER) and not self.project.archived
