"""A software risk's plan, the readings of its metric, and its contingency."""

from collections.abc import Iterable
from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from risk.errors import Conflict, Invalid
from risk.examples import checklist
from risk.models import FailureMode, Member, Project, Role
from risk.models.software import Reading, SoftwareRisk
from risk.services import rows
from risk.services.cleaning import clean, one_belonging
from risk.services.writing import Values, Write, writing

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


def update_plan(by: Member, row_id: int, values: Values, seen: int | None = None) -> SoftwareRisk:
    with writing(by, Role.FACILITATOR) as write:
        plan, cleaned = _plan(write, row_id), clean(SoftwareRisk, values, FIELDS)
        if plan.triggered_at and cleaned.get("contingency_plan") == "":
            raise Invalid.field("contingency_plan", _("This plan has been triggered. Stand it down to remove it."))
        if plan.pk is None and any(getattr(plan, name) != value for name, value in cleaned.items()):
            plan.save()
        write.change(plan, cleaned, seen=seen)
        return plan


def add_reading(by: Member, row_id: int, values: Values) -> Reading:
    """`value`, with a `note` and a `date` that is today unless given."""
    with writing(by, Role.EXPERT) as write:
        plan, today = _plan(write, row_id), timezone.localdate()
        cleaned = clean(Reading, {"value": None, **values, "date": values.get("date") or today}, READING_FIELDS)
        if not plan.metric:
            raise Conflict(_("%(row)s has no metric yet. Name one in its plan first.") % {"row": plan})
        # It may be tomorrow already where the reader is.
        if cleaned["date"] > today + timedelta(days=1):
            raise Invalid.field("date", _("A reading cannot be dated in the future."))
        reading = plan.readings.create(recorded_by=by.name, **cleaned)
        write.log("recorded", reading, after={name: value for name, value in cleaned.items() if value != ""})
        return reading


def delete_reading(by: Member, reading: Reading) -> None:
    with writing(by, Role.FACILITATOR) as write:
        require_on(write.project)
        found = Reading.objects.filter(risk__project=write.project).select_related("risk")
        reading = one_belonging(found, reading.pk, "reading")
        write.log("deleted", reading, before={name: getattr(reading, name) for name in READING_FIELDS})
        reading.delete()


def trigger(by: Member, row_id: int, note: str = "") -> SoftwareRisk:
    """Put the contingency plan into force. It need not be due: a trigger may be an event that no metric shows."""
    with writing(by, Role.FACILITATOR) as write:
        plan = _plan(write, row_id)
        if plan.triggered_at:
            raise Conflict(_("%(name)s has triggered this contingency already.") % {"name": plan.triggered_by})
        if not plan.contingency_plan:
            raise Conflict(_("%(row)s has no contingency plan to trigger. Write one first.") % {"row": plan})
        noted = clean(SoftwareRisk, {"trigger_note": note}, ["trigger_note"])
        write.change(plan, {"triggered_at": write.now, "triggered_by": by.name, **noted}, verb="triggered")
        return plan


def stand_down(by: Member, row_id: int) -> SoftwareRisk:
    """End a triggered contingency, and go back to watching the metric. The history keeps both events."""
    with writing(by, Role.FACILITATOR) as write:
        plan = _plan(write, row_id)
        if not plan.triggered_at:
            raise Conflict(_("This contingency has not been triggered."))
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
            update_plan(by, row.pk, {"metric": risk.metric, "unit": risk.unit, "direction": risk.direction})
        return made


def _plan(write: Write, row_id: int) -> SoftwareRisk:
    """The row's plan; a blank one, not yet stored, if it has none."""
    require_on(write.project)
    row = one_belonging(write.project.failure_modes.live(), row_id, "failure_mode")
    return getattr(row, "software_risk", None) or SoftwareRisk(project=write.project, failure_mode=row)
