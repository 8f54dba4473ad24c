"""Scores as bytes and back, and with some rows blanked."""

import io
import json
from collections.abc import Callable
from dataclasses import fields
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
REVISION = 2
LAYOUT = sha256(repr((REVISION, sorted(METHODS))).encode()).hexdigest()

Arrays = dict[str, np.ndarray]


def pack(row_ids: Ints, scores: Scores) -> bytes:
    scales = json.dumps(scales_to_data(scores.team.scales)).encode()
    named: dict[str, Any] = {"row_ids": row_ids, "scales": np.frombuffer(scales, np.uint8), **_flatten(scores)}
    buffer = io.BytesIO()
    np.savez(buffer, **named)
    return buffer.getvalue()


def unpack(packed: bytes) -> tuple[Ints, Scores]:
    with np.load(io.BytesIO(packed)) as archive:
        arrays = dict(archive)
    scales = scales_from_data(json.loads(arrays.pop("scales").tobytes()))
    return arrays.pop("row_ids"), _assemble(arrays, scales)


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
