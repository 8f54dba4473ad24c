"""The summary on the report's first page: the counts, the highest risks and the matrix."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from risk.core import priority_reasons
from risk.core.number_format import significant
from risk.documents.snapshot import Snapshot
from risk.exports.report import parts, tables
from risk.exports.report.parts import Column, Part, brief, cell
from risk.ranking.queries import summary
from risk.revisions.queries import trend

URGENT_NAMED = 12
# Or as many as the header and the font leave room for.
ON_THE_FIRST_PAGE = 7


def findings(snapshot: Snapshot) -> list[Part]:
    sheet, top = snapshot.scores(), snapshot.project.rating_scales().top
    priority = snapshot.priority()
    found = trend.summarise(sheet) | trend.class_counts(priority)
    counts = [(_("Rows"), found["rows"])]
    if priority.scheme:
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
    matrix = [parts.together(_matrix(snapshot, top))]
    choices = [parts.side_by_side([2.1, 1], listed, matrix) for listed in _highest(snapshot, highest)]
    return [stats, parts.first_that_fits(choices)]


def _highest(snapshot: Snapshot, indexes: list[int]) -> Iterator[list[Part]]:
    """The table of all these rows, and then ever shorter ones, each with a note of what it leaves out."""
    sheet, method = snapshot.scores(), snapshot.priority().method
    lines = []
    for index, row in zip(indexes, snapshot.rows_at(indexes), strict=True):
        entry = snapshot.entry(index, [method])
        why = priority_reasons.of_row(snapshot.priority(), index)["why"]
        name = cell(strong=brief(str(row), 68), faint=brief(row.cause, 74), reason=why)
        score = entry["scores"][method]
        alone = _("place %(rank)d by this alone") % score if snapshot.priority().dissent[index] else ""
        value = cell(strong=significant(score["value"]), faint=alone)
        lines.append(
            [
                str(entry["priority_rank"]),
                name,
                *tables.levels(snapshot, entry),
                tables.priority(entry, inline=True),
                value,
            ]
        )
    columns = [
        Column(_("Rank"), 11, align="center"),
        Column(_("Highest risks, their causes, and why")),
        *tables.level_columns(8),
        Column(_("Priority"), 21, optional=True),
        Column(sheet.methods.get(method, method), 24, align="right"),
    ]
    urgent = [index for index in snapshot.order() if sheet.columns["urgent"][index]]
    for length in range(len(indexes), 0, -1):
        table, shown = parts.table(columns, lines[:length], 7.8), indexes[:length]
        yield [table, *_further_high(snapshot, shown), *_further_urgent(snapshot, urgent, shown)]


def _further_high(snapshot: Snapshot, shown: list[int]) -> list[Part]:
    if not (count := summary.high_below_top(snapshot.priority(), shown)):
        return []
    wording = ngettext(
        "%(count)s more row is High, and follows in the ranked worksheet.",
        "%(count)s more rows are High, and follow in the ranked worksheet.",
        count,
    )
    return [parts.paragraph(wording % {"count": f"{count:,}"})]


def _further_urgent(snapshot: Snapshot, urgent: list[int], shown: list[int]) -> list[Part]:
    further = [index for index in urgent if index not in shown]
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
    priority = snapshot.priority()
    letters: dict[tuple[int, int], Counter[str]] = defaultdict(Counter)
    for severity, occurrence, letter in zip(
        *(column.tolist() for column in (*priority.levels[:2], priority.classes)), strict=True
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
        "across": _("Occurrence (highest priority and number of rows)") if priority.scheme else _("Occurrence (rows)"),
    }
