"""Making an account, and joining a project by invitation."""

from typing import Any

from allauth.account.forms import SignupForm
from allauth.account.utils import complete_signup
from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.db import IntegrityError, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from risk.accounts.services import accounts, invitations
from risk.accounts.views.sign_in import INVITATION
from risk.core import mail, progress
from risk.core.errors import Invalid
from risk.models import Member, Role, Stage, User
from risk.models.invitations import Invitation
from risk.web.views.refusals import errors_as_message, errors_on_form


class SignUpForm(SignupForm):
    first_name = forms.CharField(
        label=gettext_lazy("Your name"),
        max_length=accounts.NAME_LENGTH,
        required=False,
        help_text=gettext_lazy("Shown beside your ratings."),
        widget=forms.TextInput({"autocomplete": "name"}),
    )
    field_order = ["first_name", "username", "email", "password1", "password2"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password1"].help_text = _("At least 8 characters, and not a common password.")
        self.fields["email"].help_text = _("For resetting a forgotten password.")
        if not mail.is_set_up():
            del self.fields["email"]
        for field in self.fields.values():
            field.widget.attrs.pop("placeholder", None)


@login_not_required
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def invitation(request: HttpRequest, key: str) -> HttpResponse:
    user = request.user if isinstance(request.user, User) else None
    found = invitations.find(key)
    own = user.memberships.active().filter(project=found.project).first() if user and found else None
    if found is None or not invitations.is_open(found.pk):
        # People come back to the mail to find the project again, and so does a newcomer from the provider.
        return _first_page(own) if own else render(request, "accounts/invitation_gone.html", status=410)
    if user is None:
        return _as_newcomer(request, found)
    if request.method == "POST":
        with errors_as_message(request):
            return _welcome(request, invitations.accept(found.pk, user))
    return render(request, "accounts/invitation.html", {"invitation": found, "own": own})


def _as_newcomer(request: HttpRequest, found: Invitation) -> HttpResponse:
    request.session[INVITATION] = found.pk
    initial = {"email": found.email, "first_name": found.member.name[: accounts.NAME_LENGTH] if found.member else ""}
    form = SignUpForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        with errors_on_form(form):
            with transaction.atomic():
                user = _save(request, form)
                member = invitations.accept(found.pk, user)
            del request.session[INVITATION]
            return complete_signup(request, user, "none", _welcome(request, member)["Location"])
    return render(request, "accounts/invitation.html", {"invitation": found, "form": form})


def _save(request: HttpRequest, form: SignUpForm) -> User:
    try:
        user: User = form.save(request)
    except IntegrityError:  # The form was sent twice at once.
        raise Invalid.field("username", _("This username has just been taken. If it was you, sign in.")) from None
    return user


def _welcome(request: HttpRequest, member: Member) -> HttpResponse:
    messages.success(request, _("Welcome to %(project)s.") % {"project": member.project.name})
    return _first_page(member)


def _first_page(member: Member) -> HttpResponse:
    # The overview would show the team's scores to an expert just before they give their own.
    if member.role == Role.EXPERT and member.can_rate and progress.unrated(member, Stage.CURRENT).exists():
        return redirect("rate", member.project_id)
    return redirect(member.project)


urlpatterns = [path("invitations/<str:key>/", invitation, name="invitation")]
