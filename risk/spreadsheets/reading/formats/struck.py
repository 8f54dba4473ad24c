"""Leaving out what is struck out: whole rows that were withdrawn, and old text in the rows that live on."""

import re
from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace

from risk.spreadsheets.reading.cells import is_ditto
from risk.spreadsheets.reading.formats import own_exports
from risk.spreadsheets.reading.headers import Table, find_tables
from risk.spreadsheets.reading.result import Notice
from risk.spreadsheets.reading.sheet import Sheet, as_ranges, column_letter, excerpt, in_words
from risk.spreadsheets.reading.vocabulary import meaning
from scoring.scales import FACTORS

_MOST_NAMED = 20
_WORD = re.compile(r"[^\W\d_]{2}")
# Beside a struck-out failure mode, this is a remark and not its new name.
_REMARK = re.compile(
    r"[(\[（][^()]*[)\]）]|(?:withdrawn|deleted|removed|obsolete|cancell?ed|duplicate|entfällt|gestrichen)\b.{0,40}",
    re.I,
)


def leave_out(sheet: Sheet, *, is_only: bool) -> Sheet:
    """`is_only` says that the file has no other sheet to read instead."""
    if not sheet.struck or not sheet.rows:
        return sheet
    striking = _Striking(sheet)
    tables = find_tables(sheet)
    striking.titles(tables[0].top)
    for table in tables:
        striking.table(table)
    body = [index for table in tables for index in range(table.start, table.end)]
    if is_only and body and all(index in striking.withdrawn for index in body):
        raise sheet.error("every row is struck out. Take the line off those that still count.")
    return striking.result()


class _Columns:
    """A rough reading of a table's headers: enough to tell which cells make a row, and which it hands down."""

    def __init__(self, table: Table, rows: list[list[str]], gone: set[int]) -> None:
        words = {at: heading.meaning for at, heading in enumerate(table.headings) if at not in gone}
        sample = rows[table.start : min(table.end, table.start + 200)]
        numeric = {at for at in words if 2 * sum(row[at][:1].isdigit() for row in sample) > _filled(sample, at)}
        rated = [at for at, each in words.items() if each.has("ratings", *FACTORS) or each.letter]
        self.ratings = [at for at in rated if at in numeric]
        self.severities = [at for at in self.ratings if words[at].has("severity")][:1] or self.ratings[:1]
        self.occurrences = [at for at in self.ratings if words[at].has("occurrence") or words[at].letter == "O"][:1]
        taken = set(self.ratings)

        def take(*concepts: str) -> list[int]:
            found = [at for at, each in words.items() if at not in taken and each.has(*concepts)]
            taken.update(found)
            return found

        take("control", "prevention", "action", "measure", "rpn", "other")
        self.references = take("reference", "number")
        self.causes, self.effects = take("cause"), take("effect", "impact")
        self.names = take("mode") or take("failure")[:1]
        first = min(self.names + self.effects + self.causes, default=0)
        self.context = [at for at in take("item", "function", "requirement", "focus") if at < first]


def _filled(rows: list[list[str]], column: int) -> int:
    return sum(bool(row[column]) for row in rows)


def _is_header(row: list[str]) -> bool:
    return not any(map(str.isdigit, row)) and sum(meaning(cell).is_header for cell in row if cell) > 1


class _Striking:
    """`rows` become the sheet's new ones. `struck` has the columns with struck-out text, for each row's index."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.rows = sheet, [row.copy() for row in sheet.rows]
        self.is_export = own_exports.is_export(sheet)
        self.struck: dict[int, set[int]] = defaultdict(set)
        self.withdrawn: dict[int, str] = {}
        self.kept_headers: list[int] = []
        self.gone_columns: set[int] = set()
        indexes = {line: index for index, line in enumerate(sheet.lines)}
        columns = {position: column for column, position in enumerate(sheet.positions)}
        for (line, position), left in sheet.struck.items():
            index, column = indexes.get(line), columns.get(position)
            if index is not None and column is not None and self.rows[index][column] not in ("", left):
                self.rows[index][column] = left
                self.struck[index].add(column)
        self.merged_down: dict[int, dict[int, int]] = defaultdict(dict)
        for merge in sheet.merges:
            if merge.bottom > merge.top:
                self.merged_down[merge.top][merge.left] = merge.bottom

    def titles(self, end: int) -> None:
        self.withdrawn |= {index: "" for index in range(end) if self._is_all_struck(index)}

    def table(self, table: Table) -> None:
        if not any(index in self.struck for index in range(table.top, table.end)):
            return
        if all(map(self._is_all_struck, range(table.top, table.end))):
            self.withdrawn |= dict.fromkeys(range(table.top, table.end), "")
            return
        columns = _Columns(table, self.sheet.rows, self._header(table))
        body = range(table.start, table.end)
        # All are judged before any takes over the cells of another.
        self._judge(body, columns)
        for index in body:
            if index in self.withdrawn and index + 1 < table.end and not self.is_export:
                self._hand_down(index, columns)
            elif index not in self.withdrawn and not self.is_export:
                self._keep_from_inheriting(index, table, columns)

    def _header(self, table: Table) -> set[int]:
        """A struck-out header still says what its column holds, unless another replaces it. Gives the columns gone."""
        rows, own = self.rows, self.sheet.rows
        gone: set[int] = set()
        for index in range(table.top, table.start):
            emptied = [column for column in self.struck.get(index, ()) if not rows[index][column]]
            others = rows[table.top : index] + rows[index + 1 : min(table.start + 1, table.end)]
            if not any(rows[index]) and any(map(_is_header, others)):
                self.withdrawn[index] = ""
                continue
            live = {(meaning(cell).concepts, meaning(cell).letter) for cell in rows[index] if cell} if emptied else ()
            for column in emptied:
                words = meaning(own[index][column])
                replaced = words.is_header and (words.concepts, words.letter) in live
                if live and (replaced or not _filled(rows[table.start : table.end], column)):
                    gone.add(column)
                else:
                    rows[index][column] = own[index][column]
                    self.struck[index].discard(column)
                    self.kept_headers.append(index)
        for index in range(table.top, table.end) if gone else ():
            for column in gone:
                rows[index][column] = ""
            self.struck[index] -= gone
        self.gone_columns |= gone
        return gone

    def _judge(self, body: range, columns: _Columns) -> None:
        mode_is_gone = False
        for index in body:
            own = self.sheet.rows[index]
            has_name = any(own[at] and not is_ditto(own[at]) for at in columns.names)
            name_struck, cause_struck = (self._is_struck(index, each) for each in (columns.names, columns.causes))
            if has_name or any(own[at] for at in columns.context) or self.sheet.follows_gap(index):
                # With its first cause struck out too, only that row is meant.
                mode_is_gone = name_struck and not cause_struck and any(own[at] for at in columns.causes)
            if name_struck or (mode_is_gone and not self.is_export) or self._is_all_struck(index):
                is_withdrawn = True
            elif cause_struck:
                shared = index + 1 in body and self._continues_mode(index + 1, columns)
                is_withdrawn = not has_name or shared or self._is_struck(index, columns.ratings[1:] or columns.ratings)
            elif columns.names:
                is_withdrawn = index - 1 in self.withdrawn and self._only_adds(index, columns)
            else:
                is_withdrawn = self._is_mostly_struck(index)
            if is_withdrawn:
                self.withdrawn[index] = next(filter(None, (own[at] for at in columns.names + columns.causes)), "")

    def _is_struck(self, index: int, columns: list[int]) -> bool:
        """Whether these cells held something, and all of it is struck out."""
        struck, row = self.struck.get(index, set()), self.rows[index]
        return not struck.isdisjoint(columns) and all(
            not row[at] or (at in struck and _REMARK.fullmatch(row[at])) for at in columns
        )

    def _worded(self, index: int) -> list[int]:
        return [at for at, cell in enumerate(self.sheet.rows[index]) if _WORD.search(cell)]

    def _is_all_struck(self, index: int) -> bool:
        """People often strike out the texts, and not the numbers."""
        if index not in self.struck:
            return False
        return not any(self.rows[index]) or (len(worded := self._worded(index)) > 1 and self._is_struck(index, worded))

    def _is_mostly_struck(self, index: int) -> bool:
        worded = self._worded(index) if index in self.struck else []
        return 2 * sum(not self.rows[index][at] for at in worded) > len(worded)

    def _continues_mode(self, index: int, columns: _Columns) -> bool:
        own = self.sheet.rows[index]
        unnamed = all(not own[at] or is_ditto(own[at]) for at in columns.names)
        return unnamed and any(own[at] for at in columns.causes)

    def _only_adds(self, index: int, columns: _Columns) -> bool:
        """A further effect, control or action of the row above, which must not go to the one before that."""
        own = self.sheet.rows[index]
        if self.is_export or self.sheet.follows_gap(index) or any(own[: columns.names[0] + 1]):
            return False
        return not any(own[at] for at in columns.names + columns.causes + columns.ratings)

    def _hand_down(self, index: int, columns: _Columns) -> None:
        """The row below gets what it shared with this one: by a merge, a ditto mark or a blank."""
        given = [left or text for left, text in zip(self.rows[index], self.sheet.rows[index], strict=True)]
        below, own = self.rows[index + 1], self.sheet.rows[index + 1]

        def is_open(at: int) -> bool:
            return not own[at] or is_ditto(own[at])

        def give(shared: list[int]) -> None:
            for at in shared:
                if is_open(at) and given[at] and not is_ditto(given[at]):
                    below[at] = given[at]

        merges = {at: end for at, end in self.merged_down.get(index, {}).items() if end > index}
        give([*merges, *(at for at, cell in enumerate(own) if cell)])
        self.merged_down[index + 1] |= merges
        analysis = columns.names + columns.effects + columns.causes
        if index + 1 not in self.withdrawn and not any(own[at] for at in analysis + columns.ratings):
            return
        for at in columns.context:
            if not is_open(at) and own[at] != given[at]:
                return
            give([at])
        same_mode = all(is_open(at) or own[at] == given[at] for at in columns.names)
        effect_leads = columns.effects and columns.names and columns.effects[0] < columns.names[0]
        if columns.names and same_mode:
            give(columns.names + columns.references)
        if (same_mode or effect_leads) and all(is_open(at) or own[at] == given[at] for at in columns.effects):
            give(columns.effects + columns.severities)
        if columns.causes and not any(own[at] for at in analysis):
            give(columns.causes + columns.occurrences)

    def _keep_from_inheriting(self, index: int, table: Table, columns: _Columns) -> None:
        """A cell that is empty only because its text is struck out does not mean "same as above"."""
        if index > table.start:
            for at in self.struck.get(index, set()).intersection(columns.context + columns.ratings):
                self.rows[index][at] = self.rows[index][at] or "-"

    def result(self) -> Sheet:
        sheet = self.sheet
        kept = [index for index, row in enumerate(self.rows) if index not in self.withdrawn and any(row)]
        lines = [sheet.lines[index] for index in kept]
        left = Sheet.of(sheet.name, [self.rows[index] for index in kept], lines, sheet.positions, sheet.placed_merges())
        return replace(
            sheet,
            rows=left.rows,
            lines=lines,
            positions=left.positions,
            merges=left.merges,
            captions=self._captions(lines),
            withdrawn=frozenset(sheet.lines).difference(lines),
            struck={},
            warnings=[*sheet.warnings, *self._warnings()],
        )

    def _captions(self, lines: list[int]) -> dict[int, str]:
        """Each goes to the first line that is left of its table."""
        starts = sorted(self.sheet.captions)
        captions = {}
        for start, end in zip(starts, [*starts[1:], self.sheet.lines[-1] + 1], strict=False):
            if (first := bisect_right(lines, start - 1)) < len(lines) and lines[first] < end:
                captions[lines[first]] = self.sheet.captions[start]
        return captions

    def _warnings(self) -> list[Notice]:
        sheet, warnings = self.sheet, []
        if indexes := sorted(self.withdrawn):
            rows = as_ranges(sheet.lines[index] for index in indexes)
            if len(indexes) <= _MOST_NAMED:
                texts = (self.withdrawn[index] or next(filter(None, sheet.rows[index])) for index in indexes)
                rows = in_words([f'{sheet.lines[i]} ("{excerpt(t, 40)}")' for i, t in zip(indexes, texts, strict=True)])
            said = (
                f"Row {rows} is struck out, and was" if len(indexes) == 1 else f"Rows {rows} are struck out, and were"
            )
            warnings.append(Notice(f"{said} left out."))
        if self.gone_columns:
            letters = as_ranges((sheet.positions[column] for column in self.gone_columns), column_letter)
            warnings.append(Notice(f"A column whose header is struck out was left out: {letters}."))
        if self.kept_headers:
            rows = as_ranges({sheet.lines[index] for index in self.kept_headers})
            warnings.append(Notice(f"The header in row {rows} is struck out but not replaced, so it was read."))
        live = sorted(self.struck.keys() - self.withdrawn.keys())
        if cells := [sheet.cell(index, column) for index in live for column in sorted(self.struck[index])]:
            more = [f"{len(cells) - _MOST_NAMED:,} more"] if cells[_MOST_NAMED:] else []
            named = f"cell{'s' * (len(cells) > 1)} {in_words(cells[:_MOST_NAMED] + more)}"
            warnings.append(Notice(f"The struck-out text in {named} was left out, and the rest of the row was read."))
        return warnings
