"""A revealed round as shapes for inline SVG, which grows with the room's screen and costs a phone no script."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from risk.web.charts import outlines

Data = Mapping[str, Any]


def _line(outline: outlines.Outline) -> str:
    """Each level is a column of width 1, and degree 1 is at the top."""
    return " ".join(f"{level - 0.5:.3g},{1 - degree:.3g}" for level, degree in outline)


def _curves(points: Sequence[float], top: int) -> dict[str, str]:
    return {name: _line(outline) for name, outline in outlines.curves(points, 0.5, top + 0.5).items()}


def _counts(round_: Data | None, factor: str) -> Counter[int]:
    votes = round_["votes"] if round_ else []
    return Counter(vote["readings"][factor]["level"] for vote in votes if factor in vote["readings"])


def factor_charts(round_: Data, earlier: Data | None) -> dict[str, dict[str, Any]]:
    """A column for each level, with the `earlier` round's behind it, over each voter's μ and ν and the pool's."""
    counts = {factor: (_counts(round_, factor), _counts(earlier, factor)) for factor in round_["spread"]}
    tallest = max((count for both in counts.values() for one in both for count in one.values()), default=1)
    return {factor: _chart(round_, factor, now, before, tallest) for factor, (now, before) in counts.items()}


def _chart(round_: Data, factor: str, now: Counter[int], before: Counter[int], tallest: int) -> dict[str, Any]:
    top, points = round_["top"], round_["spread"][factor]["points"]
    voices: dict[tuple[float, ...], list[str]] = {}
    for vote in round_["votes"]:
        if reading := vote["readings"].get(factor):
            voices.setdefault(tuple(reading["points"]), []).extend(filter(None, [vote["name"]]))
    columns = [
        {
            "level": level,
            "count": now[level],
            "height": 100 * now[level] // tallest,
            "height_before": 100 * before[level] // tallest,
        }
        for level in range(1, top + 1)
    ]
    return {
        "columns": columns,
        "voices": [{"names": ", ".join(names), **_curves(voice, top)} for voice, names in voices.items()],
        "pooled": _curves(points, top),
        "kite": _line(outlines.kite(points)),
    }
