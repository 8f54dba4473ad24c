"""A project's members, and inviting more."""

import re
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.validators import validate_email
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from risk import mail
from risk.access import member_or_404
from risk.models import Member, Role
from risk.services import invitations, members
from risk.team import progress
from risk.views.refusals import shown_as_message, shown_on

MOST_ADDRESSES = 30


class PlaceForm(forms.Form):
    role = forms.ChoiceField(label=gettext_lazy("Role"), choices=Role.choices, initial=Role.EXPERT)
    weight = forms.FloatField(
        label=gettext_lazy("Weight"),
        min_value=0.001,
        max_value=1000,
        initial=1,
        error_messages=dict.fromkeys(
            ("required", "invalid", "min_value", "max_value"), gettext_lazy("A weight is a number from 0.001 to 1000.")
        ),
    )


class AddForm(PlaceForm):
    username = forms.CharField(
        label=gettext_lazy("Username"), max_length=150, widget=forms.TextInput({"autocapitalize": "off"})
    )
    field_order = ["username"]


class InviteForm(PlaceForm):
    email = forms.CharField(label=gettext_lazy("Email addresses (optional)"), required=False)
    days = forms.IntegerField(
        label=gettext_lazy("Days until it expires"),
        min_value=1,
        max_value=invitations.MOST_DAYS,
        initial=invitations.DAYS,
    )
    field_order = ["email"]

    def clean_email(self) -> list[str]:
        # Outlook copies recipients as `Name <address>; Name <address>`.
        typed = self.cleaned_data["email"]
        parts = [re.findall(r"<(.*?)>", part) or re.split(r"[,\s]+", part) for part in typed.split(";")]
        addresses = list(dict.fromkeys(address for part in parts for address in part if address))
        for address in addresses:
            try:
                validate_email(address)
            except forms.ValidationError:
                raise forms.ValidationError(_('"%(text)s" is not an email address.') % {"text": address}) from None
        if len(addresses) > MOST_ADDRESSES:
            raise forms.ValidationError(_("Invite at most %(most)d people at a time.") % {"most": MOST_ADDRESSES})
        return addresses or [""]


def member_list(request: HttpRequest, project_id: int) -> HttpResponse:
    posting = request.method == "POST"
    member = member_or_404(request.user, project_id, Role.OWNER if posting else Role.VIEWER)
    project, form = member.project, AddForm(request.POST if posting else None)
    if form.is_valid():
        with shown_on(form):
            added = members.add(member, **form.cleaned_data)
            messages.success(request, _("%(name)s is now a member.") % {"name": added.name})
            return redirect("members", project_id)
    everyone = list(project.members.select_related("user"))
    context = {
        "member": member,
        "project": project,
        "form": form,
        "roles": Role.choices,
        "active": [one for one in everyone if not one.removed_at],
        "former": [one for one in everyone if one.removed_at],
        "rated": progress.rated_rows(project),
        "rows": project.failure_modes.live().count(),
        "invitations": project.invitations.open().select_related("member") if member.role == Role.OWNER else [],
    }
    return render(request, "team/members.html", context)


@require_POST
def change_member(request: HttpRequest, project_id: int, member_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.OWNER)
    subject = get_object_or_404(member.project.members, pk=member_id)
    form = PlaceForm(request.POST)
    for field in form.fields.values():
        field.show_hidden_initial = True
    if not form.is_valid():
        messages.error(request, " ".join(str(fault) for faults in form.errors.values() for fault in faults))
        return redirect("members", project_id)
    # Only what was touched, so that another owner's change to the other field stays.
    values = {name: form.cleaned_data[name] for name in form.changed_data}
    with shown_as_message(request):
        members.update(member, subject.pk, values)
        messages.success(request, _("Saved."))
    return redirect("members", project_id)


@require_POST
def remove_member(request: HttpRequest, project_id: int, member_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    subject = get_object_or_404(member.project.members, pk=member_id)
    with shown_as_message(request):
        members.remove(member, subject.pk)
        if subject == member:
            messages.success(request, _("You have left %(project)s.") % {"project": member.project.name})
            return redirect("projects")
        messages.success(request, _("%(name)s is removed. Their ratings stay.") % {"name": subject.name})
    return redirect("members", project_id)


@require_POST
def restore_member(request: HttpRequest, project_id: int, member_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.OWNER)
    with shown_as_message(request):
        members.restore(member, get_object_or_404(member.project.members, pk=member_id).pk)
    return redirect("members", project_id)


@never_cache
def invite(request: HttpRequest, project_id: int, member_id: int | None = None) -> HttpResponse:
    """The links go straight into this answer: a redirect would have to store them."""
    member = member_or_404(request.user, project_id, Role.OWNER)
    without_account = member.project.members.filter(user=None)
    subject = get_object_or_404(without_account, pk=member_id) if member_id is not None else None
    initial = {"weight": subject.weight} if subject else {}
    form = InviteForm(request.POST if request.method == "POST" else None, initial=initial)
    context: dict[str, Any] = {"member": member, "project": member.project, "form": form, "subject": subject}
    if form.is_valid():
        with shown_on(form):
            context["deliveries"] = _invite_each(request, member, form.cleaned_data, subject)
    context |= {"has_mail": mail.is_set_up(), "loopback_only": settings.LOOPBACK_ONLY}
    return render(request, "team/invite.html", context)


def _invite_each(
    request: HttpRequest, by: Member, asked: dict[str, Any], subject: Member | None
) -> list[invitations.Delivery]:
    place = {"role": asked["role"], "weight": asked["weight"]}
    with transaction.atomic():
        made = [
            invitations.create(by, {"email": address, **place}, asked["days"], subject.pk if subject else None)
            for address in asked["email"]
        ]
    return invitations.deliver(request, made)


@require_POST
def revoke_invitation(request: HttpRequest, project_id: int, invitation_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.OWNER)
    invitations.revoke(member, get_object_or_404(member.project.invitations, pk=invitation_id).pk)
    messages.success(request, _("The link no longer works."))
    return redirect("members", project_id)


_MEMBERS = "projects/<int:project_id>/members/"
urlpatterns = [
    path(_MEMBERS, member_list, name="members"),
    path(_MEMBERS + "invite/", invite, name="invite"),
    path(_MEMBERS + "invitations/<int:invitation_id>/revoke/", revoke_invitation, name="revoke_invitation"),
    path(_MEMBERS + "<int:member_id>/", change_member, name="change_member"),
    path(_MEMBERS + "<int:member_id>/invite/", invite, name="invite_member"),
    path(_MEMBERS + "<int:member_id>/remove/", remove_member, name="remove_member"),
    path(_MEMBERS + "<int:member_id>/restore/", restore_member, name="restore_member"),
]
