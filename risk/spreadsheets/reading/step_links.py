"""Which rows of an FMEA the lines of another sheet are about: by an ID, by their texts, or by their item."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import compress

from rapidfuzz import fuzz, process

from risk.spreadsheets.reading.result import Row, Worksheet
from risk.spreadsheets.reading.rows import stand_in
from risk.spreadsheets.reading.vocabulary import fold, meaning
from scoring.scales import FACTORS

_SAMPLE = 200
_FEW_ALIKE = 10
_MOST_COMPARISONS = 1_000_000
_MOST_MISSPELT = 500
_SEVERAL = re.compile(r"\s*[,;\n&]\s*")
_CODED = re.compile(r"([^\W\d_]{1,6}[-_]?\d+(?:[.-]\d+)*)(?:[\s:.)–—-]+(.*))?", re.S)
_key = lru_cache(maxsize=4096)(fold)
Getter = Callable[[Row], str]


@dataclass
class Link:
    """`rows` is empty for a line that joins nothing. A `guess` went by the order of lines or a near spelling."""

    line: Row
    rows: list[Row] = field(default_factory=list)
    guess: bool = False
    is_ambiguous: bool = False


def own_name(row: Row) -> str:
    return "" if row.name == stand_in(row) else row.name


def split_ids(worksheet: Worksheet, other: Worksheet) -> None:
    """Where a sheet's failure modes are, or start with, the other's IDs, as "FM1 - Leak" does."""
    if any(row.reference for row in worksheet.rows) or not (known := {row.reference for row in other.rows} - {""}):
        return
    coded = [(row, match) for row in worksheet.rows if (match := _CODED.fullmatch(row.name)) and match[1] in known]
    for row, match in coded if len(coded) > len(worksheet.rows) / 2 else ():
        row.reference = match[1]
        row.name = match[2] or stand_in(row)


def link_by_failure(side: Worksheet, main: Worksheet) -> tuple[list[Link], str]:
    """One link for each line, and what they were made by."""
    rows, lines = main.rows, side.rows
    ids = _id_columns(side, main)
    by_id = _index(rows, ids[1]) if ids else {}
    text: Getter = (
        own_name if all(any(map(own_name, each[:_SAMPLE])) for each in (lines, rows)) else lambda row: row.cause
    )
    by_text = _index(rows, text)
    most, finer = max(_FEW_ALIKE, _MOST_COMPARISONS // len(lines)), _FinerIndexes(rows, text)
    alike: dict[tuple[int, ...], list[Link]] = defaultdict(list)
    links = [Link(line) for line in lines]
    for link in links:
        line = link.line
        codes = [_key(code) for code in _SEVERAL.split(ids[0](line))] if ids else []
        if len(codes) > 1 and all(code in by_id for code in codes):
            link.rows = [row for code in dict.fromkeys(codes) for row in by_id[code]]
            continue
        found = by_id.get(codes[0], []) if len(codes) == 1 else []
        if found and own_name(line) and ids and ids[0](line) != line.name and not _is_named_alike(line, found):
            found = by_text.get(_key(text(line))) or ([] if codes[0].isdigit() else found)
        found = found or by_text.get(_key(text(line)), [])
        if len(found) > most and not 0 < len(found := finer.rows_like(line)) <= most:
            link.is_ambiguous = True
            continue
        link.rows = _narrowed(line, found)
        alike[tuple(map(id, link.rows))].append(link)
    for group in alike.values():
        if len(group[0].rows) > 1:
            _share_out(group)
    _drop_contradicted(links)
    _link_misspelt(links, by_text, text)
    return links, "their IDs" if ids else "their failure modes" if text is own_name else "their causes"


class _FinerIndexes:
    """In a long FMEA, a failure mode may have too many rows to compare each with each line."""

    def __init__(self, rows: list[Row], text: Getter) -> None:
        self.rows, self.text = rows, text
        self.indexes: dict[tuple[bool, ...], dict[str, list[Row]]] = {}

    def rows_like(self, line: Row) -> list[Row]:
        used = tuple(bool(text(line) and text(self.rows[0])) for text in _TELLING)

        def texts(row: Row) -> str:
            return " ".join([self.text(row), *(text(row) for text in compress(_TELLING, used))])

        if used not in self.indexes:
            self.indexes[used] = _index(self.rows, texts)
        return self.indexes[used].get(_key(texts(line)), [])


def _index(rows: list[Row], text: Getter) -> dict[str, list[Row]]:
    index: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if key := _key(text(row)):
            index[key].append(row)
    return dict(index)


def _id_columns(side: Worksheet, main: Worksheet) -> tuple[Getter, Getter] | None:
    """The column of each sheet whose IDs agree best. On the other sheet it may be headed in any way."""
    lines, best, most = side.rows[:_SAMPLE], None, 0
    for main_header, of_row in _columns(main):
        if not main_header or not (of_row is _reference or meaning(main_header).has("reference")):
            continue
        index = _index(main.rows, of_row)
        for header, of_line in [*_columns(side), ("", own_name)]:
            pairs = [(line, code) for line in lines if (code := _key(_SEVERAL.split(of_line(line))[0])) in index]
            if len(pairs) <= most or not _are_ids(pairs, header, main_header, len(index), len(side.rows)):
                continue
            named = [(line, code) for line, code in pairs if own_name(line) and own_name(index[code][0])]
            needed = len(named) * (0.9 if pairs[0][1].isdigit() else 0.5)
            if of_line is own_name or sum(_is_named_alike(line, index[code]) for line, code in named) >= needed:
                best, most = (of_line, of_row), len(pairs)
    return best


def _reference(row: Row) -> str:
    return row.reference


def _columns(worksheet: Worksheet) -> list[tuple[str, Getter]]:
    def extra(header: str) -> Getter:
        return lambda row: row.extra.get(header, "")

    own = [(column.header or "ID", _reference) for column in worksheet.columns if column.role == "reference"]
    own = own or [("ID", _reference)] * any(row.reference for row in worksheet.rows[:_SAMPLE])
    headers = dict.fromkeys(header for row in worksheet.rows[:_SAMPLE] for header in row.extra)
    return [*own[:1], *((header, extra(header)) for header in headers)]


def _are_ids(pairs: list[tuple[Row, str]], header: str, main_header: str, known: int, lines: int) -> bool:
    """Plain numbers count the lines of any table, so they need more in their favour than that they agree."""
    codes = [code for _, code in pairs]
    if not all(map(str.isdigit, codes)):
        return all(any(map(str.isdigit, code)) for code in codes) or meaning(header).has("reference")
    words = meaning(header)
    if not words.has("reference") or words.has("action", "measure"):
        return False
    if words.has("mode", "failure") or all(own_name(line) for line, _ in pairs):
        return True
    counts_lines = codes == [str(number) for number in range(1, len(codes) + 1)]
    is_rated = any(line.assessments for line, _ in pairs)
    return fold(header) == fold(main_header) and (not counts_lines or lines == known or is_rated)


def _is_named_alike(line: Row, rows: list[Row]) -> bool:
    names = [_key(name) for row in rows[:_FEW_ALIKE] if (name := own_name(row))]
    return not names or any(fuzz.token_set_ratio(_key(line.name), name) >= 80 for name in names)


def _current(row: Row, factor: str) -> str:
    return next((str(getattr(given, factor)) for given in row.assessments if given.stage == "current"), "")


_TELLING: list[Getter] = [
    own_name,
    lambda row: row.cause,
    lambda row: row.item_path[-1] if row.item_path else "",
    lambda row: row.function,
    lambda row: row.effect,
]


def _narrowed(line: Row, rows: list[Row]) -> list[Row]:
    """By whatever else both say, as long as that leaves a row."""
    if len(rows) < 2:
        return rows
    for text in _TELLING:
        if key := _key(text(line)):
            rows = [row for row in rows if _key(text(row)) == key] or rows
    if line.item_path:
        rows = [row for row in rows if not _differ_in_item(line, row)] or rows
    for factor in FACTORS:
        if rating := _current(line, factor):
            rows = [row for row in rows if _current(row, factor) == rating] or rows
    return rows


def _differ_in_item(line: Row, row: Row) -> bool:
    ours, theirs = set(map(_key, line.item_path)), set(map(_key, row.item_path))
    return bool(ours and theirs) and not (ours <= theirs or theirs <= ours)


def _share_out(links: list[Link]) -> None:
    """Lines that all fit the same several rows. What is said of a failure mode holds for each of its causes."""
    rows = links[0].rows
    of_cause = any(
        link.line.cause or any(given.occurrence or given.detection for given in link.line.assessments) for link in links
    )
    one_mode = len({(row.item, row.name) for row in rows}) == 1 or not any(own_name(link.line) for link in links)
    if len(links) == len(rows) and (of_cause or not one_mode or (links[0].line.effect and not rows[0].cause)):
        for link, row in zip(links, rows, strict=True):
            link.rows, link.guess = [row], True
    elif not one_mode or (of_cause and (len(links) > 1 or links[0].line.assessments or rows[0].cause)):
        for link in links:
            only_severity = not any(given.occurrence or given.detection for given in link.line.assessments)
            if one_mode and only_severity and not rows[0].cause:
                link.guess = True
            else:
                link.rows, link.is_ambiguous = [], True


def _drop_contradicted(links: list[Link]) -> None:
    """A line with another cause or item is a rewording only if no line fits its row better."""

    def contradicts(link: Link) -> bool:
        line, row = link.line, link.rows[0]
        return _differ_in_item(line, row) or bool(line.cause and row.cause and _key(line.cause) != _key(row.cause))

    single = [link for link in links if len(link.rows) == 1]
    taken = {id(link.rows[0]) for link in single if not contradicts(link)}
    for link in single:
        if contradicts(link) and not link.line.actions:
            if id(link.rows[0]) in taken:
                link.rows = []
            else:
                taken.add(id(link.rows[0]))


def _link_misspelt(links: list[Link], by_text: dict[str, list[Row]], text: Getter) -> None:
    """Or shortened, among what is left on both sides. "Pin 1 bent" is not "Pin 2 bent", nor "too high" "too low"."""
    left = [link for link in links if not link.rows and not link.is_ambiguous and text(link.line)]
    if len(left) > min(_MOST_MISSPELT, len(links) / 2):
        return
    taken = {id(row) for link in links for row in link.rows}
    free = [key for key, rows in by_text.items() if len(rows) == 1 and id(rows[0]) not in taken][:_MOST_MISSPELT]
    for link in left:
        key = _key(text(link.line))
        near = process.extract(key, free, scorer=fuzz.ratio, score_cutoff=92, limit=2)
        near = near or process.extract(key, free, scorer=fuzz.token_set_ratio, score_cutoff=100, limit=2)
        if len(near) == 1 and re.findall(r"\d+|\b\w\b", key) == re.findall(r"\d+|\b\w\b", near[0][0]):
            link.rows, link.guess = by_text[near[0][0]], True
            free.remove(near[0][0])


def link_by_item(side: Worksheet, main: Worksheet) -> list[Link]:
    """For the structure and the functions. A line may have levels above and below those of the rows."""
    paths: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in main.rows:
        paths[row.item_path].append(row)
    by_top: dict[str, list[tuple[str, ...]]] = defaultdict(list)
    for path in filter(None, paths):
        by_top[_key(path[0])].append(path)
    links = []
    for line in side.rows:
        keys = list(map(_key, line.item_path))
        fitting = [
            path
            for at, key in enumerate(keys)
            for path in by_top.get(key, ())
            if all(ours == _key(theirs) for ours, theirs in zip(keys[at:], path, strict=False))
        ]
        links.append(Link(line, [row for path in fitting for row in paths[path]]))
    return links
