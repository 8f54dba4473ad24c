"""A project's latest stored scores, as one member may see them. Every reader of scores starts here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from risk.core import access, blind_rating
from risk.models import FailureMode, Member, Project, Stage
from risk.models.panels import positions
from risk.models.prepared import prepared
from scoring import METHODS, Scores, full_disk, panel, runs, score, storage
from scoring.models import Run, StageScores
from scoring.numbers import Bools, Ints
from scoring.priority_order import PriorityOrder
from scoring.scales import FACTORS
from scoring.scores import with_relative_methods_rerun

USUAL_METHODS = ("rpn", "fuzzy_rpn", "tifn")

# Worked out once for each stored result, and dropped with it.
_blanks: WeakKeyDictionary[Scores, Scores] = WeakKeyDictionary()
_BRIEF = ("project", "state", "number", "name", "reference", "cause", "effect")
_sorters: WeakKeyDictionary[Scores, Ints] = WeakKeyDictionary()


@dataclass(frozen=True)
class Status:
    """`pulse` changes whenever anything in the project or its scores does.

    `error` is set once scoring gives up, or while it `waits_for_room` on a full disk.
    """

    current: bool
    error: str
    pulse: str
    waits_for_room: bool = False


@dataclass(frozen=True, eq=False)
class Scoreboard:
    """`row_ids`, `hidden` and every array of `scores` share one order: the worksheet's, when it was scored.

    A `hidden` row reads as unrated, because its scores would give away one expert's rating to a blind reader.
    Unless the project says so, `two_factor` is judged on all the current ratings, so that every reader and stage
    has the same classes. `reader` is the member whom it is for, if any.
    """

    project: Project
    stage: str
    status: Status
    row_ids: Ints
    scores: Scores
    hidden: Bools
    two_factor: bool
    reader: Member | None = None

    @property
    def priority(self) -> PriorityOrder:
        """Of the rows that the reader sees, so that no gap in the ranks gives a hidden one away."""
        return self.scores.priority(self.project.main_method, two_factor=self.two_factor)

    def order(self, method: str | None = None) -> Ints:
        """Row indexes in the priority order, or in a method's own."""
        return self.scores.order(method) if method else self.priority.order

    @property
    def usual_methods(self) -> list[str]:
        """Those that a page shows unasked. Without detection, the RPNs have no values."""
        return list(dict.fromkeys([*(() if self.two_factor else USUAL_METHODS), self.priority.method]))

    @property
    def lacking_detection(self) -> int:
        """How many rows lack nothing else for a rank, where they outnumber the ranked ones; else 0."""
        severity, occurrence, _detection = self.priority.levels
        count = int(((severity > 0) & (occurrence > 0) & (self.priority.ranks == 0)).sum())
        return count if count > np.count_nonzero(self.priority.ranks) else 0

    @property
    def offers_residual(self) -> bool:
        """Whether a page of these scores has a switch between the two stages."""
        return self.stage == Stage.RESIDUAL or has_scores(self.project, Stage.RESIDUAL)

    def indexes(self, row_ids: Sequence[int] | Ints) -> Ints:
        """Where these rows stand in the arrays; -1 for one added since the last run."""
        if self.scores not in _sorters:
            _sorters[self.scores] = np.argsort(self.row_ids)
        return positions(self.row_ids, np.asarray(row_ids, np.int64), _sorters[self.scores])

    def entries(self, row_ids: Sequence[int], methods: Iterable[str] | None = None) -> list[dict[str, Any]]:
        """Each row's levels and scores as in `fmea score`, by the given methods or else by all that apply."""
        names = [method.id for method in self.project.methods] if methods is None else list(methods)
        indexes = self.indexes(row_ids)
        known = indexes[indexes >= 0]
        scored, places = iter(self.scores.rows(known, names)), iter(self.priority.entries(known))
        return [
            next(scored) | next(places) | {"hidden": bool(self.hidden[index])}
            if index >= 0
            else _unrated(1).rows(None, names)[0] | _unrated(1).priority().entries()[0] | {"hidden": False}
            for index in indexes
        ]

    def with_rows(
        self, indexes: Sequence[int] | Ints, methods: Iterable[str] | None = None, *, brief: bool = False
    ) -> list[dict[str, Any]]:
        """The entries at these indexes, each with its `index` and its FailureMode as `row`, but for deleted rows.

        A `brief` row is loaded with only its number, title and cause.
        """
        index_of = dict(zip(self.row_ids[np.asarray(indexes, np.int64)].tolist(), map(int, indexes), strict=True))
        found = {row.pk: row for row in _rows(list(index_of), brief)} if index_of else {}
        ids = [pk for pk in index_of if found[pk].state == FailureMode.State.LIVE]
        entries = zip(ids, self.entries(ids, methods), strict=True)
        return [{"row": found[pk], "index": index_of[pk], **entry} for pk, entry in entries]

    def top(self, count: int, method: str | None = None) -> Ints:
        """The indexes of the first rows that have a rank, in the priority order or in a method's own."""
        if not method:
            return self.priority.first(count)
        first = self.scores.order(method)[:count]
        return first[self.scores[method].ranks[first] > 0]


@prepared
def _rows(ids: list[int], brief: bool) -> QuerySet[FailureMode]:
    # Found by id alone, for a filter on the project would make SQLite walk through all its rows.
    rows = FailureMode.objects.filter(pk__in=ids).order_by()
    return rows.only(*_BRIEF) if brief else rows.select_related("item")


@prepared
def _stage(project_id: int, stage: str) -> QuerySet[StageScores, Any]:
    return StageScores.objects.filter(run_id=project_id, stage=stage).values_list("pk")


@cache
def _unrated(size: int) -> Scores:
    return score([None] * size, [None] * size, [None] * size, methods=METHODS)


def _run(project: Project) -> Run:
    return getattr(project, "run", None) or Run(project_id=project.pk)


def status(project: Project) -> Status:
    run = _run(project)
    current, error = runs.is_current(run), run.error if runs.has_failed(run) else ""
    if waits_for_room := not (current or error) and full_disk.is_noted():
        error = _("The server's disk is full, so scores are behind. They catch up by themselves once there is room.")
    return Status(current, error, f"{project.version}.{run.scored}.{current:d}{bool(error):d}", waits_for_room)


def has_scores(project: Project, stage: str) -> bool:
    """Whether anything was rated at this stage when the project was last scored."""
    return bool(_stage(project.pk, stage))


def of_project(project: Project, stage: str = Stage.CURRENT) -> Scoreboard:
    """With nothing hidden. For showing to a member, use `for_member`."""
    run = _run(project)
    row_ids, scores = runs.load(run, Stage.CURRENT) or (np.zeros(0, np.int64), _unrated(0))
    two_factor = project.always_uses_matrix or scores.is_two_factor
    if stage != Stage.CURRENT:
        row_ids, scores = runs.load(run, stage) or (row_ids, _unrated_like(scores))
    return Scoreboard(project, stage, status(project), row_ids, scores, np.zeros(len(row_ids), bool), two_factor)


def _unrated_like(scores: Scores) -> Scores:
    if scores not in _blanks:
        _blanks[scores] = storage.blanked(scores, np.ones(len(scores), bool))
    return _blanks[scores]


def for_member(member: Member, stage: str = Stage.CURRENT) -> Scoreboard:
    board = replace(of_project(member.project, stage), reader=member)
    if not access.is_blind(member):
        return board
    # The pool of one expert is that expert's own rating.
    team = board.scores.team
    unseen = {factor: team[factor].raters == 1 for factor in FACTORS}
    if any(rows.any() for rows in unseen.values()):
        rated = blind_rating.rated_factors(member, stage)
        for factor in FACTORS:
            unseen[factor] &= ~np.isin(board.row_ids, [row for (row, _), own in rated.items() if factor in own])
    lone = np.logical_or.reduce(list(unseen.values()))
    if not lone.any():
        return board
    hidden = np.logical_or.reduce([unseen[factor] & (team[factor].source == panel.Source.EXPERT) for factor in FACTORS])
    scores = storage.blanked(board.scores, lone, only=lambda name: name.endswith(".pool"))
    scores = storage.blanked(scores, hidden, only=lambda name: not name.endswith(".raters"))
    if hidden.any():
        scores = with_relative_methods_rerun(scores, member.project.scoring_settings())
    return replace(board, scores=scores, hidden=hidden)
