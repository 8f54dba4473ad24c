"""Proposing a failure mode, outside a workshop."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext as _

from risk.core.access import member_or_404
from risk.core.item_paths import Tree
from risk.models import FailureMode, Member, Role
from risk.rows.services import rows
from risk.web.views.long_lists import offer
from risk.web.views.refusals import errors_on_form

ASKED = ("name", "effect", "cause", "function", "prevention_control", "detection_control")
PROPOSALS_SHOWN = 20


class ProposalForm(forms.Form):
    def __init__(self, request: HttpRequest, member: Member) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        project = member.project
        labels = {name: project.column_title(name) for name in ASKED if name in project.traits.columns}
        self.fields = forms.fields_for_model(FailureMode, list(labels), labels=labels)
        self.fields["name"].required = True
        self.fields["name"].widget.attrs["autofocus"] = True
        for field in self.fields.values():
            field.widget.attrs["rows"] = 2
        if ids := list(project.items.values_list("pk", flat=True)):
            # Whole paths, since two parts may each have a "Seal".
            tree = Tree.of(project)
            self.fields["item"] = forms.TypedChoiceField(label=_("Item"), required=False, coerce=int, empty_value=None)
            offer(request, self.fields["item"], [("", ""), *((pk, tree.path(pk)) for pk in ids)])


def propose(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.EXPERT)
    form = ProposalForm(request, member)
    if form.is_valid():
        with errors_on_form(form):
            [row] = rows.create(member, [form.cleaned_data])
            if row.state == FailureMode.State.LIVE:
                return redirect(f"{reverse('rate', args=[project_id])}?row={row.pk}")
            messages.success(request, _("Proposed. You can rate it once a facilitator has accepted it."))
            return redirect("propose", project_id)
    proposals = member.proposals.order_by("-pk")[:PROPOSALS_SHOWN]
    context = {"member": member, "project": member.project, "form": form, "proposals": proposals}
    return render(request, "rows/propose.html", context)


urlpatterns = [path("projects/<int:project_id>/rate/propose/", propose, name="propose")]
