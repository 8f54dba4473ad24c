"""The sheets of a project that has switched on FMECA or software risk management."""

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from risk.core import record_types
from risk.documents.snapshot import Snapshot
from risk.exports.workbooks.appendices import read_only, row_headings
from risk.exports.workbooks.safe import Workbook
from risk.exports.workbooks.tables import Heading, add_table
from risk.exports.workbooks.worksheet_columns import Cell
from risk.models import FailureMode, mode_figures
from risk.models.software import SoftwareRisk
from risk.software.queries import readings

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
    rows = mode_figures.rows_in(snapshot.row_records, snapshot.records(record_types.ITEMS))
    mode_of = {row.id: mode for mode in mode_figures.modes_of(rows) for row in mode.rows}
    classes = {name: str(label) for name, label in FailureMode.SeverityClass.choices}

    def line(row: FailureMode, value: float | None, rank: int | None) -> list[Cell]:
        mode = mode_of[row.pk]
        own = (row.mode_ratio, row.effect_probability, row.operating_time)
        of_mode = tuple(getattr(mode.figures, name) for name in mode_figures.NUMBERS)
        return [
            *(row.number, row.name, row.cause, snapshot.item_tree.path(row.item_id) or None),
            *(mode.mission_phase, classes.get(mode.severity_class, ""), mode.figures.failure_rate),
            *(of_mode if value is not None and None in own else own),
            *(value, rank),
        ]

    lines = map(line, snapshot.rows, scores.values("criticality"), scores.ranks("criticality"))
    add_table(book, _("Criticality"), f"Cm = β·α·λ·t. {read_only()}", headings, lines)


def add_software_risks(book: Workbook, snapshot: Snapshot) -> None:
    labels = {field.name: capfirst(field.verbose_name) for field in SoftwareRisk._meta.fields}
    headings = [*row_headings(), Heading(_("Response"), 10), *(Heading(str(labels[name]), 18) for name in _PLAN)]
    headings += [
        Heading(_("Metric"), 16),
        Heading(_("Threshold"), 10, "whole"),
        Heading(_("Latest reading"), 10, "whole"),
    ]
    latest = {pk: reading.value for pk, reading in readings.latest_by_plan(snapshot.readings).items()}
    lines: list[list[Cell]] = [
        [
            *(risk.failure_mode.number, risk.failure_mode.name, risk.failure_mode.cause, risk.get_response_display()),
            *(getattr(risk, name) for name in _PLAN),
            *(f"{risk.metric} ({risk.unit})" if risk.unit else risk.metric, risk.threshold, latest.get(risk.pk)),
        ]
        for risk in sorted(snapshot.software_risks, key=lambda risk: risk.failure_mode.number)
    ]
    add_table(book, _("Software risks"), read_only(), headings, lines)
