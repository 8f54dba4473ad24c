"""Naming another project's failure as a row's effect, and answering a change to it."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext
from django.views.decorators.http import require_http_methods, require_POST

from risk.core.access import member_or_404
from risk.limits import CELL_CHARACTERS
from risk.models import FailureMode, Role, modes
from risk.models.ids import LARGEST_ID
from risk.structure.queries import failure_lists, sources
from risk.structure.services import sourcing
from risk.web.views.parameters import page_of, search_of
from risk.web.views.refusals import errors_as_message, errors_on_form
from risk.web.views.return_url import return_url

OFFERED = 15


class SourceForm(forms.Form):
    original = forms.IntegerField(
        min_value=1, max_value=LARGEST_ID, error_messages={"required": gettext_lazy("Choose a failure in the list.")}
    )
    text = forms.CharField(
        label=gettext_lazy("Wording here"),
        required=False,
        max_length=CELL_CHARACTERS,
        help_text=gettext_lazy("Left empty, the failure's own is copied. Every member of this project will read it."),
    )
    was = forms.CharField(required=False, widget=forms.HiddenInput)


def _sharing_effect(row: FailureMode) -> list[FailureMode]:
    """The row, and the other causes of its mode that have the same effect."""
    key = modes.mode_key(row)
    return [one for one in modes.rows_of(row.project, [key])[key] if one.effect == row.effect]


@require_http_methods(["GET", "HEAD", "POST"])
def effect_source(request: HttpRequest, project_id: int, row_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    row = get_object_or_404(member.project.failure_modes.live(), pk=row_id)
    data, text, rows = request.POST.copy(), search_of(request), _sharing_effect(row)
    form = SourceForm(data if request.method == "POST" else None, initial={"was": row.effect}, label_suffix="")
    if form.is_valid() and form.cleaned_data["was"].split() != row.effect.split():
        data["was"] = row.effect
        form.add_error(None, _("Someone else changed this row's effect meanwhile. Send this again to replace theirs."))
    if form.is_valid():
        with errors_on_form(form):
            asked = form.cleaned_data
            sourcing.name_as_effect(member, asked["original"], [one.pk for one in rows], asked["text"])
            wording = ngettext("It is the effect of %(count)d row.", "It is the effect of %(count)d rows.", len(rows))
            messages.success(request, wording % {"count": len(rows)})
            return redirect(f"{row.get_absolute_url()}#row-net")
    found = failure_lists.containing(sources.on_offer(member), text, "project__name").select_related("project", "item")
    context = {"member": member, "project": member.project, "row": row, "others": len(rows) - 1}
    context |= {"form": form, "text": text, "page": page_of(request, found.order_by("-project", "pk"), OFFERED)}
    return render(request, "structure/effect_source.html", context, status=400 if form.errors else 200)


@require_POST
def follow_source(request: HttpRequest, project_id: int, failure_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    failure, choice = get_object_or_404(member.project.failures, pk=failure_id), request.POST.get("choice")
    with errors_as_message(request):
        if choice == "untie":
            sourcing.untie(member, failure.pk)
            messages.success(request, _("The failure stays, and is no longer tied to its source."))
        else:
            sourcing.follow(member, failure.pk, take_wording=choice == "take", seen=request.POST.get("seen", ""))
            messages.success(request, _("The new wording is taken.") if choice == "take" else _("The wording stays."))
    return redirect(return_url(request, failure.get_absolute_url()))


_PROJECT = "projects/<int:project_id>/"
urlpatterns = [
    path(_PROJECT + "failure-modes/<int:row_id>/effect-source/", effect_source, name="effect_source"),
    path(_PROJECT + "structure/failures/<int:failure_id>/source/", follow_source, name="follow_source"),
]
