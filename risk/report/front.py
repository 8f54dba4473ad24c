"""The report's first page, and its record of revisions."""

from collections import Counter, defaultdict
from datetime import datetime

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from risk.documents.snapshot import Snapshot
from risk.figures import significant
from risk.models.revisions import Revision
from risk.report import parts, tables
from risk.report.parts import Cell, Column, Part, brief, cell, moment
from risk.revisions import trend

URGENT_NAMED = 12
ON_THE_FIRST_PAGE = 7


def standing(snapshot: Snapshot) -> str:
    """What this is a report of, in a line."""
    revision = snapshot.revision
    if revision is None:
        return _("Working copy, not a revision")
    wording = _("Revision %(label)s, approved") if revision.approved_at else _("Revision %(label)s, not approved")
    return wording % {"label": brief(revision.label, 40)}


def summary(snapshot: Snapshot) -> list[Part]:
    project = snapshot.project
    names = ("subject", "document_number", "company", "customer", "responsible")
    header = [(tables.field_title(project, name), getattr(project, name)) for name in names]
    about = [*header, (_("Description"), brief(project.description, 300))]
    title = {"over": project.get_kind_display(), "text": project.name, "size": 21 if len(project.name) < 65 else 14}
    status = {"kind": "panel", "parts": [parts.facts(_status(snapshot), 22)]}
    has_header = any(text for _name, text in about)
    return [
        {"kind": "title", **title},
        *_warnings(snapshot),
        parts.side_by_side([1.75, 1], [parts.facts(about, 32)], [status]) if has_header else status,
        parts.heading(_("Summary")),
        *(_findings(snapshot) if snapshot.row_records else [parts.paragraph(_("The worksheet has no rows yet."))]),
    ]


def _warnings(snapshot: Snapshot) -> list[Part]:
    hidden = sum(snapshot.scores().columns["hidden"])
    wording = ngettext(
        "Blind rating hides the scores of %(count)d row from the expert who made this report. It shows as unrated.",
        "Blind rating hides the scores of %(count)d rows from the expert who made this report. They show as unrated.",
        hidden,
    )
    return [parts.notice(wording % {"count": hidden})] if hidden else []


def _approval(revision: Revision) -> Cell:
    if not revision.approved_at:
        return cell(text=_("Not approved"))
    return _signed(revision.approved_by, revision.approved_at, revision.approval_is_imported)


def _signed(name: str, at: datetime, is_imported: bool) -> Cell:
    wording = _("%(time)s, as stated in an imported file") if is_imported else "%(time)s"
    return cell(text=name, faint=wording % {"time": moment(at)})


def _status(snapshot: Snapshot) -> list[tuple[str, Cell]]:
    if revision := snapshot.revision:
        return [
            (_("Revision"), cell(strong=revision.label)),
            (_("Frozen by"), _signed(revision.created_by, revision.created_at, revision.is_imported)),
            (_("Approved by") if revision.approved_at else _("Approval"), _approval(revision)),
        ]
    return [
        (_("Status"), cell(strong=standing(snapshot))),
        (_("As of"), moment(snapshot.taken_at)),
        (_("Approval"), _("Not approved")),
    ]


def _findings(snapshot: Snapshot) -> list[Part]:
    sheet, top = snapshot.scores(), snapshot.project.rating_scales().top
    found = trend.summarise(sheet)
    counts = [(_("Rows"), found["rows"])]
    if top == 10:
        counts += [(_("High priority"), found["high_priority"]), (_("Medium priority"), found["medium_priority"])]
    counts += [(_("Urgent by severity"), found["urgent"]), (_("Not fully rated"), found["unrated"])]
    if threshold := snapshot.project.rpn_threshold:
        over = sum((value or 0) >= threshold for value in sheet.values("rpn"))
        counts.append((_("RPN ≥ %(threshold)d") % {"threshold": threshold}, over))
    counts += [
        (_("Actions to do"), sum(action.is_unfinished for action in snapshot.actions)),
        (_("Actions done"), sum(action.status == "done" for action in snapshot.actions)),
    ]
    stats = {"kind": "counts", "pairs": [(name, f"{count:,}") for name, count in counts]}
    if not (highest := tables.top_rows(snapshot, ON_THE_FIRST_PAGE)):
        return [stats, parts.paragraph(_("No row is rated fully enough to be ranked."))]
    return [stats, parts.together(parts.side_by_side([2.1, 1], _highest(snapshot, highest), [_matrix(snapshot, top)]))]


def _highest(snapshot: Snapshot, indexes: list[int]) -> list[Part]:
    sheet, method = snapshot.scores(), snapshot.project.main_method
    lines = []
    for index, row in zip(indexes, snapshot.rows_at(indexes), strict=True):
        entry = sheet.entry(index, [method])
        name = cell(strong=brief(str(row), 68), faint=brief(row.cause, 74))
        value = cell(strong=significant(entry["scores"][method]["value"]))
        rank = str(entry["scores"][method]["rank"])
        lines.append([rank, name, *tables.levels(entry), tables.priority(entry, inline=True), value])
    columns = [
        Column(_("Rank"), 11, align="center"),
        Column(_("Highest risks, with their causes")),
        *tables.level_columns(8),
        Column(_("Priority"), 21, optional=True),
        Column(sheet.methods.get(method, method), 24, align="right"),
    ]
    return [parts.table(columns, lines, 7.8), *_further_urgent(snapshot, indexes)]


def _further_urgent(snapshot: Snapshot, shown: list[int]) -> list[Part]:
    sheet = snapshot.scores()
    urgent = sheet.columns["urgent"]
    further = [index for index in sheet.order(snapshot.project.main_method) if urgent[index] and index not in shown]
    if not further:
        return []
    wording = ngettext(
        "%(count)s more row is urgent by its severity, whatever its score: %(rows)s",
        "%(count)s more rows are urgent by their severity, whatever their score: %(rows)s",
        len(further),
    )
    numbers = ", ".join(f"#{row.number}" for row in snapshot.rows_at(further[:URGENT_NAMED]))
    ending = "…" if len(further) > URGENT_NAMED else "."
    return [parts.paragraph(wording % {"count": f"{len(further):,}", "rows": numbers + ending})]


def _matrix(snapshot: Snapshot, top: int) -> Part:
    columns = snapshot.scores().columns
    letters: dict[tuple[int, int], Counter[str]] = defaultdict(Counter)
    for severity, occurrence, letter in zip(
        *map(columns.get, ("severity", "occurrence", "action_priority")), strict=True
    ):
        letters[severity, occurrence][letter] += 1

    def square(found: Counter[str]) -> Part | None:
        worst = next((letter for letter in "HML" if found[letter]), "")
        text = f"{worst} {found.total()}".strip()
        return {"tone": worst or "plain", "text": text, "size": 6.8 if len(text) < 5 else 5} if found else None

    levels = range(1, top + 1)
    return {
        "kind": "matrix",
        "cells": [[square(letters[severity, occurrence]) for occurrence in levels] for severity in reversed(levels)],
        "up": _("Severity"),
        "across": _("Occurrence (highest priority and number of rows)") if top == 10 else _("Occurrence (rows)"),
    }


def revisions(snapshot: Snapshot) -> list[Part]:
    """A revision's report lists those up to itself, so that later ones do not alter it."""
    own, listed = snapshot.revision, snapshot.reader.project.revisions.all()
    lines = [
        [
            cell(strong=one.label, faint=_("This report") if one == own else ""),
            _signed(one.created_by, one.created_at, one.is_imported),
            one.note,
            _approval(one),
            one.approval_note,
        ]
        for one in (listed.filter(pk__lte=own.pk) if own else listed)
    ]
    columns = [
        Column(_("Revision"), share=0.7),
        Column(_("Frozen by")),
        Column(_("Note"), share=1.3, optional=True),
        Column(_("Approved by")),
        Column(_("Note on the approval"), share=1.3, optional=True),
    ]
    working = _("This report shows the project as of %(time)s. That state has not been frozen or approved.")
    section = [
        parts.heading(_("Revisions and approval")),
        *([] if own else [parts.paragraph(working % {"time": moment(snapshot.taken_at)})]),
        *([parts.table(columns, lines)] if lines else []),
    ]
    is_short = len(lines) <= 8 and all(parts.length(text) < 200 for line in lines for text in line)
    return [parts.together(*section)] if is_short else section
