"""Merging two members: choosing them, the preview, and the merge."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from risk.accounts.services import merging_members
from risk.core import access, people
from risk.core.errors import Invalid
from risk.core.number_format import as_typed
from risk.models import Member, Role
from risk.web.views.long_lists import offer
from risk.web.views.parameters import page_of
from risk.web.views.refusals import errors_on_form


class PairForm(forms.Form):
    member = forms.TypedChoiceField(label=gettext_lazy("Merge this member"), coerce=int)
    into = forms.TypedChoiceField(label=gettext_lazy("Into this one, who stays"), coerce=int)

    def __init__(self, request: HttpRequest, labels: dict[int, str]) -> None:
        super().__init__(request.GET if "into" in request.GET else None, label_suffix="")
        names = sorted(labels.items(), key=lambda pair: pair[1].casefold())
        for field in self.fields.values():
            # The preview below must never be of another pair than the one shown here.
            field.widget.attrs["data-submits"] = self.is_bound
            offer(request, field, [("", _("Choose…")), *names])
            field.error_messages["invalid_choice"] = _(
                "This member has been merged already, or is not of this project."
            )


class MergeForm(forms.Form):
    weight = forms.FloatField(label=gettext_lazy("Weight afterwards"), min_value=0.001, max_value=1000, required=False)
    token = forms.CharField()


def merge(request: HttpRequest, project_id: int) -> HttpResponse:
    member = access.member_or_404(request.user, project_id, Role.OWNER)
    labels = people.labels(member.project)
    pair, form, plan = PairForm(request, labels), MergeForm(request.POST or None, label_suffix=""), None
    if pair.is_valid():
        ids = pair.cleaned_data["member"], pair.cleaned_data["into"]
        if form.is_valid():
            with errors_on_form(form):
                return _done(request, member, merging_members.merge(member, *ids, **form.cleaned_data), labels)
        with errors_on_form(pair):
            try:
                plan = merging_members.preview(member, *ids)
            except Invalid:
                if form.is_bound or not _works(member, *reversed(ids)):
                    raise
                messages.info(request, _("The one who can sign in stays, so the two have changed places."))
                return redirect(f"{request.path}?member={ids[1]}&into={ids[0]}")
    context = {"member": member, "project": member.project, "pair": pair, "form": form, "plan": plan}
    if plan:
        form.initial["weight"] = as_typed(plan.weight)
        context |= {"going": labels[plan.going.pk], "staying": labels[plan.staying.pk], "role": Role(plan.role).label}
        context["changing"] = merging_members.changing_rows(member.project, plan)
        context["page"] = page_of(request, plan.overlaps)
    return render(request, "accounts/merge.html", context)


def _works(by: Member, going_id: int, staying_id: int) -> bool:
    try:
        merging_members.preview(by, going_id, staying_id)
    except Invalid:
        return False
    return True


def _done(request: HttpRequest, by: Member, plan: merging_members.Merge, labels: dict[int, str]) -> HttpResponse:
    names = {"going": labels[plan.going.pk], "staying": labels[plan.staying.pk]}
    messages.success(request, _("%(going)s is merged into %(staying)s.") % names)
    return redirect("projects") if plan.going == by else redirect("members", by.project_id)
