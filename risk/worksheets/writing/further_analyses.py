"""The sheets of a project that has switched on FMECA or software risk management."""

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from risk.documents.snapshot import Snapshot
from risk.models.software import SoftwareRisk
from risk.worksheets.writing.appendices import read_only, row_headings
from risk.worksheets.writing.safe import Workbook
from risk.worksheets.writing.tables import Heading, add_table
from risk.worksheets.writing.worksheet_columns import Cell

_PLAN = (
    "cost_impact",
    "schedule_impact",
    "quality_impact",
    "response_reason",
    "contingency_plan",
    "contingency_trigger",
)


def add_criticality(book: Workbook, snapshot: Snapshot) -> None:
    scores = snapshot.scores()
    figures = (_("Failure rate λ"), _("Share of failures α"), _("Probability of effect β"), _("Operating time t"))
    headings = [
        *row_headings(),
        Heading(_("Item"), 16),
        Heading(_("Mission phase"), 14),
        Heading(_("Severity class"), 14),
    ]
    headings += [Heading(text, 12, "whole") for text in (*figures, _("Criticality Cm"), _("Rank"))]
    lines = (
        [
            *(row.number, row.name, row.cause, row.item.name if row.item else None),
            *(row.mission_phase, row.get_severity_class_display(), row.item.failure_rate if row.item else None),
            *(row.mode_ratio, row.effect_probability, row.operating_time, value, rank),
        ]
        for row, value, rank in zip(
            snapshot.rows, scores.values("criticality"), scores.ranks("criticality"), strict=True
        )
    )
    add_table(book, _("Criticality"), f"Cm = β·α·λ·t. {read_only()}", headings, lines)


def add_software_risks(book: Workbook, snapshot: Snapshot) -> None:
    labels = {field.name: capfirst(field.verbose_name) for field in SoftwareRisk._meta.fields}
    headings = [*row_headings(), Heading(_("Response"), 10), *(Heading(str(labels[name]), 18) for name in _PLAN)]
    headings += [
        Heading(_("Metric"), 16),
        Heading(_("Threshold"), 10, "whole"),
        Heading(_("Latest reading"), 10, "whole"),
    ]
    latest = {reading.risk_id: reading.value for reading in sorted(snapshot.readings, key=lambda one: one.date)}
    lines: list[list[Cell]] = [
        [
            *(risk.failure_mode.number, risk.failure_mode.name, risk.failure_mode.cause, risk.get_response_display()),
            *(getattr(risk, name) for name in _PLAN),
            *(f"{risk.metric} ({risk.unit})" if risk.unit else risk.metric, risk.threshold, latest.get(risk.pk)),
        ]
        for risk in sorted(snapshot.software_risks, key=lambda risk: risk.failure_mode.number)
    ]
    add_table(book, _("Software risks"), read_only(), headings, lines)
