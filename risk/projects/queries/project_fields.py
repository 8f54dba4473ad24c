"""The fields of a project that people set, and what each may hold."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

import scoring
from risk import limits
from risk.core.cleaning import clean, clean_text
from risk.core.errors import Invalid
from risk.core.writing import Values
from risk.models import Project
from scoring.scale_data import preset

DATE_FIELDS = ("start_date", "revision_date")
# What the title block of an FMEA form holds.
TITLE_FIELDS = (
    *("subject", "document_number", "company", "customer", "responsible", "location", "model_year"),
    *(*DATE_FIELDS, "confidentiality", "team"),
)
HEADER_FIELDS = ("name", "kind", "description", *TITLE_FIELDS)
SCORING_FIELDS = (
    "scales",
    "aggregation",
    "defuzzifier",
    "fuzzy_defuzzifier",
    "factor_weights",
    "rules",
    "require_approval",
    "fmeca",
)
SETTING_FIELDS = (
    *(*SCORING_FIELDS, "factors", "main_method", "rule_advice"),
    *("rpn_threshold", "top_n", "blind", "software_risks"),
)
FIELDS = (*HEADER_FIELDS, *SETTING_FIELDS)


def checked(project: Project, values: Values) -> dict[str, Any]:
    """The values as this project would store them, or Invalid. An `occurrence_table` becomes part of the scales."""
    cleaned = clean(Project, {name: values[name] for name in values if name != "occurrence_table"}, FIELDS)
    for name, check in {"scales": _scales, "factor_weights": _weights, "rules": _rules, "rule_advice": _advice}.items():
        if name in cleaned:
            try:
                cleaned[name] = check(cleaned[name])
            except scoring.ScoringError as error:
                raise Invalid.field(name, str(error)) from error
            except ValidationError as error:
                raise Invalid.field(name, error.messages[0]) from error
    if table := values.get("occurrence_table"):
        cleaned["scales"] = _with_table(cleaned.get("scales", project.scales), table)
    main_method = scoring.METHODS[cleaned.get("main_method", project.main_method)]
    if main_method.needs_failure_data and not cleaned.get("fmeca", project.fmeca):
        message = _("%(method)s can be the main method only while FMECA is on.") % {"method": main_method.label}
        raise Invalid.field("main_method", message)
    return cleaned


def _scales(data: Any) -> dict[str, Any]:
    return scoring.scales_to_data(preset(data) if isinstance(data, str) else scoring.scales_from_data(data))


def _with_table(scales: dict[str, Any], table: str) -> dict[str, Any]:
    try:
        return scoring.scales_to_data(scoring.with_occurrence_table(scoring.scales_from_data(scales), table))
    except scoring.ScoringError as error:
        raise Invalid.field("occurrence_table", str(error)) from error


def _weights(data: Any) -> list[str]:
    if not isinstance(data, list) or not all(type(weight) in (str, int, float) for weight in data):
        raise ValidationError(_('Give three weights, for severity, occurrence and detection, as in ["H", "M", "M"].'))
    weights = [clean_text(str(weight), 40).upper() for weight in data]
    scoring.Settings(weights=tuple(weights))
    return weights


def _rules(data: Any) -> list[int]:
    if not isinstance(data, list) or not all(type(conclusion) is int for conclusion in data):
        raise ValidationError(_("The rule base must be a list of 125 classes, or empty for the default."))
    scoring.Settings(rules=tuple(data) or None)
    return data


def _advice(data: Any) -> dict[str, str]:
    if not isinstance(data, dict) or not data.keys() <= set(map(str, range(125))):
        raise ValidationError(_("Advice is keyed by the index of its rule, from 0 to 124."))
    advice = {index: clean_text(text, limits.CELL_CHARACTERS) for index, text in data.items()}
    return {index: text for index, text in advice.items() if text}
