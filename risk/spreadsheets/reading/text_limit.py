"""The limit on a file's text. Shared strings, repeats, merges and "as above" make much text of few bytes."""

from collections.abc import Collection, Iterable
from operator import attrgetter

from risk import limits
from risk.columns import ANALYSIS_TEXTS
from risk.spreadsheets.reading.result import Row

TOO_MUCH_TEXT = (
    f"there is more text than the limit of {limits.FILE_TEXT_BYTES >> 20} MB for a file, counting a repeated or "
    "merged cell each time. Shorten the text that is repeated, or split the file in several."
)
_texts_of = attrgetter(*ANALYSIS_TEXTS)


class TextTally:
    def __init__(self) -> None:
        self.size = 0

    def passes_limit_with(self, cells: Collection[str]) -> bool:
        # Joining is the quick way to measure many cells, but only once they are known to fit.
        length = sum(map(len, cells))
        self.size += length if self.size + length > limits.FILE_TEXT_BYTES else limits.text_bytes("".join(cells))
        return self.size > limits.FILE_TEXT_BYTES


def passes_limit(lines: Iterable[Collection[str]]) -> bool:
    return any(map(TextTally().passes_limit_with, lines))


def texts_of(row: Row) -> list[str]:
    texts = [*_texts_of(row), *row.item_path, *row.extra, *row.extra.values()]
    for given in row.assessments:
        texts.append(given.rationale)
    for action in row.actions:
        texts += action.description, action.owner, action.evidence
    return texts
