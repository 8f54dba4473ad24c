"""Finding the legends of a sheet: tables that describe each level, with the levels down the side or across the top."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from risk.spreadsheets.reading.key_statements import Statement, as_statement, factor_named
from risk.spreadsheets.reading.vocabulary import meaning
from scoring.scales import FACTORS, Factor

Grid = list[list[str]]

_FEWEST_LEVELS = 3
_REACH = 8
_CAPTION_ROWS = 3


class Legend(NamedTuple):
    """`columns` has the statements of each column of words. `row` and `column` are where the levels start."""

    factor: Factor | None
    label: str
    columns: list[list[Statement]]
    row: int
    column: int


def find_legends(grid: Grid, positions: list[int], captions: dict[int, str], name: str = "") -> Iterator[Legend]:
    """`positions` show where empty columns stood. `captions` are by row, and `name` is the sheet's."""
    for column in range(len(positions)):
        for first, top, levels in _runs([row[column] for row in grid]):
            block = _block(grid, positions, range(top, top + len(levels)), column)
            header = grid[first - 1] if first else [""] * len(positions)
            beside = ([row[at] for row in grid[top : top + len(levels)]] for at in block)
            if not _is_worksheet([header[at] for at in block], header[column]) and not any(map(_heads_ratings, beside)):
                labels = [*_labels(grid, first, top, block, column), captions.get(first - 1, ""), name]
                yield from _legends(grid, header, top, levels, block, column, labels)


def _runs(cells: list[str]) -> Iterator[tuple[int, int, list[Statement]]]:
    """Levels that count from 1 or down to it; each with the start of the stretch of levels that it is part of."""
    stated = [as_statement(cell) if cell and (len(cell) < 40 or cell[0].isdigit()) else None for cell in cells]
    first = 0
    for is_level, group in groupby(stated, key=lambda each: each is not None):
        stretch = list(group)
        if is_level and len(stretch) >= _FEWEST_LEVELS:
            runs = _counted(list(filter(None, stretch)))
            yield from ((first, first + sum(map(len, runs[:at])), run) for at, run in enumerate(runs))
        first += len(stretch)


def _counted(levels: list[Statement]) -> list[list[Statement]]:
    """One scale, or those of the factors one under the other; nothing if the numbers are anything else."""
    rising = levels[0].low == 1
    runs: list[list[Statement]] = [[]]
    for each in levels:
        last = runs[-1][-1] if runs[-1] else None
        if last and not (each.low > last.high if rising else each.high < last.low):
            runs.append([])
        runs[-1].append(each)
    whole = all(len(run) >= _FEWEST_LEVELS and min(run).low == 1 for run in runs)
    return runs if whole and len(runs) <= 3 else []


def _block(grid: Grid, positions: list[int], rows: range, column: int) -> range:
    """The columns on either side, as far as an empty one."""

    def reach(step: int) -> int:
        at = column
        while abs(at - column) < _REACH and 0 <= at + step < len(positions):
            if abs(positions[at + step] - positions[at]) > 1 or not any(grid[row][at + step] for row in rows):
                break
            at += step
        return at

    return range(reach(-1), reach(1) + 1)


def _is_worksheet(header: list[str], own: str) -> bool:
    """Its rows may be numbered from 1 too, or happen to be rated 1, 2 and 3."""
    known = [words for words in map(meaning, header) if words.coverage > 0.6]
    names_rows = any(
        words.has("rpn")
        or (
            words.has("mode", "failure", "cause", "action", "item", "function")
            and not words.has("other", "effect", "severity", "occurrence", "detection")
        )
        for words in known
    )
    return names_rows or (meaning(own).has("reference", "number") and not meaning(own).has("qualifier"))


def _heads_ratings(cells: list[str]) -> bool:
    """Read across, a row that is rated 1, 2 and 3 stands beside the headers of the three factors."""
    return len({factor_named(cell) for cell in cells if meaning(cell).is_header} - {None}) == len(FACTORS)


def _labels(grid: Grid, first: int, top: int, block: range, column: int) -> list[str]:
    """What may name the factor, the nearest first: a cell at the side, the levels' header, and the captions above."""
    side = [grid[top][at] for at in block if at < column and meaning(grid[top][at]).coverage in (0, 1)]
    above = [[grid[row][at] for at in block if grid[row][at]] for row in range(max(first - _CAPTION_ROWS, 0), first)]
    captions = [cells[0] for cells in reversed(above) if len(cells) == 1 and len(cells[0]) < 80]
    return [*side, grid[first - 1][column] if first else "", *captions]


def _legends(
    grid: Grid, header: list[str], top: int, levels: list[Statement], block: range, column: int, labels: list[str]
) -> Iterator[Legend]:
    texts = {at: [row[at] for row in grid[top : top + len(levels)]] for at in block if at != column}
    numbers = [at for at, cells in texts.items() if all(cell[:1].isdigit() and as_statement(cell) for cell in cells)]
    owned = _owned(block, column, numbers)
    texts = {at: cells for at, cells in texts.items() if at in owned and at not in numbers}
    named = {at: factor for at in texts if (factor := factor_named(header[at]))}
    label = next((label for label in labels if factor_named(label)), "")
    several = len(set(named.values())) > 1 and not (label and label == header[column])
    found: dict[tuple[Factor | None, str], list[list[Statement]]] = defaultdict(list)
    label = label or next((header[at] for at in named), "")
    for at, cells in [*texts.items(), (column, [each.text for each in levels])]:
        about = (header[at] if at in named else "") if several else label
        if stated := [each._replace(text=cell) for each, cell in zip(levels, cells, strict=True) if cell]:
            found[factor_named(about), about].append(stated)
    return (Legend(factor, about, columns, top, column) for (factor, about), columns in found.items())


def _owned(block: range, column: int, numbers: list[int]) -> range:
    """Of legends that touch, each has its words on the same side of its levels."""
    words_follow = block[0] == min([column, *numbers])
    if words_follow:
        return range(column, min((at for at in numbers if at > column), default=block.stop))
    start = max((at + 1 for at in numbers if at < column), default=block.start)
    return range(start, column if numbers else block.stop)
