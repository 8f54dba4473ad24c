"""A project's workshops: the list, starting one, and the minutes."""

import re
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_http_methods, require_safe

from risk.core import scoreboard
from risk.core.access import member_or_404
from risk.models import Member, Role, Stage
from risk.models.workshops import Topic
from risk.web.views.parameters import page_of, stage_of
from risk.web.views.refusals import errors_on_form
from risk.workshops.queries import minutes, seats
from risk.workshops.services import lifecycle
from risk.workshops.services.agenda import Scope

ROWS_TO_TICK = 100
MINUTED_A_PAGE = 100
_SPAN = re.compile(r"#?(\d{1,9})(?:[-–]#?(\d{1,9}))?", re.ASCII)


class StartForm(forms.Form):
    title = forms.CharField(label=gettext_lazy("Title"), required=False, max_length=200)
    stage = forms.ChoiceField(
        label=gettext_lazy("What to rate"),
        widget=forms.RadioSelect,
        choices=[
            (Stage.CURRENT.value, gettext_lazy("The risk as it is now")),
            (Stage.RESIDUAL.value, gettext_lazy("The residual risk, after actions")),
        ],
    )
    scope = forms.ChoiceField(label=gettext_lazy("Rows, worst first"), widget=forms.RadioSelect, choices=Scope.choices)
    numbers = forms.CharField(
        label=gettext_lazy("Row numbers"),
        required=False,
        help_text=gettext_lazy("Such as 3, 7, 12-20. Or tick rows below."),
    )
    hide_names = forms.BooleanField(
        label=gettext_lazy("Hide names on the screens and in the minutes"),
        required=False,
        help_text=gettext_lazy("The project's record still holds who gave each rating, and voters are told so."),
    )

    def __init__(self, request: HttpRequest, member: Member) -> None:
        numbers, stage = request.GET.get("numbers", ""), stage_of(request)
        usual = Scope.ACTIONS if stage == Stage.RESIDUAL else Scope.ALL
        initial = {"stage": stage, "scope": Scope.SELECTION if numbers else usual, "numbers": numbers}
        super().__init__(request.POST if request.method == "POST" else None, initial=initial, label_suffix="")
        self.fields["title"].widget.attrs["placeholder"] = lifecycle.default_title()
        self.member, self.ticked = member, request.POST.getlist("ticked")

    def clean_numbers(self) -> list[int]:
        """The ids of the rows that were typed or ticked. A range passes over deleted rows."""
        if self.data.get("scope") != Scope.SELECTION:
            return []
        ids = dict(self.member.project.failure_modes.live().values_list("number", "pk"))
        typed = re.sub(r"\s*([-–])\s*", r"\1", self.cleaned_data["numbers"])
        chosen, last = set[int](), max(ids, default=0)
        for part in {*re.split(r"[\s,;]+", typed), *self.ticked} - {""}:
            if not (span := _SPAN.fullmatch(part)):
                raise forms.ValidationError(_("“%(text)s” is not a row number or a range.") % {"text": part[:40]})
            low, high = sorted((int(span[1]), int(span[2] or span[1])))
            found = ids.keys() & range(low, min(high, last) + 1)
            if not found:
                raise forms.ValidationError(_("The worksheet has no row %(text)s.") % {"text": part})
            chosen |= found
        return [ids[number] for number in chosen]


@require_safe
def workshops(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    page = page_of(request, member.project.workshops.all(), 25)
    context = {"member": member, "project": member.project, "page": page}
    return render(request, "workshops/list.html", context | {"progress": minutes.headlines(list(page))})


@require_http_methods(["GET", "POST"])
def new_workshop(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    form = StartForm(request, member)
    if form.is_valid():
        with errors_on_form(form):
            values = {name: form.cleaned_data[name] for name in ("title", "stage", "hide_names")}
            return redirect(lifecycle.start(member, values, form.cleaned_data["scope"], form.cleaned_data["numbers"]))
    board = scoreboard.for_member(member)
    worst = board.order()[:ROWS_TO_TICK]
    context: dict[str, Any] = {"member": member, "project": member.project, "form": form}
    context |= {"entries": board.with_rows(worst, ["rpn"]), "more": len(board.row_ids) > ROWS_TO_TICK}
    context |= {"rows": len(board.row_ids), "disagreements": int(board.scores.disagrees.sum())}
    return render(request, "workshops/new.html", context, status=400 if form.errors else 200)


@require_safe
def workshop_minutes(request: HttpRequest, project_id: int, workshop_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    seat = seats.of_member(member, workshop_id)
    record = minutes.of(seat)
    # One run of pages for both, so that printing each page prints everything once.
    page = page_of(request, [*record["topics"], *record["proposals"]], MINUTED_A_PAGE)
    topics, proposals = [one for one in page if "row" in one], [one for one in page if "row" not in one]
    parked = [topic for topic in topics if (topic["decision"] or {}).get("kind") == Topic.Decision.PARKED]
    context: dict[str, Any] = {"member": member, "project": member.project, "workshop": seat.workshop}
    context |= {"minutes": record, "page": page, "topics": topics, "proposals": proposals, "parked": parked}
    return render(request, "workshops/minutes.html", context)


urlpatterns = [
    path("projects/<int:project_id>/workshops/", workshops, name="workshops"),
    path("projects/<int:project_id>/workshops/new/", new_workshop, name="new_workshop"),
    path("projects/<int:project_id>/workshops/<int:workshop_id>/minutes/", workshop_minutes, name="workshop_minutes"),
]
