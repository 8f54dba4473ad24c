"""Who may see and do what."""

import hashlib

from django.contrib.auth.models import AnonymousUser
from django.db import connection, transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import Http404, HttpRequest
from django.utils.translation import gettext as _
from rest_framework.request import Request

from risk.core.errors import Forbidden
from risk.models import Assessment, Change, Channel, Member, Project, Role, Source, User
from risk.models.prepared import prepared
from scoring.scales import FACTORS


def account_of(request: HttpRequest | Request) -> User:
    """The user of a request that has passed the sign-in check."""
    if not isinstance(request.user, User):
        raise Forbidden(_("Sign in first."))
    return request.user


@prepared
def _membership(project_id: int, user_id: int) -> QuerySet[Member]:
    memberships = Member.objects.active().select_related("project", "project__run").order_by()
    return memberships.filter(project_id=project_id, user_id=user_id)


def member_or_404(
    user: User | AnonymousUser, project_id: int, role: Role = Role.VIEWER, channel: Channel = Channel.PAGE
) -> Member:
    """The user's membership, with its project. An outsider gets 404, and a member below `role` gets 403."""
    found = _membership(int(project_id), user.pk) if user.pk else []
    if not found:
        raise Http404("No Member matches the given query.")
    [member] = found
    member.channel = channel
    require(member, role)
    return member


def is_deleted(project_id: int) -> bool:
    """It waits for a deletion that is under way, where that can make another's query fail."""
    found = Project.objects.filter(pk=project_id)
    if connection.vendor != "postgresql":
        return not found.exists()
    with transaction.atomic():
        return not found.select_for_update(no_key=True).exists()


def require(member: Member, role: Role) -> None:
    if not member.is_at_least(role):
        raise Forbidden(
            _("This needs the role %(needed)s, and yours is %(held)s. Ask an owner of the project.")
            % {"needed": role.label.lower(), "held": member.get_role_display().lower()}
        )


def has_access(member: Member) -> bool:
    """Whether they can open the project: a member still, with an account that is switched on."""
    return not member.removed_at and member.user is not None and member.user.is_active


def as_staff(user: User, project: Project) -> Member:
    """Site staff act with an owner's rights, through a member that is never stored."""
    member = Member(project=project, user=user, name=user.display_name, role=Role.OWNER)
    member.channel = Channel.ADMIN
    return member


def key_digest(key: str) -> str:
    """All that is stored of an invitation's or a guest's key."""
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


def is_blind(member: Member) -> bool:
    """Whether others' ratings of a row stay hidden from this member until they have given their own."""
    return member.project.blind and member.role == Role.EXPERT


def own_assessments(member: Member) -> QuerySet[Assessment]:
    """The member's ratings as an expert, superseded ones too: withdrawing a rating does not unsee the others."""
    return Assessment.objects.filter(member=member, source=Source.EXPERT)


def visible_assessments(member: Member) -> QuerySet[Assessment]:
    """Every read of individual assessments starts here, and goes on through `risk.core.blind_rating`.

    A blind reader gets those that hold a factor which they have rated themselves.
    """
    assessments = member.project.assessments.all()
    if not is_blind(member):
        return assessments
    visible, asked = ~Q(source=Source.EXPERT), member.project.rated_factors
    for factor in FACTORS:
        given = ~Q(**{factor: ""})
        visible |= given & Q(_has_rated(member, given if factor in asked else Q()))
    return assessments.filter(visible)


def visible_changes(member: Member) -> QuerySet[Change]:
    """Every read of the history starts here, and goes on through `risk.core.blind_rating`."""
    changes = member.project.changes.all()
    return changes.filter(Q(rater=None) | _has_rated(member)) if is_blind(member) else changes


def _has_rated(member: Member, *what: Q) -> Exists:
    same_row = {"failure_mode": OuterRef("failure_mode"), "stage": OuterRef("stage")}
    return Exists(own_assessments(member).filter(*what, **same_row))
