"""What a column can mean. The ids are stored in import options; the labels are for the preview."""

from scoring.scales import FACTORS

ROLES = {
    "number": "Kite no.",
    "reference": "ID",
    "item": "Item or process step",
    "function": "Function",
    "name": "Failure mode",
    "effect": "Effect",
    "cause": "Cause",
    "prevention_control": "Prevention control",
    "detection_control": "Detection control",
    "classification": "Class",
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

TEXT_ROLES = (
    "reference",
    "item",
    "function",
    "name",
    "effect",
    "cause",
    "prevention_control",
    "detection_control",
    "classification",
)
STAGE_PREFIXES = {"current": "", "residual": "residual_"}
RATING_ROLES = frozenset(prefix + role for prefix in STAGE_PREFIXES.values() for role in (*FACTORS, "ratings"))
ACTION_ROLES = frozenset(role for role in ROLES if role.startswith("action"))

# Several columns may share one of these roles. Any other belongs to one column, or to one for each expert.
REPEATABLE_ROLES = frozenset({*TEXT_ROLES, "action", "action_evidence", "extra", "ignore"})
