"""Scores as plain columns, which keep their values whatever later releases do to the methods."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from risk.core import record_types
from risk.core.record_types import Record
from risk.documents import records
from risk.models import Project, Source, Stage, mode_figures
from risk.models.assessments import status_counts
from scoring import METHODS, Scores, panel
from scoring.numbers import Ints
from scoring.priority_order import PriorityOrder, TeamLevels
from scoring.ranking import listing_order, without_gaps
from scoring.scales import FACTORS
from scoring.scores import score_panel

Columns = dict[str, Any]

_SOURCES = {int(source): source.name.lower() for source in panel.Source}
# Each column of one entry per row, with what it holds for a row that has no rating.
UNRATED: dict[str, Any] = {
    **dict.fromkeys(FACTORS),
    **{f"{factor}_source": None for factor in FACTORS},
    **{f"{factor}_raters": 0 for factor in FACTORS},
    "probability": None,
    "action_priority": None,
    "urgent": False,
    "disagreement": False,
    "tifn_points": None,
    "hidden": False,
}


@dataclass(frozen=True, eq=False)
class ScoreSheet:
    """One stage's levels and scores. Every column is in the order of the worksheet's rows."""

    columns: Columns

    def __len__(self) -> int:
        return len(self.columns["number"])

    @cached_property
    def methods(self) -> dict[str, str]:
        """The label of each method, by its id."""
        return {name: result["label"] for name, result in self.columns["methods"].items()}

    def values(self, method: str) -> list[float | None]:
        return self._result(method, "value")

    def ranks(self, method: str) -> list[int | None]:
        return self._result(method, "rank")

    def _result(self, method: str, column: str) -> list[Any]:
        found: list[Any] = self.columns["methods"][method][column] if method in self.methods else [None] * len(self)
        return found

    def order(self, method: str) -> list[int]:
        """Row indexes, most urgent first and unscored rows last."""
        keys = (self.ranks(method), self.columns["severity"], self.columns["occurrence"])
        order: list[int] = listing_order(*map(_whole, keys)).tolist()
        return order

    @property
    def levels(self) -> TeamLevels:
        return TeamLevels(*(_whole(self.columns[factor]) for factor in FACTORS))

    def priority(self, main_method: str, top: int, *, two_factor: bool) -> PriorityOrder:
        """From the levels, Action Priority and ranks as they were frozen."""
        return PriorityOrder.of(
            self.levels,
            np.array([letter or "" for letter in self.columns["action_priority"]], str),
            np.array(self.columns["urgent"], bool),
            lambda name: _whole(self.ranks(name)),
            main_method=main_method,
            top=top,
            two_factor=two_factor,
        )

    def entry(self, index: int, methods: Iterable[str] | None = None) -> dict[str, Any]:
        """A row's levels and scores as in `fmea score`, with `hidden`, `probability` and each factor's source."""
        columns, results = self.columns, self.columns["methods"]
        entry = {name: columns[name][index] for name in UNRATED}
        entry["raters"] = max(entry.pop(f"{factor}_raters") for factor in FACTORS)
        entry["scores"] = {
            name: {key: results[name][key][index] if name in results else None for key in ("value", "rank")}
            for name in (results if methods is None else methods)
        }
        points = entry.pop("tifn_points")
        if "tifn" in entry["scores"]:
            entry["scores"]["tifn"]["points"] = points
        return entry

    def single_rater_rows(self) -> list[int]:
        """The rows in which some factor is one expert's own rating."""
        columns = self.columns
        pairs = [zip(columns[f"{name}_source"], columns[f"{name}_raters"], strict=True) for name in FACTORS]
        return [index for index, row in enumerate(zip(*pairs, strict=True)) if (Source.EXPERT.value, 1) in row]

    def hiding(self, indexes: Collection[int]) -> ScoreSheet:
        """A copy in which these rows read as unrated, and the rest are ranked among themselves."""

        def blanked(column: list[Any], blank: Any) -> list[Any]:
            column = column.copy()
            for index in indexes:
                column[index] = blank
            return column

        if not indexes:
            return self

        def ranked_again(ranks: list[int | None]) -> list[int | None]:
            return [rank or None for rank in without_gaps(_whole(blanked(ranks, None))).tolist()]

        blanks = {name: blank for name, blank in UNRATED.items() if not name.endswith("_raters")} | {"hidden": True}
        methods = {
            name: result | {"value": blanked(result["value"], None), "rank": ranked_again(result["rank"])}
            for name, result in self.columns["methods"].items()
        }
        changed = {name: blanked(self.columns[name], blank) for name, blank in blanks.items()}
        return ScoreSheet(self.columns | changed | {"methods": methods})

    def with_results_of(self, other: ScoreSheet, methods: Iterable[str]) -> ScoreSheet:
        results = self.columns["methods"]
        taken = {name: results[name] | {"value": other.values(name), "rank": other.ranks(name)} for name in methods}
        return ScoreSheet(self.columns | {"methods": results | taken})

    def aligned(self, numbers: list[int]) -> ScoreSheet:
        """The sheet for these rows, of which those that it lacks read as unrated."""
        if numbers == self.columns["number"]:
            return self
        index_of = {number: index for index, number in enumerate(self.columns["number"])}
        indexes = [index_of.get(number) for number in numbers]

        def taken(column: list[Any], blank: Any) -> list[Any]:
            return [blank if index is None else column[index] for index in indexes]

        methods = {
            name: result | {key: taken(result[key], None) for key in ("value", "rank")}
            for name, result in self.columns["methods"].items()
        }
        columns = {name: taken(self.columns[name], blank) for name, blank in UNRATED.items()}
        return ScoreSheet(columns | {"number": numbers, "methods": methods})


def _whole(column: list[int | None]) -> Ints:
    return np.array([value or 0 for value in column], np.int64)


def unrated(numbers: list[int], methods: Mapping[str, str]) -> ScoreSheet:
    results = {name: {"label": label, "value": [], "rank": []} for name, label in methods.items()}
    return ScoreSheet({name: [] for name in ("number", *UNRATED)} | {"methods": results}).aligned(numbers)


def columns_of(scores: Scores, numbers: list[int], methods: Iterable[str]) -> Columns:
    def where(present: np.ndarray, values: np.ndarray) -> list[Any]:
        return [value if known else None for known, value in zip(present.tolist(), values.tolist(), strict=True)]

    columns: Columns = {"number": numbers}
    for factor in FACTORS:
        pooled = scores.team[factor]
        columns[factor] = where(pooled.level, pooled.level)
        columns[f"{factor}_source"] = [_SOURCES.get(source) for source in pooled.source.tolist()]
        columns[f"{factor}_raters"] = pooled.raters.tolist()
    tifn = scores["tifn"]
    return columns | {
        "probability": where(scores.team.occurrence.level, scores.team.probability.middle),
        "action_priority": [letter or None for letter in scores.action_priority.tolist()],
        "urgent": scores.urgent.tolist(),
        "disagreement": scores.disagrees.tolist(),
        "tifn_points": where(tifn.ranks, tifn.numbers.points) if tifn.numbers else [None] * len(numbers),
        "hidden": [False] * len(numbers),
        "methods": {
            name: {
                "label": METHODS[name].label,
                "value": where(scores[name].ranks, scores[name].values),
                "rank": where(scores[name].ranks, scores[name].ranks),
            }
            for name in methods
        },
    }


def compute(contents: Mapping[str, Any]) -> dict[str, Columns]:
    """Score an analysis from its own records. The residual stage is left out while nothing counts at it."""
    project = _project_of(contents)
    methods, sheets = [method.id for method in project.methods], {}
    for stage in Stage.values:
        given = _counting(contents, project, stage)
        if given or stage == Stage.CURRENT:
            sheets[stage] = _scored(contents, project, stage, given, methods)
    return sheets


def with_relative_methods_rerun(sheet: ScoreSheet, contents: Mapping[str, Any], stage: str) -> ScoreSheet:
    """After some rows were hidden, the values that were measured against them."""
    relative = [name for name in sheet.methods if name in METHODS and METHODS[name].relative]
    project = _project_of(contents)
    hidden = {row["id"] for row in compress(contents["failure_modes"], sheet.columns["hidden"])}
    given = [one for one in _counting(contents, project, stage) if one["failure_mode"] not in hidden]
    return sheet.with_results_of(ScoreSheet(_scored(contents, project, stage, given, relative)), relative)


def _project_of(contents: Mapping[str, Any]) -> Project:
    project: Project = records.objects(record_types.PROJECT, [contents["project"]], {})[0]
    return project


def _counting(contents: Mapping[str, Any], project: Project, stage: str) -> list[Record]:
    at_stage = (one for one in contents["assessments"] if one["stage"] == stage)
    return [one for one in at_stage if status_counts(one["status"], project.require_approval)]


def _scored(
    contents: Mapping[str, Any], project: Project, stage: str, given: list[Record], methods: list[str]
) -> Columns:
    settings, rows = project.scoring_settings(), contents["failure_modes"]
    index_of = {row["id"]: index for index, row in enumerate(rows)}
    weights = {member["id"]: member["weight"] for member in contents["members"]}
    has_data = project.fmeca and stage == Stage.CURRENT
    ratings = panel.Panel.parse(
        {factor: [one.get(factor, "") for one in given] for factor in FACTORS},
        settings.scales,
        row=np.array([index_of[one["failure_mode"]] for one in given], np.int64),
        size=len(rows),
        weight=[weights[one["member"]] for one in given],
        source=[panel.Source[one["source"].upper()] for one in given],
        failure_data=mode_figures.figures_of(mode_figures.rows_in(rows, contents["items"])) if has_data else None,
    )
    scores = score_panel(ratings, settings, dict.fromkeys([*methods, "tifn"]))
    return columns_of(scores, [row["number"] for row in rows], methods)
