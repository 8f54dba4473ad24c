"""The forms of an action."""

from collections import Counter
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from risk import limits
from risk.actions.services import actions
from risk.core.errors import Stale
from risk.models import FailureMode, Member, Project, Role
from risk.models.actions import Action, Kind
from risk.web.views.forms import VersionedForm


def people_of(project: Project) -> dict[str, Member]:
    """The members by what is typed to mean them: their name, numbered where several share one."""
    members = list(project.members.active())
    counts, seen = Counter(member.name for member in members), Counter[str]()
    people = {}
    for member in members:
        seen[member.name] += 1
        people[member.name if counts[member.name] == 1 else f"{member.name} ({seen[member.name]})"] = member
    return people


class ActionForm(VersionedForm):
    """For a new action or a stored one. Its owner, if no facilitator, gets only the fields of its progress."""

    model = Action
    model_fields = ("description", "kind", "due", "status", "evidence", "completed")
    help_texts = {
        "kind": _("Prevention lowers occurrence. Detection finds it sooner."),
        "evidence": _("What shows that it was done and works: a test report, a change number, a link."),
        "completed": _("Today, if you mark it done and leave this empty."),
    }
    owner = forms.CharField(
        label=_("Owner"),
        required=False,
        max_length=limits.CELL_CHARACTERS,
        widget=forms.TextInput({"list": "people", "autocomplete": "off"}),
        help_text=_("Choose a member, or type any name."),
    )

    def __init__(self, request: HttpRequest, member: Member, action: Action) -> None:
        self.people = people_of(member.project)
        super().__init__(request, action)
        self.fields["description"].label = _("What is to be done?")
        kind: Any = self.fields["kind"]
        kind.choices = [("", _("Not stated")), *Kind.choices]
        for name in ("due", "completed"):
            self.fields[name].widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
        if action.pk is None:
            kept = ["description", "kind", "owner", "due"]
            self.fields["description"].widget.attrs["autofocus"] = True
        else:
            kept = ["version", *(self.fields if member.is_at_least(Role.FACILITATOR) else actions.PROGRESS_FIELDS)]
        # A page that was drawn for a facilitator still sends the other fields.
        self.disallowed_edits = [
            f'{field.label} "{self.data.get(name, "")}"'
            for name, field in self.fields.items()
            if action.pk and name not in kept and self._was_edited(name)
        ]
        self.fields = {name: self.fields[name] for name in kept}

    def _was_edited(self, name: str) -> bool:
        shown = self.data.get(self.add_initial_prefix(name))
        return shown is not None and shown.split() != self.data.get(name, "").split()

    def clean(self) -> None:
        if self.disallowed_edits:
            message = _(
                "You are no longer a facilitator, so nothing was saved. You can still save the status and evidence. "
                "Ask a facilitator to enter the rest: %(edits)s"
            )
            self.add_error(None, message % {"edits": "; ".join(self.disallowed_edits)})

    def show_clash(self, clash: Stale) -> None:
        if {"owner", "owner_name"} & clash.fields.keys():
            # The form has one field where the action has two, of which one is always empty.
            yours, theirs = {"owner": self.cleaned_data["owner"]}, {"owner": self.initial["owner"]}
            clash.fields.pop("owner_name", None)
            clash.fields |= Stale.between("", 0, 0, yours, theirs).fields
        super().show_clash(clash)

    def starting_values(self, action: Any) -> dict[str, Any]:
        labels = {member.pk: label for label, member in self.people.items()}
        # An imported owner may span lines, which a one-line field would run together and so seem to change.
        owner = labels.get(action.owner_id) or " ".join(action.owner_label.split())
        return super().starting_values(action) | {"owner": owner}

    def changes(self) -> dict[str, Any]:
        changes = super().changes()
        if "owner" in changes:
            changes["owner"] = self.people.get(changes["owner"], changes["owner"])
        return changes


class NoActionForm(VersionedForm):
    model = FailureMode
    model_fields = ("no_action_reason",)
    help_texts = {"no_action_reason": _("Why the present controls are enough, or why the risk is accepted.")}
