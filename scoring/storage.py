"""Scores as bytes and back, and with some rows blanked."""

import json
from collections.abc import Callable
from dataclasses import fields
from functools import cache
from hashlib import sha256
from typing import Any

import numpy as np

from scoring.methods import METHODS
from scoring.numbers import Bools, Ints, Numbers
from scoring.ranking import without_gaps
from scoring.scale_data import scales_from_data, scales_to_data
from scoring.scales import FACTORS, Scales
from scoring.scores import Result, Scores
from scoring.team import Pooled, Team

# Raise this when a formula or the packing changes: every project is then scored again.
REVISION = 3
LAYOUT = sha256(repr((REVISION, sorted(METHODS))).encode()).hexdigest()

Arrays = dict[str, np.ndarray]


def pack(row_ids: Ints, scores: Scores) -> bytes:
    """A line of JSON, then the arrays' columns. Many repeat another, and each is stored once, in its smallest type."""
    columns: list[tuple[str, bytes]] = []
    arrays = {}
    for name, array in {"row_ids": row_ids, **_flatten(scores)}.items():
        narrow = array.astype(_smallest_type(array), copy=False)
        own = [(narrow.dtype.str, column.tobytes()) for column in (narrow.T if narrow.ndim == 2 else [narrow])]
        for column in own:
            if column not in columns:
                columns.append(column)
        arrays[name] = [array.dtype.str, array.ndim, list(map(columns.index, own))]
    types = [kind for kind, _data in columns]
    head = {"scales": scales_to_data(scores.team.scales), "rows": len(row_ids), "columns": types, "arrays": arrays}
    return b"".join([json.dumps(head).encode(), b"\n", *(data for _kind, data in columns)])


def _smallest_type(array: np.ndarray) -> np.dtype:
    if array.dtype.kind != "i" or array.min(initial=0) < 0:
        return array.dtype
    return np.min_scalar_type(array.max(initial=0))


def unpack(packed: bytes) -> tuple[Ints, Scores]:
    offset = packed.index(b"\n") + 1
    head, columns = json.loads(packed[:offset]), []
    for kind in head["columns"]:
        columns.append(np.frombuffer(packed, kind, head["rows"], offset))
        offset += columns[-1].nbytes

    @cache
    def array(kind: str, dimensions: int, *own: int) -> np.ndarray:
        stacked = np.stack([columns[index] for index in own], 1) if dimensions == 2 else columns[own[0]]
        return stacked.astype(kind, copy=dimensions == 1)

    arrays = {name: array(kind, dimensions, *own) for name, (kind, dimensions, own) in head["arrays"].items()}
    return arrays.pop("row_ids"), _assemble(arrays, scales_from_data(head["scales"]))


def blanked(scores: Scores, rows: Bools, only: Callable[[str], bool] = lambda name: True) -> Scores:
    """A copy in which these rows read as unrated, and the rest are ranked among themselves.

    `only` picks arrays by name, such as "severity.pool".
    """
    arrays = _flatten(scores)
    for name in filter(only, arrays):
        arrays[name] = arrays[name].copy()
        arrays[name][rows] = np.nan if arrays[name].dtype.kind == "f" else 0
        if name.endswith(".ranks"):
            arrays[name] = without_gaps(arrays[name])
    return _assemble(arrays, scores.team.scales)


def _flatten(scores: Scores) -> Arrays:
    parts: dict[str, Pooled | Result] = {factor: scores.team[factor] for factor in FACTORS}
    parts |= scores.results
    arrays = {"probability": scores.team.probability.points}
    for prefix, part in parts.items():
        for field in fields(part):
            if (value := getattr(part, field.name)) is not None:
                arrays[f"{prefix}.{field.name}"] = value.points if isinstance(value, Numbers) else value
    return arrays


def _assemble(arrays: Arrays, scales: Scales) -> Scores:
    parts: dict[str, dict[str, Any]] = {}
    for name, array in arrays.items():
        prefix, _, field = name.partition(".")
        if field:
            parts.setdefault(prefix, {})[field] = Numbers(array) if array.ndim == 2 else array
    severity, occurrence, detection = (Pooled(**parts.pop(factor)) for factor in FACTORS)
    team = Team(scales, severity, occurrence, detection, Numbers(arrays["probability"]))
    return Scores(team, {name: Result(**part) for name, part in parts.items()})
