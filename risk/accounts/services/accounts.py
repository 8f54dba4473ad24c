"""Finding and changing accounts."""

from collections.abc import Collection

from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from knox.models import AuthToken

from risk.accounts.services import access_changes
from risk.core import access
from risk.core.cleaning import clean_text
from risk.core.errors import Invalid
from risk.core.writing import writing
from risk.models import Channel, Role, User

NAME_LENGTH = 150


def find_by_username(username: str) -> User | None:
    """The active account with this username, in whatever case it is typed."""
    if not username.isprintable():
        return None
    found = User.objects.filter(is_active=True, username__iexact=username.strip())
    return found.filter(username=username.strip()).first() or found.first()


@transaction.atomic
def rename(user: User, name: str, channel: Channel = Channel.PAGE) -> User:
    """Set the whole name, which is not split: not every name has a first and a last part."""
    try:
        user.first_name, user.last_name = " ".join(clean_text(name, NAME_LENGTH).split()), ""
    except ValidationError as error:
        raise Invalid.field("name", error.messages[0]) from error
    user.save(update_fields=["first_name", "last_name"])
    update_member_names(user, channel)
    return user


def update_member_names(user: User, channel: Channel, by: User | None = None) -> None:
    """Give the account's name to its memberships. `by` is the site's staff, where they changed it."""
    # In one order, so that two renames cannot each wait for a project that the other has locked.
    for member in user.memberships.active().exclude(name=user.display_name).order_by("project_id"):
        member.channel = channel
        author = access.as_staff(by, member.project) if by else member
        with writing(author, Role.VIEWER, even_archived=True) as write:
            write.change(member, {"name": user.display_name})


@transaction.atomic
def after_activation_change(user: User, by: User) -> None:
    """Call after saving, when staff switch an account off or on. Whatever let it in before ends for good.

    Switching on counts too, since release 1.0.0 left all of it in place.
    """
    sessions = Session.objects.filter(expire_date__gt=timezone.now()).iterator()
    for session in [one for one in sessions if one.get_decoded().get(SESSION_KEY) == str(user.pk)]:
        session.delete()
    AuthToken.objects.filter(user=user).delete()
    user.tokens.all().delete()
    void_reset_links([user.pk])
    for member in user.memberships.active().select_related("project").order_by("project_id"):
        with writing(access.as_staff(by, member.project), Role.VIEWER, even_archived=True) as write:
            write.log("switched on" if user.is_active else "switched off", member)
            access_changes.access_changed(write, member)


def void_reset_links(user_ids: Collection[int]) -> None:
    User.objects.filter(pk__in=user_ids).update(resets_voided_at=timezone.now())


def reset_path(user: User) -> str:
    """Where this user can choose a new password, once: the same link that the reset mail holds."""
    arguments = {"uidb36": user_pk_to_url_str(user), "key": default_token_generator.make_token(user)}
    return reverse("account_reset_password_from_key", kwargs=arguments)
