"""Filling in, from the history, what release 1.0.0 did not store. A migration and the JSON import share this.

Models come from `apps`, so that a migration can pass its own. Use only the fields that they had then.
"""

from collections import defaultdict
from datetime import datetime
from typing import Any

from django.db import DEFAULT_DB_ALIAS
from django.utils import timezone

# The checklist of software risks as that release worded it.
_CHECKLIST_KEYS = {
    "Scope keeps growing": "scope_growth",
    "The product is not what its users need": "wrong_product",
    "Nobody can say when a feature is finished": "vague_acceptance",
    "A legal or regulatory duty is found late": "late_regulation",
    "The schedule rests on optimistic estimates": "optimistic_estimates",
    "The money runs out before the release": "budget_runs_out",
    "Decisions wait too long": "slow_decisions",
    "A key person leaves": "key_person",
    "The team lacks a skill that the design needs": "missing_skills",
    "People are pulled away to other work": "staff_diverted",
    "The team wears itself out": "overwork",
    "The system is too slow under real load": "performance",
    "The parts do not work together": "late_integration",
    "A new technology does not do what was promised": "unproven_technology",
    "Shortcuts slow every later change": "technical_debt",
    "Serious defects reach users": "escaped_defects",
    "Test results cannot be trusted": "unreliable_builds",
    "An attacker reaches protected data": "security_breach",
    "A supplier delivers late": "supplier_late",
    "A service or library is changed or withdrawn": "dependency_withdrawn",
    "A component's licence forbids our use": "licence_conflict",
    "Data is lost or garbled in migration": "data_migration",
    "A failed release cannot be undone": "failed_release",
    "Backups cannot be restored": "backup_fails",
    "Users and support are not ready": "users_unready",
}


def complete_follow_up(apps: Any, project_id: int, database: str = DEFAULT_DB_ALIAS) -> None:
    """Only what is blank is filled in, so this changes nothing in a project that a later release wrote."""

    def stored(model: str) -> Any:
        return apps.get_model("risk", model).objects.using(database)

    history = stored("Change").filter(project=project_id).order_by("pk")
    plans = stored("SoftwareRisk").filter(project=project_id)
    _spend_actions(stored("Action").filter(project=project_id), history)
    _label_readings(stored("Reading").filter(risk__project=project_id), history)
    _trace_checklist(plans, history)


def _spend_actions(actions: Any, history: Any) -> None:
    """An action was spent by the first adoption of its row's residual rating after it got its present status."""
    adoptions: dict[int, list[datetime]] = defaultdict(list)
    for row_id, at in history.filter(verb="reassessed").values_list("failure_mode", "at"):
        adoptions[row_id].append(at)
    if not adoptions:
        return
    settled = dict(history.filter(entity="action", after__has_key="status").values_list("entity_id", "at"))
    spent = []
    for action in actions.filter(spent_at=None, status__in=["done", "not_implemented"]):
        since = settled.get(action.pk, action.created_at)
        action.spent_at = next((at for at in adoptions[action.failure_mode_id] if at >= since), None)
        if action.spent_at:
            spent.append(action)
    actions.bulk_update(spent, ["spent_at"], batch_size=200)


def _label_readings(readings: Any, history: Any) -> None:
    """A reading measured what its plan named when it was recorded. One with no history came before all of it."""
    unlabelled = list(readings.filter(metric="").select_related("risk"))
    if not unlabelled:
        return
    recorded = {change.entity_id: change for change in history.filter(entity="reading", verb="recorded")}
    edits = defaultdict(list)
    for change in history.filter(entity="software_risk", verb="changed"):
        edits[change.entity_id].append(change)
    for reading in unlabelled:
        entry = recorded.get(reading.pk)
        reading.recorded_on = entry and timezone.localdate(entry.at)
        later = [change.before for change in edits[reading.risk_id] if not entry or change.pk > entry.pk]
        for name, limit in (("metric", 200), ("unit", 40)):
            present = getattr(reading.risk, name)
            then = next((before[name] for before in later if isinstance(before.get(name), str) and before[name]), "")
            setattr(reading, name, then[:limit] or present)
        if reading.metric.casefold() == reading.risk.metric.casefold():
            reading.metric = reading.risk.metric
    readings.model.objects.using(readings.db).bulk_update(unlabelled, ["metric", "unit", "recorded_on"], batch_size=200)


def _trace_checklist(plans: Any, history: Any) -> None:
    """A row came from the checklist if it was added under the name of one of its risks."""
    untraced = {plan.failure_mode_id: plan for plan in plans.filter(checklist_key="")}
    if not untraced:
        return
    traced = []
    for row_id, after in history.filter(entity="failure_mode", verb="added").values_list("failure_mode", "after"):
        if row_id in untraced and (key := _CHECKLIST_KEYS.get(str(after.get("name")))):
            untraced[row_id].checklist_key = key
            traced.append(untraced[row_id])
    plans.bulk_update(traced, ["checklist_key"], batch_size=200)
