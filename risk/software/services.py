"""A software risk's plan, the readings of its metric, and its contingency."""

from collections.abc import Iterable

from django.utils import timezone
from django.utils.translation import gettext as _

from risk.core.cleaning import clean, get_in_project
from risk.core.dates import is_in_the_future
from risk.core.errors import Conflict, Invalid, Stale
from risk.core.staleness import require_unchanged
from risk.core.writing import Values, Write, writing
from risk.models import FailureMode, Member, Project, Role
from risk.models.names import same_name
from risk.models.software import Reading, SoftwareRisk
from risk.rows.services import rows
from risk.software.queries import checklist

IMPACT_FIELDS = ("cost_impact", "schedule_impact", "quality_impact")
FIELDS = (
    *IMPACT_FIELDS,
    *("response", "response_reason", "contingency_plan", "contingency_trigger"),
    *("metric", "unit", "threshold", "direction"),
)
READING_FIELDS = ("date", "value", "note")


def require_on(project: Project) -> None:
    if not project.tracks_software_risks:
        raise Conflict(_("Software risk management is off in this project. An owner can switch it on in Settings."))


def update_plan(
    by: Member, row_id: int, values: Values, seen: int | None = None, *, keep_readings: bool = False
) -> SoftwareRisk:
    """Another metric or unit sets the earlier readings apart, unless `keep_readings` says that it is only renamed."""
    with writing(by, Role.FACILITATOR) as write:
        plan, cleaned = _plan(write, row_id), clean(SoftwareRisk, values, FIELDS)
        if plan.triggered_at and cleaned.get("contingency_plan") == "":
            raise Invalid.field("contingency_plan", _("This plan has been triggered. Stand it down to remove it."))
        _refuse_threshold_of_other_metric(plan, cleaned, seen)
        if plan.pk is None and any(getattr(plan, name) != value for name, value in cleaned.items()):
            plan.save()
        metric, unit = plan.metric, plan.unit
        if write.change(plan, cleaned, seen=seen).keys() & {"metric", "unit"} and plan.metric:
            _relabel_readings(write, plan, (metric, unit) if keep_readings else None)
        return plan


def _refuse_threshold_of_other_metric(plan: SoftwareRisk, values: Values, seen: int | None) -> None:
    """A threshold means something only with its metric, so edits of the two do not merge."""
    if seen is None:
        return
    yours = {name for name, value in values.items() if getattr(plan, name) != value}
    theirs = {name for name, version in plan.field_versions.items() if version > seen and name not in values}
    metric, threshold = {"metric", "unit"}, {"threshold", "direction"}
    if yours & threshold and theirs & metric:
        message = _("Someone else changed the metric or its unit meanwhile. Check that your threshold fits it.")
        raise Stale(message, {name: [message] for name in yours & threshold}, conflicts=[])
    if yours & metric and theirs & threshold:
        message = _("Someone else changed the threshold meanwhile. Check that it fits your metric.")
        raise Stale(message, {name: [message] for name in yours & metric}, conflicts=[])


def _relabel_readings(write: Write, plan: SoftwareRisk, renamed: tuple[str, str] | None) -> None:
    """A metric is the same in any letter case. A unit is not: "mW" is not "MW". Naming a unit at last changes none."""
    for metric, unit in list(plan.readings.order_by().values_list("metric", "unit").distinct()):
        is_same = same_name(metric, plan.metric) and unit == plan.unit
        if is_same or (metric, unit) == renamed or (same_name(metric, plan.metric) and not unit):
            plan.readings.filter(metric=metric, unit=unit).update(metric=plan.metric, unit=plan.unit)
            if not is_same:
                write.log(
                    "relabelled", plan, {"metric": metric, "unit": unit}, {"metric": plan.metric, "unit": plan.unit}
                )


def add_reading(by: Member, row_id: int, values: Values) -> Reading:
    """`value`, with a `note` and a `date` that is today unless given.

    `metric` and `unit`, if given, are what the writer measured, and must be what the plan still names.
    """
    with writing(by, Role.EXPERT) as write:
        plan, today = _plan(write, row_id), timezone.localdate()
        values = dict(values)
        metric, unit = values.pop("metric", plan.metric), values.pop("unit", plan.unit)
        cleaned = clean(Reading, {"value": None, **values, "date": values.get("date") or today}, READING_FIELDS)
        if not plan.metric:
            raise Conflict(_("%(row)s has no metric yet. Name one in its plan first.") % {"row": plan})
        if not (same_name(metric, plan.metric) and unit.split() == plan.unit.split()):
            message = _('The metric is now "%(metric)s", so nothing was recorded. Check that your value measures that.')
            raise Conflict(message % {"metric": f"{plan.metric} ({plan.unit})" if plan.unit else plan.metric})
        if is_in_the_future(cleaned["date"]):
            raise Invalid.field("date", _("A reading cannot be dated in the future."))
        reading = plan.readings.create(
            recorded_by=by.name, recorded_on=today, metric=plan.metric, unit=plan.unit, **cleaned
        )
        write.log("recorded", reading, after={name: value for name, value in cleaned.items() if value != ""})
        return reading


def delete_reading(by: Member, reading: Reading) -> None:
    with writing(by, Role.FACILITATOR) as write:
        require_on(write.project)
        found = Reading.objects.filter(risk__project=write.project).select_related("risk")
        reading = get_in_project(found, reading.pk, "reading")
        write.log("deleted", reading, before={name: getattr(reading, name) for name in READING_FIELDS})
        reading.delete()


def trigger(by: Member, row_id: int, note: str = "", seen: int | None = None) -> SoftwareRisk:
    """Put the contingency plan into force. It need not be due: a trigger may be an event that no metric shows."""
    with writing(by, Role.FACILITATOR) as write:
        plan = _plan(write, row_id)
        if plan.triggered_at:
            raise Conflict(_("%(name)s has triggered this contingency already.") % {"name": plan.triggered_by})
        if not plan.contingency_plan:
            raise Conflict(_("%(row)s has no contingency plan to trigger. Write one first.") % {"row": plan})
        require_unchanged(plan, seen, ["contingency_plan"])
        noted = clean(SoftwareRisk, {"trigger_note": note}, ["trigger_note"])
        write.change(plan, {"triggered_at": write.now, "triggered_by": by.name, **noted}, verb="triggered")
        return plan


def stand_down(by: Member, row_id: int, seen: int | None = None) -> SoftwareRisk:
    """End a triggered contingency, and go back to watching the metric. The history keeps both events."""
    with writing(by, Role.FACILITATOR) as write:
        plan = _plan(write, row_id)
        if not plan.triggered_at:
            raise Conflict(_("This contingency has not been triggered."))
        require_unchanged(plan, seen, ["triggered_at"])
        write.change(plan, {"triggered_at": None, "triggered_by": "", "trigger_note": ""}, verb="stood down")
        return plan


def add_from_checklist(by: Member, keys: Iterable[str]) -> list[FailureMode]:
    """Add these common risks as rows, each with its suggested metric. Any that the project has are passed over."""
    with writing(by, Role.FACILITATOR) as write:
        require_on(write.project)
        known, wanted = checklist.common_risks(), list(dict.fromkeys(keys))
        if strange := [key for key in wanted if key not in known]:
            raise Invalid.field("risks", _('The checklist has no risk "%(key)s".') % {"key": strange[0][:80]})
        taken = checklist.taken_by(write.project)
        chosen = [known[key] for key in wanted if key not in taken]
        made = rows.create(by, [{"name": risk.name, "cause": risk.cause, "effect": risk.effect} for risk in chosen])
        for row, risk in zip(made, chosen, strict=True):
            plan = update_plan(by, row.pk, {"metric": risk.metric, "unit": risk.unit, "direction": risk.direction})
            plan.checklist_key = risk.key
            plan.save(update_fields=["checklist_key"])
        return made


def _plan(write: Write, row_id: int) -> SoftwareRisk:
    """The row's plan; a blank one, not yet stored, if it has none."""
    require_on(write.project)
    row = get_in_project(write.project.failure_modes.live(), row_id, "failure_mode")
    return getattr(row, "software_risk", None) or SoftwareRisk(project=write.project, failure_mode=row)
