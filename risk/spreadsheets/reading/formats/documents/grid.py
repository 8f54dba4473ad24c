"""Giving each cell of a document's table its row and column."""

from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass, field
from itertools import takewhile

from risk.spreadsheets.reading.formats.documents.blocks import Block, Cell, Paragraph, Table
from risk.spreadsheets.reading.formats.xml_events import Deadline
from risk.spreadsheets.reading.sheet import MAX_CELLS, Merge, Sheet, size_problem

_TITLE_ROWS = 20


@dataclass(slots=True)
class _Placed:
    cell: Cell
    top: int
    left: int
    bottom: int
    right: int
    is_covered: bool = False


@dataclass
class Grid:
    """Lines and positions count from 1, within the table. The texts have the marks of what is struck out."""

    height: int
    width: int = 0
    cells: dict[int, dict[int, str]] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    hidden_lines: set[int] = field(default_factory=set)
    hidden_positions: set[int] = field(default_factory=set)


def grid_of(table: Table, deadline: Deadline, *, drawn: bool) -> Grid:
    """The columns of a `drawn` table are wherever someone dragged a border, in any of its rows."""
    rows = _placed(table, deadline)
    if drawn:
        _straighten(rows)
    grid = Grid(len(rows), hidden_lines={line for line, row in enumerate(table.rows, 1) if row.hidden})
    shown: set[int] = set()
    unseen: list[_Placed] = []
    for placed in (placed for row in rows for placed in row):
        grid.width = max(grid.width, placed.left)
        if placed.is_covered:
            continue
        if placed.bottom > placed.top or placed.right > placed.left:
            grid.merges.append(Merge(placed.top, placed.left, min(placed.bottom, len(rows)), placed.right))
        text, hidden = text_of(placed.cell.blocks)
        if text:
            grid.cells.setdefault(placed.top, {})[placed.left] = text
            if hidden:
                unseen.append(placed)
            else:
                shown.add(placed.left)
    grid.hidden_positions = table.hidden_positions | {placed.left for placed in unseen if shown} - shown
    grid.hidden_lines |= {placed.top for placed in unseen if placed.left not in grid.hidden_positions}
    return grid


def text_of(blocks: list[Block]) -> tuple[str, bool]:
    """A cell's text, and whether all of it is hidden. A table in it gives a line for each of its rows."""
    lines: list[tuple[str, bool]] = []
    for block in blocks:
        if isinstance(block, Paragraph):
            lines.append((block.text, block.hidden))
            continue
        for row in block.rows:
            if cells := [found for cell in row.cells if (found := text_of(cell.blocks))[0]]:
                lines.append((" ".join(text for text, _ in cells), all(hidden for _, hidden in cells)))
    shown = [text for text, hidden in lines if not hidden]
    return "\n".join(shown or [text for text, _ in lines]), not shown


def _placed(table: Table, deadline: Deadline) -> list[list[_Placed]]:
    rows: list[list[_Placed]] = []
    reaching: dict[int, _Placed] = {}
    above: dict[int, _Placed] = {}
    covered = 0
    for line, row in enumerate(table.rows, 1):
        deadline.check()
        for placed in reaching.values() if row.starts_group else ():
            placed.bottom = min(placed.bottom, line - 1)
        reaching = {left: placed for left, placed in reaching.items() if placed.bottom >= line}
        covered += len(reaching)
        if problem := size_problem(1, len(reaching)) or (covered > MAX_CELLS and size_problem(covered, 1)):
            raise Sheet("").error(problem)
        position, own, starts = 1 + row.indent, [], {}
        for cell in row.cells:
            while position in reaching:
                position = reaching[position].right + 1
            placed = _Placed(cell, line, position, line + cell.down - 1, position + cell.across - 1)
            own.append(placed)
            starts[position] = placed
            # Some programs repeat a merged cell's text in each of its rows.
            if cell.continues and position in above and cell.blocks in ([], above[position].cell.blocks):
                starts[position], placed.is_covered = above[position], True
                above[position].bottom = line
            elif cell.down > 1:
                reaching[position] = placed
            position += cell.across
        rows.append(own)
        above = starts
    return rows


def _straighten(rows: list[list[_Placed]]) -> None:
    """Line up the rows that have the usual cells, and keep only the columns in which some cell starts."""
    shapes = Counter(tuple((placed.left, placed.right) for placed in row) for row in rows if row)
    usual = max(shapes, key=lambda shape: (shapes[shape] * len(shape), len(shape)), default=())
    for row in rows:
        pairs = list(zip(row, usual, strict=False))
        if len(row) == len(usual) and all(one.left <= right and left <= one.right for one, (left, right) in pairs):
            for placed, (left, right) in pairs:
                placed.left, placed.right = left, right
    # The borders of a title block would give the same table other columns on another page.
    titles = sum(1 for _ in takewhile(lambda row: len(row) < len(usual), rows[:_TITLE_ROWS]))
    starts = sorted({left for left, _ in usual}.union(placed.left for row in rows[titles:] for placed in row))
    for row in rows:
        end = 0
        for placed in row:
            placed.left = max(bisect_right(starts, placed.left), end + 1)
            placed.right = max(bisect_right(starts, placed.right), placed.left)
            end = placed.left
