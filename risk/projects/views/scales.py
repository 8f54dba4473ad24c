"""Editing a project's rating scales, and replacing them after a preview."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_http_methods

from risk.core.access import member_or_404
from risk.core.number_format import one_in
from risk.models import Member, Project, Role
from risk.models.assessments import FACTOR_LABELS
from risk.models.ids import id_in
from risk.projects.queries import occurrence_table, project_fields, scale_preview
from risk.projects.queries.scale_history import ScaleHistory
from risk.projects.queries.scale_plan import Plan
from risk.projects.services import projects
from risk.projects.views.scales_form import ScalesForm
from risk.web.views.refusals import errors_as_message, errors_on_form
from scoring import OCCURRENCE_TABLES, Scales, occurrence_table_of, scales_from_data
from scoring.scale_data import preset_labels
from scoring.scales import TOPS, Scale


def _changed_meanwhile() -> str:
    return _("Someone changed the scales after your preview, so nothing was done. Look at them, and choose again.")


def scales(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.OWNER if request.method == "POST" else Role.VIEWER)
    form, context = ScalesForm(request, member.project), {}
    if form.is_for_other_levels:
        context["unsaved"] = form.typed_over()
        form = ScalesForm(HttpRequest(), member.project)
    elif form.is_valid():
        with errors_on_form(form):
            projects.update(member, form.changes(), form.cleaned_data["version"])
            messages.success(request, _saved(member, form.scales))
            return redirect(request.path)
    in_use, conversions = occurrence_table_of(form.scales), ScaleHistory.of(member.project).undoable
    shown = {
        "member": member,
        "project": member.project,
        "form": form,
        "presets": preset_labels(),
        "other_tops": [top for top in TOPS if top != form.scales.top],
        "conversion": conversions[-1] if conversions else None,
        "table_in_use": occurrence_table.described(form.scales),
        "other_tables": [table for table in OCCURRENCE_TABLES.values() if table is not in_use],
    }
    return render(request, "projects/settings/scales.html", shown | context)


def _saved(member: Member, before: Scales) -> str:
    if not (moved := occurrence_table.effect_of(member.project, before).moved):
        return _("Saved.")
    return ngettext(
        "Saved. %(count)d occurrence that was typed as a probability now falls on another level.",
        "Saved. %(count)d occurrences that were typed as a probability now fall on another level.",
        moved,
    ) % {"count": moved}


@require_http_methods(["GET", "HEAD", "POST"])
def scale_preset(request: HttpRequest, project_id: int) -> HttpResponse:
    """Shows what `?preset=`, or the project's own scales on `?top=` levels, would do, and then does it."""
    member = member_or_404(request.user, project_id, Role.OWNER)
    asked = request.POST if request.method == "POST" else request.GET
    choice, keep_numbers = id_in(asked.get("top", "")) or asked.get("preset", ""), "keep_numbers" in asked
    with errors_as_message(request, _changed_meanwhile()):
        if request.method != "POST":
            new = projects.chosen_scales(member.project, choice)
            plan, kept = (Plan.to(member.project, new, keeps) for keeps in (False, True))
            can_keep = plan.step.resizes and bool(kept.standing) and kept.misfit is None
            context = {
                "asked": {"top" if isinstance(choice, int) else "preset": choice},
                "preset": _(preset_labels()[choice]) if isinstance(choice, str) else "",
                "can_keep_numbers": can_keep,
            }
            return _preview(request, member, kept if keep_numbers and can_keep else plan, context)
        top = member.project.scales["top"]
        seen = id_in(asked.get("version", ""))
        project = projects.choose_scales(member, choice, seen, keep_numbers=keep_numbers)
        converted = _("The project is now rated from 1 to %(top)d.") % project.scales
        messages.success(request, _("The scales have been replaced.") if project.scales["top"] == top else converted)
        _tell_of_later_ratings(request, project, seen)
    return redirect("scales", project_id)


@require_http_methods(["GET", "HEAD", "POST"])
def undo_conversion(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.OWNER)
    with errors_as_message(request, _changed_meanwhile()):
        if request.method != "POST":
            plan = Plan.of_undo(member.project)
            plan.require_room()
            return _preview(request, member, plan, {"undoing": True})
        seen = id_in(request.POST.get("version", ""))
        project = projects.undo_conversion(member, seen)
        messages.success(request, _("The conversion is undone. The scales run from 1 to %(top)d.") % project.scales)
        _tell_of_later_ratings(request, project, seen)
    return redirect("scales", project_id)


def _tell_of_later_ratings(request: HttpRequest, project: Project, seen: int | None) -> None:
    """They are no reason to refuse: while a team is rating, no preview would ever hold."""
    if seen and (count := project.changes.filter(version__gt=seen, entity="assessment", verb="rated").count()):
        message = ngettext(
            "%(count)d rating was given after your preview, and has been carried over too.",
            "%(count)d ratings were given after your preview, and have been carried over too.",
            count,
        )
        messages.info(request, message % {"count": count})


def _preview(request: HttpRequest, member: Member, plan: Plan, context: dict[str, Any]) -> HttpResponse:
    found = scale_preview.of(plan)
    for level in found["levels"]["occurrence"]:
        level |= {f"rate_{side}": one_in(p) for side in ("before", "after") if (p := level[f"probability_{side}"])}
    for change in found["ratings"]["changes"]:
        change["label"] = FACTOR_LABELS[change["factor"]]
    shown = {
        "member": member,
        "project": member.project,
        "preview": found,
        "resizes": plan.step.resizes,
        "factors": [(FACTOR_LABELS[factor], levels[::-1]) for factor, levels in found["levels"].items()],
    }
    return render(request, "projects/settings/scale_change.html", shown | context)


@require_http_methods(["GET", "HEAD", "POST"])
def change_table(request: HttpRequest, project_id: int) -> HttpResponse:
    """Shows what the occurrence table `?table=` would do to the ratings, and then sets it."""
    member = member_or_404(request.user, project_id, Role.OWNER)
    project, chosen = member.project, {"occurrence_table": request.GET.get("table") or "default"}
    with errors_as_message(request, _changed_meanwhile()):
        if request.method != "POST":
            present, new = project.rating_scales(), scales_from_data(project_fields.checked(project, chosen)["scales"])
            table = OCCURRENCE_TABLES[chosen["occurrence_table"]]
            context = {
                "member": member,
                "project": project,
                "chosen": _(table.label),
                "summary": _(table.summary),
                "is_own": occurrence_table_of(present) is None,
                "effect": occurrence_table.effect_of(project, new),
                "levels": _compared(present.occurrence, new.occurrence),
            }
            return render(request, "projects/settings/occurrence_table.html", context)
        projects.update(member, chosen, id_in(request.POST.get("version", "")))
        messages.success(request, _("The occurrence table has been changed."))
    return redirect("scales", project_id)


def _compared(present: Scale, new: Scale) -> list[tuple[Any, ...]]:
    return [
        (present.level(number), *(one_in(float(scale.probability_of(number))) for scale in (present, new)))
        for number in range(present.top, 0, -1)
    ]


urlpatterns = [
    path("projects/<int:project_id>/settings/scales/", scales, name="scales"),
    path("projects/<int:project_id>/settings/scales/preset/", scale_preset, name="scale_preset"),
    path("projects/<int:project_id>/settings/scales/undo/", undo_conversion, name="undo_conversion"),
    path("projects/<int:project_id>/settings/scales/occurrence-table/", change_table, name="occurrence_table"),
]
