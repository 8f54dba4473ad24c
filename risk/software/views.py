"""Software risks: their progress through the ten steps, each one's plan and metric, and the checklist."""

from typing import Any

import numpy as np
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from risk import limits
from risk.core import scoreboard
from risk.core.access import member_or_404
from risk.models import FailureMode, Member, Role
from risk.models.software import Reading, SoftwareRisk
from risk.software import services
from risk.software.charts import readings_chart
from risk.software.queries import checklist, readings, steps
from risk.web.views.forms import NumberField, VersionedForm
from risk.web.views.parameters import page_of
from risk.web.views.refusals import errors_as_message, errors_on_form
from risk.web.views.versions import version_seen

READINGS_DRAWN = 500
READINGS_A_PAGE = 10


class PlanForm(VersionedForm):
    model = SoftwareRisk
    model_fields = services.FIELDS
    help_texts = {
        "response": _(
            "Avoid: change the plan so that it cannot happen. Control: make it rarer or milder. "
            "Assume: accept it and watch. Transfer: let someone better placed carry it."
        ),
        "contingency_plan": _("What the team does if it happens anyway."),
        "contingency_trigger": _("The event or reading that puts the plan into force."),
        "metric": _("Something measurable that warns early."),
    }
    threshold = NumberField(label=_("Threshold"), required=False)
    keep_readings = forms.BooleanField(
        label=_("Only the wording of the metric or unit changes: keep its readings"),
        required=False,
        help_text=_("Otherwise a new metric or unit starts afresh, and the readings so far are set apart."),
    )

    def __init__(self, request: HttpRequest, plan: SoftwareRisk) -> None:
        super().__init__(request, plan)
        response: Any = self.fields["response"]
        response.choices = [("", _("Not chosen")), *response.choices[1:]]
        self.fields["direction"].label = _("Due when a reading is")
        if not (plan.pk and readings.of_metric(plan.readings.all(), plan.metric, plan.unit).exists()):
            del self.fields["keep_readings"]


class ReadingForm(forms.Form):
    """The page also posts the `metric` and `unit` that it showed."""

    value = forms.FloatField(label=_("Value"))
    date = forms.DateField(
        label=_("Date"), initial=timezone.localdate, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d")
    )
    note = forms.CharField(label=_("Note"), required=False, max_length=limits.CELL_CHARACTERS)


class TriggerForm(forms.Form):
    trigger_note = forms.CharField(label=_("What happened?"), required=False, max_length=limits.CELL_CHARACTERS)


def _row(member: Member, row_id: int) -> FailureMode:
    services.require_on(member.project)
    return get_object_or_404(member.project.failure_modes.live(), pk=row_id)


def _its_page(row_id: int, member: Member, part: str = "") -> HttpResponse:
    return redirect(reverse("software_risk", args=[member.project_id, row_id]) + part)


@require_safe
def software_risks(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    project, board = member.project, scoreboard.for_member(member)
    services.require_on(project)
    alarms, ids = steps.alarms(project), steps.ranked_ids(board)
    show = request.GET.get("show", "")
    page = page_of(request, ids[np.isin(ids, alarms[show])] if show in alarms else ids)
    risks, top = steps.of_ids(board, list(page)), set(board.row_ids[board.top(project.top_n)].tolist())
    context = {
        "member": member,
        "project": project,
        "board": board,
        "page": page,
        "show": show if show in alarms else "",
        "alarms": alarms,
        "top": [risk for risk in risks if risk.row.pk in top],
        "others": [risk for risk in risks if risk.row.pk not in top],
        "steps": steps.STEPS.values(),
    }
    return render(request, "software/list.html", context)


def _risk_page(request: HttpRequest, member: Member, row: FailureMode, **refused: forms.Form) -> HttpResponse:
    [risk] = steps.of_rows(scoreboard.for_member(member), [row])
    recorded = readings.newest_first(Reading.objects.filter(risk__failure_mode=row).select_related("risk"))
    current = readings.of_metric(recorded, risk.plan.metric, risk.plan.unit)
    drawn = sorted(current[:READINGS_DRAWN], key=lambda reading: (reading.date, reading.pk))
    set_apart = recorded.exclude(pk__in=current.order_by().values("pk"))
    context = {
        "member": member,
        "project": member.project,
        "row": row,
        "risk": risk,
        "plan": risk.plan,
        "page": page_of(request, current, READINGS_A_PAGE),
        "set_apart": page_of(request, set_apart, READINGS_A_PAGE, "earlier"),
        "chart": readings_chart(risk.plan, drawn) if drawn else None,
        "reading_form": ReadingForm(label_suffix=""),
        "trigger_form": TriggerForm(label_suffix=""),
        **refused,
    }
    return render(request, "software/risk.html", context, status=400 if refused else 200)


@require_http_methods(["GET", "HEAD", "POST"])
def software_risk(request: HttpRequest, project_id: int, row_id: int) -> HttpResponse:
    """A post records a reading, or triggers the contingency."""
    triggering = "trigger_note" in request.POST
    role = Role.VIEWER if request.method != "POST" else Role.FACILITATOR if triggering else Role.EXPERT
    member = member_or_404(request.user, project_id, role)
    row = _row(member, row_id)
    if request.method != "POST":
        return _risk_page(request, member, row)
    form = TriggerForm(request.POST) if triggering else ReadingForm(request.POST)
    if form.is_valid():
        with errors_on_form(form):
            if triggering:
                services.trigger(member, row.pk, form.cleaned_data["trigger_note"], version_seen(request))
            else:
                shown = {name: request.POST[name] for name in ("metric", "unit") if name in request.POST}
                services.add_reading(member, row.pk, form.cleaned_data | shown)
            messages.success(request, _("Contingency triggered.") if triggering else _("Reading recorded."))
            return _its_page(row.pk, member)
    return _risk_page(request, member, row, **{"trigger_form" if triggering else "reading_form": form})


@require_http_methods(["GET", "HEAD", "POST"])
def risk_plan(request: HttpRequest, project_id: int, row_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    row = _row(member, row_id)
    form = PlanForm(request, getattr(row, "software_risk", None) or SoftwareRisk())
    if form.is_valid():
        with errors_on_form(form):
            changes = form.changes()
            keep_readings = changes.pop("keep_readings", False)
            services.update_plan(member, row.pk, changes, form.cleaned_data["version"], keep_readings=keep_readings)
            messages.success(request, _("Plan saved."))
            return _its_page(row.pk, member)
    context = {"member": member, "project": member.project, "row": row, "form": form}
    return render(request, "software/plan.html", context, status=400 if form.errors else 200)


@require_POST
def stand_down(request: HttpRequest, project_id: int, row_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    row = _row(member, row_id)
    with errors_as_message(request):
        services.stand_down(member, row.pk, version_seen(request))
        messages.success(request, _("Contingency stood down."))
    return _its_page(row.pk, member)


@require_POST
def delete_reading(request: HttpRequest, project_id: int, reading_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    found = Reading.objects.filter(risk__project=member.project, risk__failure_mode__state=FailureMode.State.LIVE)
    reading = get_object_or_404(found.select_related("risk"), pk=reading_id)
    with errors_as_message(request):
        services.delete_reading(member, reading)
        messages.success(request, _("Reading deleted."))
    return _its_page(reading.failure_mode_id, member, "#metric")


@require_http_methods(["GET", "HEAD", "POST"])
def software_checklist(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR if request.method == "POST" else Role.VIEWER)
    services.require_on(member.project)
    chosen = request.POST.getlist("risks")
    if chosen:
        with errors_as_message(request):
            count = len(services.add_from_checklist(member, chosen))
            added = ngettext("%(count)d risk added. Rate it next.", "%(count)d risks added. Rate them next.", count)
            messages.success(request, added % {"count": count})
            return redirect("software_risks", project_id)
    elif request.method == "POST":
        messages.error(request, _("Tick the risks that apply to your project first."))
    context = {
        "member": member,
        "project": member.project,
        "risks": list(checklist.common_risks().values()),
        "taken": checklist.taken_by(member.project),
        "chosen": chosen,
    }
    return render(request, "software/checklist.html", context)


_RISKS = "projects/<int:project_id>/software-risks/"
urlpatterns = [
    path(_RISKS, software_risks, name="software_risks"),
    path(f"{_RISKS}checklist/", software_checklist, name="software_checklist"),
    path(f"{_RISKS}<int:row_id>/", software_risk, name="software_risk"),
    path(f"{_RISKS}<int:row_id>/plan/", risk_plan, name="risk_plan"),
    path(f"{_RISKS}<int:row_id>/stand-down/", stand_down, name="stand_down"),
    path(f"{_RISKS}readings/<int:reading_id>/delete/", delete_reading, name="delete_reading"),
]
