"""What a column can mean. The ids are stored in import options; the labels are for the preview."""

from risk.columns import COLUMNS, ids
from scoring.scales import FACTORS

TEXT_ROLES = ids(group="analysis")
_IN_VOCABULARY = (
    *("reference", "item", "function", "name", "effect", "cause"),
    *("prevention_control", "detection_control", "classification"),
)
FURTHER_ROLES = tuple(role for role in TEXT_ROLES if role not in _IN_VOCABULARY)
ROLES = {
    "number": "Kite no.",
    **{role: COLUMNS[role].title for role in TEXT_ROLES} | {"item": "Item or process step"},
    "severity": "Severity",
    "occurrence": "Occurrence",
    "detection": "Detection",
    "ratings": "S/O/D in one cell",
    "rpn": "RPN (checked, not stored)",
    "expert": "Expert",
    "weight": "Expert's weight",
    "rationale": "Rationale",
    "action": "Action",
    "action_owner": "Action owner",
    "action_due": "Action due date",
    "action_status": "Action status",
    "action_evidence": "Action taken",
    "action_completed": "Action completion date",
    "residual_severity": "Residual severity",
    "residual_occurrence": "Residual occurrence",
    "residual_detection": "Residual detection",
    "residual_ratings": "Residual S/O/D in one cell",
    "residual_rpn": "Residual RPN (checked, not stored)",
    "extra": "Keep as an extra column",
    "ignore": "Leave out",
}

STAGE_PREFIXES = {"current": "", "residual": "residual_"}
RATING_ROLES = frozenset(prefix + role for prefix in STAGE_PREFIXES.values() for role in (*FACTORS, "ratings"))
ACTION_ROLES = frozenset(role for role in ROLES if role.startswith("action") and role not in TEXT_ROLES)

# Several columns may share one of these roles. Any other belongs to one column, or to one for each expert.
REPEATABLE_ROLES = frozenset({*TEXT_ROLES, "action", "action_evidence", "extra", "ignore"})
