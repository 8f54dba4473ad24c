"""The risk in each revision, and now, in a few counts."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from django.core.cache import cache

from risk.core import record_types, scoreboard
from risk.core.record_types import Record
from risk.documents import records
from risk.documents.blindness import BlindRatingFilter
from risk.documents.score_sheet import ScoreSheet
from risk.documents.snapshot import Snapshot
from risk.models import Member, Project
from risk.models.revisions import Revision
from scoring.priority_order import TWO_FACTOR_METHOD, PriorityOrder

Summary = dict[str, Any]

PRIORITIES = {"H": "high_priority", "M": "medium_priority", "L": "low_priority"}
_MARKS = _HAS_SINGLE_RATER_ROWS, _IGNORES_DETECTION = "has_lone_voices", "ignores_detection"


def summarise(sheet: ScoreSheet) -> Summary:
    """`totals` is the sum of all rows' scores, by each method; None where no row has one."""
    letters: Counter[str | None] = Counter(sheet.columns["action_priority"])
    scored = {name: [value for value in sheet.values(name) if value is not None] for name in sheet.methods}
    return {
        "rows": len(sheet),
        "unrated": sheet.values("rpn").count(None),
        **{key: letters[letter] for letter, key in PRIORITIES.items()},
        "urgent": sum(sheet.columns["urgent"]),
        "totals": {name: math.fsum(values) if values else None for name, values in scored.items()},
    }


def class_counts(priority: PriorityOrder) -> Summary:
    """The counts that differ from those by Action Priority where only severity and occurrence are rated."""
    counts = {key: int((priority.classes == letter).sum()) for letter, key in PRIORITIES.items()}
    return counts | {"unrated": int((~priority.rated).sum())}


def to_store(sheet: ScoreSheet, header: Record) -> Summary:
    project: Project = records.objects(record_types.PROJECT, [header], {})[0]
    return summarise(sheet) | {
        _HAS_SINGLE_RATER_ROWS: bool(sheet.single_rater_rows()),
        _IGNORES_DETECTION: project.always_uses_matrix,
    }


def summaries(member: Member, revisions: Iterable[Revision], *, by_class: bool = False) -> dict[int, Summary | None]:
    """By id; None for a revision that has no scores yet. A blind reader's counts leave out what is hidden.

    They go by Action Priority, as stored, unless they are asked for `by_class`.
    """
    blind_filter, found = BlindRatingFilter.of(member), {}
    for revision in revisions:
        summary = _as_seen(member, blind_filter, revision)
        if by_class and summary and _may_have_two_factors(revision.summary or {}):
            summary |= _frozen_class_counts(member, blind_filter, revision)
        found[revision.pk] = summary
    return found


def _may_have_two_factors(stored: Summary) -> bool:
    lacks_detection = stored["unrated"] == stored["rows"] and stored["totals"].get(TWO_FACTOR_METHOD)
    return bool(stored.get(_IGNORES_DETECTION) or lacks_detection)


def _frozen_class_counts(member: Member, blind_filter: BlindRatingFilter, revision: Revision) -> Summary:
    key = _cache_key("classes", member, blind_filter, revision)
    if (counts := cache.get(key)) is None:
        cache.set(key, counts := class_counts(Snapshot.of(member, revision).priority()), None)
    return dict(counts)


def _cache_key(what: str, member: Member, blind_filter: BlindRatingFilter, revision: Revision) -> str:
    # What a member has rated only ever grows, so its size identifies it.
    reader = "" if blind_filter.rated is None else f"{member.pk}:{sum(map(len, blind_filter.rated.values()))}"
    return f"revision-{what}:{revision.pk}:{revision.created_at.timestamp()}:{reader}"


def _as_seen(member: Member, blind_filter: BlindRatingFilter, revision: Revision) -> Summary | None:
    if revision.summary is None:
        return None
    if blind_filter.rated is None or not revision.summary[_HAS_SINGLE_RATER_ROWS]:
        return {name: value for name, value in revision.summary.items() if name not in _MARKS}
    key = _cache_key("summary", member, blind_filter, revision)
    summary: Summary | None = cache.get(key)
    if summary is None:
        summary = summarise(Snapshot.of(member, revision).scores())
        cache.set(key, summary, None)
    return summary


def now(member: Member, *, by_class: bool = False) -> Summary:
    """The same counts of the project's stored scores."""
    board = scoreboard.for_member(member)
    scores = board.scores
    results = {method.id: scores[method.id] for method in member.project.methods}
    return {
        "rows": len(scores),
        "unrated": int((~scores.team.rated).sum()),
        **{key: int((scores.action_priority == letter).sum()) for letter, key in PRIORITIES.items()},
        "urgent": int(scores.urgent.sum()),
        "totals": {name: float(np.nansum(one.values)) if one.ranks.any() else None for name, one in results.items()},
    } | (class_counts(board.priority) if by_class else {})
