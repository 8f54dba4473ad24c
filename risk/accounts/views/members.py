"""A project's members, and inviting more."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.validators import validate_email
from django.db import transaction
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext
from django.views.decorators.http import require_POST

from risk.accounts.services import invitations, members
from risk.accounts.views import merging_members
from risk.core import mail, people, progress
from risk.core.access import member_or_404
from risk.core.errors import Conflict, Invalid, Stale
from risk.core.number_format import as_typed
from risk.models import Member, Role
from risk.web import shown_once
from risk.web.views.parameters import page_of
from risk.web.views.refusals import errors_as_message, errors_on_form

MOST_ADDRESSES = 30
NAMESAKES_SHOWN = 5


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
        spellings: dict[str, str] = {}
        for address in filter(None, chain(*parts)):
            spellings.setdefault(address.casefold(), address)
        addresses = list(spellings.values())
        for address in addresses:
            try:
                validate_email(address)
            except forms.ValidationError:
                raise forms.ValidationError(_('"%(text)s" is not an email address.') % {"text": address}) from None
        if len(addresses) > MOST_ADDRESSES:
            raise forms.ValidationError(_("Invite at most %(most)d people at a time.") % {"most": MOST_ADDRESSES})
        return addresses or [""]


class LineForm(PlaceForm):
    """One member's role and weight. Only what was touched is saved, so that another owner's change stays."""

    def __init__(self, subject: Member, data: QueryDict | None, prefix: str | None) -> None:
        super().__init__(data, prefix=prefix, initial={"role": subject.role, "weight": as_typed(subject.weight)})
        self.subject = subject
        for field in self.fields.values():
            field.show_hidden_initial = True
        self.shown = {name: self.data.get(self.add_initial_prefix(name), self.initial[name]) for name in self.fields}

    @property
    def was_removed(self) -> bool:
        """Since the page listed them. Only present members' lines have a prefix."""
        return bool(self.prefix and self.subject.removed_at)

    @property
    def typed(self) -> dict[str, Any]:
        """For showing the line again, with today's values in the fields that were left alone."""
        touched = self.changed_data if self.is_bound else []
        return {
            name: {"value": self[name].value(), "shown": self.shown[name]}
            if name in touched
            else dict.fromkeys(("value", "shown"), self.initial[name])
            for name in self.fields
        }

    def edits(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.changed_data}

    def start(self) -> dict[str, Any]:
        try:
            return {name: field.to_python(self.shown[name]) for name, field in self.fields.items()}
        except forms.ValidationError:
            return {}


def member_list(request: HttpRequest, project_id: int) -> HttpResponse:
    posting = request.method == "POST"
    member = member_or_404(request.user, project_id, Role.OWNER if posting else Role.VIEWER)
    form = AddForm(request.POST if posting else None)
    if form.is_valid():
        with errors_on_form(form):
            added = members.add(member, **form.cleaned_data)
            messages.success(request, _("%(name)s is now a member.") % {"name": added.name})
            return redirect("members", project_id)
    return _page(request, member, form)


def _page(
    request: HttpRequest, member: Member, form: AddForm, sent: Sequence[LineForm] = (), fault: str = ""
) -> HttpResponse:
    project, refused = member.project, {line.subject: line for line in sent if not line.was_removed}
    everyone = list(project.members.unmerged().select_related("user"))
    gone = [one for one in everyone if one.removed_at]
    # A refused line is shown again, whichever page it was on.
    former = page_of(request, sorted(gone, key=lambda one: one not in refused), parameter="former")
    invited = project.invitations.open().select_related("member") if member.role == Role.OWNER else []
    context = {
        "member": member,
        "project": project,
        "form": form,
        "fault": fault,
        "roles": Role.choices,
        "active": [refused.get(one) or LineForm(one, None, str(one.pk)) for one in everyone if not one.removed_at],
        "former": [refused.get(one) or LineForm(one, None, None) for one in former],
        "former_page": former,
        "labels": people.labels_of(everyone),
        "namesakes": people.namesakes(everyone)[:NAMESAKES_SHOWN],
        "rated": progress.rated_rows(project),
        "rows": project.failure_modes.live().count(),
        "invitations": page_of(request, invited, parameter="invitations"),
    }
    return render(request, "accounts/members.html", context)


@require_POST
def change_members(request: HttpRequest, project_id: int) -> HttpResponse:
    """The lines of all present members are one form."""
    member = member_or_404(request.user, project_id, Role.OWNER)
    listed = [one for one in member.project.members.all() if f"{one.pk}-weight" in request.POST]
    return _save(request, member, [LineForm(one, request.POST, str(one.pk)) for one in listed])


@require_POST
def change_member(request: HttpRequest, project_id: int, member_id: int) -> HttpResponse:
    """Former members, of whom there is no limit, have a form each."""
    member = member_or_404(request.user, project_id, Role.OWNER)
    subject = get_object_or_404(member.project.members.unmerged(), pk=member_id)
    return _save(request, member, [LineForm(subject, request.POST, None)])


def _save(request: HttpRequest, member: Member, lines: list[LineForm]) -> HttpResponse:
    changed = {line.subject.pk: line for line in lines if line.has_changed()}
    try:
        if merged := next((line.subject for line in changed.values() if line.subject.merged_into), None):
            message = _("%(name)s has been merged into %(other)s meanwhile, so nothing was saved.")
            raise Conflict(message % {"name": merged.name, "other": merged.merged_into})
        if gone := next((line for line in changed.values() if line.was_removed), None):
            message = _("%(name)s has been removed meanwhile, so nothing was saved.")
            raise Conflict(message % {"name": gone.subject.name})
        if not all(line.is_valid() for line in changed.values()):
            raise Invalid(_("Nothing was saved. Correct the line that is marked."))
        shown = {pk: line.start() for pk, line in changed.items()}
        members.update_each(member, {pk: line.edits() for pk, line in changed.items()}, shown)
    except Stale as clash:
        for conflict in clash.details["conflicts"]:
            # Both values are now shown, so saving again is a decision to keep one's own.
            line, name = changed[conflict["id"]], conflict["field"]
            line.add_error(name, clash.fields[name])
            line.shown[name] = line.initial[name]
        return _page(request, member, AddForm(), lines, str(clash))
    except (Invalid, Conflict) as refusal:
        return _page(request, member, AddForm(), lines, refusal.plain)
    saved = ngettext("Saved.", "Saved the changes to %(count)d members.", len(changed)) % {"count": len(changed)}
    messages.success(request, saved if changed else _("Nothing was changed."))
    return redirect("members", member.project_id)


@require_POST
def remove_member(request: HttpRequest, project_id: int, member_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    subject = get_object_or_404(member.project.members, pk=member_id)
    with errors_as_message(request):
        members.remove(member, subject.pk)
        if subject == member:
            messages.success(request, _("You have left %(project)s.") % {"project": member.project.name})
            return redirect("projects")
        messages.success(request, _("%(name)s is removed. Their ratings stay.") % {"name": subject.name})
    return redirect("members", project_id)


@require_POST
def restore_member(request: HttpRequest, project_id: int, member_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.OWNER)
    with errors_as_message(request):
        members.restore(member, get_object_or_404(member.project.members, pk=member_id).pk)
    return redirect("members", project_id)


def invite(request: HttpRequest, project_id: int, member_id: int | None = None) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.OWNER)
    without_account = member.project.members.unmerged().filter(user=None)
    subject = get_object_or_404(without_account, pk=member_id) if member_id is not None else None
    initial = {"role": subject.role, "weight": subject.weight} if subject else {}
    form = InviteForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        with errors_on_form(form):
            sent = _invite_each(request, member, form.cleaned_data, subject)
            return shown_once.redirect(request, request.path, [(one.key, one.mailed) for one in sent])
    context = {"member": member, "project": member.project, "form": form, "subject": subject}
    context |= {"has_mail": mail.is_set_up(), "loopback_only": settings.LOOPBACK_ONLY}

    def draw(made: list[tuple[str, bool]] | None) -> HttpResponse:
        deliveries = [
            invitations.Delivery(found, key, invitations.link_of(request, key), mailed)
            for key, mailed in made or []
            if (found := invitations.find(key))
        ]
        was_shown = "made" in request.GET and not (made or form.is_bound)
        return render(request, "accounts/invite.html", context | {"deliveries": deliveries, "was_shown": was_shown})

    return shown_once.page(request, draw)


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
    path(_MEMBERS + "save/", change_members, name="change_members"),
    path(_MEMBERS + "merge/", merging_members.merge, name="merge_members"),
    path(_MEMBERS + "invite/", invite, name="invite"),
    path(_MEMBERS + "invitations/<int:invitation_id>/revoke/", revoke_invitation, name="revoke_invitation"),
    path(_MEMBERS + "<int:member_id>/", change_member, name="change_member"),
    path(_MEMBERS + "<int:member_id>/invite/", invite, name="invite_member"),
    path(_MEMBERS + "<int:member_id>/remove/", remove_member, name="remove_member"),
    path(_MEMBERS + "<int:member_id>/restore/", restore_member, name="restore_member"),
]
