"""How the report's figures came about: the method, the settings, the team and the scales."""

from collections import Counter

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from risk.core import priority_reasons, record_types
from risk.core.number_format import exact, one_in
from risk.documents.snapshot import Snapshot
from risk.exports.report import parts
from risk.exports.report.front import shortened_texts
from risk.exports.report.parts import Cell, Column, Part, cell
from risk.models import Project, Review, Role, Source, Stage
from risk.projects.queries import occurrence_table
from scoring import METHODS
from scoring.scales import Scale

_WEIGHTED = ("weighted_topsis", "fwgm", "grey")
_BY_RULES = ("rules", "mamdani")
_BY_TERMS = ("fuzzy_rpn", "fuzzy_topsis")


def settings(snapshot: Snapshot) -> list[Part]:
    project = snapshot.project
    return [
        *(part for label, text in shortened_texts(project) for part in (parts.heading(label), parts.paragraph(text))),
        parts.heading(_("Method and settings"), new_page=True),
        parts.side_by_side([1.75, 1], [parts.facts(_method(snapshot), 32)], _team(snapshot)),
        parts.heading(_("Rating scales"), 2),
        _scales(project),
    ]


def _method(snapshot: Snapshot) -> list[tuple[str, Cell]]:
    project, priority = snapshot.project, snapshot.priority()
    method, scales, order = METHODS[priority.method], project.rating_scales(), priority_reasons.of_order(priority)
    classes = {
        "action_priority": _("AIAG-VDA Action Priority: High, Medium or Low."),
        "matrix": _("Severity times occurrence, each on 1 to 5: High from 15, Medium from 5, and Low below."),
    }
    spreads = ", ".join(
        f"{_(scale.factor)} ±{exact(scale.spread[0] * scale.shrink)} / ±{exact(scale.spread[1] * scale.shrink)}"
        for scale in scales
    )
    counting = _("Only approved ratings count.") if project.require_approval else _("Rejected ratings do not count.")
    rules = _("The project's own") if project.rules else _("The default rules")
    return [
        (_("Ranked by"), cell(strong=capfirst(order["name"]), text=order["explanation"])),
        (_(method.label), "" if method.id == "tifn" else _(method.summary)),
        (
            _("TIFN-RPN"),
            _(
                "Severity × probability of occurrence × detection, as triangular intuitionistic fuzzy numbers "
                "(Albeanu and Popentiu-Vladicescu). Its value: %(value)s."
            )
            % {"value": project.get_defuzzifier_display().lower()}
            if not order["is_two_factor"]
            else "",
        ),
        (_("Occurrence table"), occurrence_table.described(scales)),
        (
            _("The scale's spread"),
            _("Of a plain level, μ / ν: %(spreads)s. It is not the team's doubt.") % {"spreads": spreads},
        ),
        (
            _("Several experts"),
            _("%(pooling)s. An agreed rating counts instead of the experts', and theirs instead of an imported one.")
            % {"pooling": project.get_aggregation_display()}
            + f" {counting}",
        ),
        (_("Fuzzy RPN value"), project.get_fuzzy_defuzzifier_display() if method.id in _BY_TERMS else ""),
        (_("Weights of S, O, D"), ", ".join(project.factor_weights) if method.id in _WEIGHTED else ""),
        (_("Rules"), rules if method.id in _BY_RULES else ""),
        (_("Priority"), classes.get(priority.scheme, "")),
        (_("Urgent"), _("A severity of 9 or 10, or its equal on a shorter scale, whatever the score.")),
        (_("After actions"), _("The residual rating: expected until the row's actions are done, then achieved.")),
    ]


def _team(snapshot: Snapshot) -> list[Part]:
    rated = Counter(
        one["member"]
        for one in snapshot.records(record_types.ASSESSMENTS)
        if one["source"] == Source.EXPERT and one["stage"] == Stage.CURRENT and one["status"] != Review.REJECTED
    )
    lines: list[list[Cell]] = [
        [
            member.name,
            member.get_role_display(),
            exact(member.weight),
            "" if snapshot.is_blind else f"{rated[member.pk]:,}",
        ]
        for member in snapshot.people
        if rated[member.pk] or (member.role != Role.VIEWER and not member.removed_at)
    ]
    columns = [
        Column(_("Team")),
        Column(_("Role"), 19),
        Column(_("Weight"), 13, align="right"),
        Column(_("Rows rated"), 19, align="right", optional=True),
    ]
    return [parts.table(columns, lines, 7.8)] if lines else []


def _scales(project: Project) -> Part:
    scales = project.rating_scales()
    columns = [
        Column(_("Level"), 11, align="center"),
        Column(_("Severity")),
        Column(_("Occurrence")),
        Column(_("Probability"), 21),
        Column(_("Detection")),
    ]
    lines = []
    for level in range(scales.top, 0, -1):
        severity, occurrence, detection = (_level(scale, level) for scale in scales)
        lines.append(
            [str(level), severity, occurrence, one_in(float(scales.occurrence.probability_of(level))), detection]
        )
    return parts.table(columns, lines, 7.2)


def _level(scale: Scale, number: int) -> Cell:
    level = scale.level(number)
    return cell(strong=level.name, text=level.criteria, faint=level.shape, inline=True)
