"""FMECA: entering failure data, and the criticality that follows from it."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from risk.core.access import member_or_404
from risk.core.errors import Conflict, Invalid, Stale
from risk.core.item_paths import Tree
from risk.fmeca import queries, services
from risk.models import FailureMode, Member, Role, mode_figures
from risk.models.names import name_key
from risk.web.views.forms import NumberField
from risk.web.views.long_lists import MOST_OFFERED, offer
from risk.web.views.parameters import form_values_from_query, page_of
from scoring.criticality import LEVELS

MODES_A_PAGE = 40
ITEMS_A_PAGE = 100
_CLASSES = FailureMode.SeverityClass.choices


def _choice(label: Any, choices: Sequence[tuple[Any, Any]]) -> forms.ChoiceField:
    widget = forms.Select({"data-submits": True})
    return forms.ChoiceField(label=label, choices=choices, initial="", required=False, widget=widget)


class ScopeForm(forms.Form):
    def __init__(self, request: HttpRequest, modes: Sequence[mode_figures.Mode]) -> None:
        super().__init__()
        phases = [(phase, phase) for phase in queries.phases_of(modes).values()]
        self.fields = {
            "item": forms.IntegerField(required=False, widget=forms.HiddenInput),
            "severity_class": _choice(_("Severity class"), [("", _("Any class")), *_CLASSES]),
            "level": _choice(_("Level"), [("", _("Any level")), *zip(LEVELS, LEVELS, strict=True)]),
            "mission_phase": _choice(_("Mission phase"), []),
        }
        offer(request, self.fields["mission_phase"], [("", _("Any phase")), *phases])
        self.suggested_phases = [phase for phase, _label in phases[:MOST_OFFERED]]


def _number(label: Any) -> forms.FloatField:
    return NumberField(label=label, required=False, show_hidden_initial=True)


class FiguresForm(forms.Form):
    """One line of the table. `seen` holds the id and version of each thing that it edits, as in "7:2 8:1"."""

    seen = forms.RegexField(r"^[0-9]{1,18}:[0-9]{1,18}( [0-9]{1,18}:[0-9]{1,18})*$", widget=forms.HiddenInput)

    def named(self, subject: str) -> "FiguresForm":
        for field in self.fields.values():
            if field.label:
                field.widget.attrs["aria-label"] = f"{field.label}, {subject[:80]}"
        return self

    def versions(self) -> dict[int, int]:
        return {int(pk): int(seen) for pk, seen in (pair.split(":") for pair in self.cleaned_data["seen"].split())}

    def changes(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self.touched()}

    def touched(self) -> list[str]:
        return [name for name in self.changed_data if name != "seen"]

    def updated_from(self, stored: "FiguresForm") -> "FiguresForm":
        """For showing a refused line again: what was typed, and today's values in all that was left alone."""
        data: Any = self.data
        for field in self.visible_fields():
            if field.name not in self.touched():
                value = stored[field.name].value()
                data[field.html_name] = data[field.html_initial_name] = "" if value is None else value
        return self


class RateForm(FiguresForm):
    failure_rate = _number(_("Failure rate λ"))


class ModeForm(FiguresForm):
    mode_ratio = _number(_("Share of failures α"))
    effect_probability = _number(_("Probability of effect β"))
    operating_time = _number(_("Operating time"))
    severity_class = forms.ChoiceField(
        label=_("Severity class"), choices=[("", "–"), *_CLASSES], required=False, show_hidden_initial=True
    )
    mission_phase = forms.CharField(
        label=_("Mission phase"), required=False, show_hidden_initial=True, widget=forms.TextInput({"list": "phases"})
    )


def _posted(data: QueryDict) -> dict[str, FiguresForm]:
    kinds = {"item": RateForm, "mode": ModeForm}
    prefixes = [name.removesuffix("-seen") for name in data if name.endswith("-seen") and name[:4] in kinds]
    return {prefix: kinds[prefix[:4]](data, prefix=prefix) for prefix in prefixes}


def _save(member: Member, posted: dict[str, FiguresForm], data: QueryDict) -> str:
    """Why the figures were refused, or "" once they are saved."""
    if not all(form.is_valid() for form in posted.values()):
        return str(_("Some figures cannot be read. They are marked below."))
    modes, rates = [], []
    for form in posted.values():
        if changes := form.changes():
            versions = form.versions()
            if (first := _first_remaining(member, form)) is None:
                return _deleted_meanwhile(member, form)
            if isinstance(form, RateForm):
                rates.append(services.RateEdit(first, changes["failure_rate"], versions[first]))
            else:
                modes.append(services.ModeEdit(first, changes, versions))
    try:
        services.update(member, modes, rates)
    except (Invalid, Conflict) as refusal:
        if isinstance(refusal, Stale):
            _show_clash(member, refusal, posted, data)
            return f"{refusal} {refusal.plain} {_('Save again to keep yours.')}"
        return refusal.plain
    return ""


def _first_remaining(member: Member, form: FiguresForm) -> int | None:
    """A mode lasts as long as any of its rows."""
    things = member.project.items.all() if isinstance(form, RateForm) else member.project.failure_modes.live()
    remaining = set(things.filter(pk__in=form.versions()).values_list("pk", flat=True))
    return next((pk for pk in form.versions() if pk in remaining), None)


def _deleted_meanwhile(member: Member, form: FiguresForm) -> str:
    row = member.project.failure_modes.filter(pk__in=form.versions()).first() if isinstance(form, ModeForm) else None
    message = _("%(name)s has been deleted meanwhile, so nothing was saved. Save again to store your other figures.")
    return message % {"name": row or _("A line that you changed")}


def _show_clash(member: Member, clash: Stale, posted: dict[str, FiguresForm], data: QueryDict) -> None:
    """Both values are shown in their cells, so saving that line again is a decision to keep one's own."""
    conflict = clash.details["conflicts"][0]
    is_rate = conflict["field"] == "failure_rate"
    things = member.project.items if is_rate else member.project.failure_modes
    for form in posted.values():
        if isinstance(form, RateForm) == is_rate and conflict["id"] in (seen := form.versions()):
            seen |= dict(things.filter(pk__in=seen).values_list("pk", "version"))
            data[form.add_prefix("seen")] = " ".join(f"{pk}:{version}" for pk, version in seen.items())
            for name in clash.fields.keys() & form.fields.keys():
                form.add_error(name, clash.fields[name])


def _touched_lines(member: Member, posted: dict[str, FiguresForm]) -> dict[str, FiguresForm]:
    """By the prefix that each has now, which for a mode changes when its first row is deleted."""
    return {
        prefix if "seen" in form.errors else f"{prefix[:4]}{_first_remaining(member, form)}": form
        for prefix, form in posted.items()
        if form.touched() or form.errors
    }


def _with_typed(stored: FiguresForm, posted: dict[str, FiguresForm]) -> FiguresForm:
    sent = posted.get(stored.prefix or "")
    return sent.updated_from(stored) if sent else stored


def _groups(
    member: Member, modes: Sequence[mode_figures.Mode], posted: dict[str, FiguresForm]
) -> Iterator[dict[str, Any]]:
    items = member.project.items.in_bulk({mode.figures.item_id for mode in modes} - {None})
    for item_id, its_modes in groupby(modes, lambda mode: mode.figures.item_id):
        form = None
        if item := items.get(item_id):
            initial = {"seen": f"{item.pk}:{item.version}", "failure_rate": item.failure_rate}
            form = _with_typed(RateForm(initial=initial, prefix=f"item{item.pk}"), posted).named(item.name)
        yield {"item": item, "form": form, "lines": [(mode, _mode_form(mode, posted)) for mode in its_modes]}


def _mode_form(mode: mode_figures.Mode, posted: dict[str, FiguresForm]) -> FiguresForm:
    initial = mode.figures._asdict() | {
        "severity_class": mode.severity_class,
        "mission_phase": " ".join(mode.mission_phase.split()),
        "seen": " ".join(f"{row.id}:{row.version}" for row in mode.rows),
    }
    form = _with_typed(ModeForm(initial=initial, prefix=f"mode{mode.id}"), posted)
    return form.named(f"#{mode.rows[0].number} {mode.figures.name}")


def _by_item(modes: Sequence[mode_figures.Mode]) -> list[mode_figures.Mode]:
    """Each item's modes together, the items in the worksheet's order."""
    places = {pk: place for place, pk in enumerate(dict.fromkeys(mode.figures.item_id for mode in modes))}
    return sorted(modes, key=lambda mode: places[mode.figures.item_id])


@require_http_methods(["GET", "HEAD", "POST"])
def criticality(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR if request.method == "POST" else Role.VIEWER)
    services.require_on(member.project)
    data = request.POST.copy()
    posted, refusal = _posted(data), ""
    if request.method == "POST" and not (refusal := _save(member, posted, data)):
        messages.success(request, _("Figures saved."))
        return redirect(request.get_full_path())
    modes = queries.modes(member.project)
    scope = ScopeForm(request, modes)
    chosen = form_values_from_query(scope, request)
    # An address may spell the phase in another way than the list does.
    phase = queries.phases_of(modes).get(name_key(request.GET.get("mission_phase", "")), "")
    chosen["mission_phase"] = scope.initial["mission_phase"] = phase
    in_view = queries.narrowed(modes, item=chosen["item"], mission_phase=chosen["mission_phase"])
    page = page_of(request, _by_item(queries.narrowed(modes, **chosen)), MODES_A_PAGE)
    items = queries.items_of(queries.narrowed(in_view, severity_class=chosen["severity_class"]))
    listed = page_of(request, items, ITEMS_A_PAGE, "items")
    tree = Tree.of(member.project)
    shown = {*(item.item_id for item in listed), *(mode.figures.item_id for mode in page)}
    context = {
        "paths": {pk: tree.path(pk) for pk in shown},
        "member": member,
        "project": member.project,
        "has_modes": bool(modes),
        "has_results": any(mode.severity_class for mode in modes),
        "scope": scope,
        "chosen": chosen,
        "is_narrowed": any(chosen.values()),
        "page": page,
        "groups": list(_groups(member, list(page), _touched_lines(member, posted))),
        "shares": queries.shares_of(modes),
        "matrix": queries.matrix_of(in_view),
        "unplaced": sum(not (mode.level and mode.severity_class) for mode in in_view),
        "items": listed,
        "refusal": refusal,
    }
    return render(request, "fmeca/page.html", context, status=400 if refusal else 200)


urlpatterns = [path("projects/<int:project_id>/criticality/", criticality, name="criticality")]
