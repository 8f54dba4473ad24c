"""The fields above a table, such as who prepared the FMEA."""

from risk.worksheets.reading.sheet import Sheet
from risk.worksheets.reading.vocabulary import cell_terms, fold, meaning

_MOST_ROWS = 40
_REACH = 4


def read_title_block(sheet: Sheet, end: int) -> dict[str, str]:
    """A value follows its label, after a colon or in the next cell that holds something."""
    fields: dict[str, str] = {}
    for row in sheet.rows[: min(end, _MOST_ROWS)]:
        for column, cell in enumerate(row):
            key, value = _labelled(cell)
            if key and not value:
                following = next(filter(None, row[column + 1 : column + 1 + _REACH]), "")
                value = "" if _is_label(following) else following
            if key and value:
                fields.setdefault(key, value)
    return fields


def _labelled(cell: str) -> tuple[str, str]:
    label, _, value = cell.replace("：", ":").partition(":")
    return cell_terms("title_").get(fold(label[:60].replace("(s)", "")), ""), value.strip(" \n-_")


def _is_label(cell: str) -> bool:
    return bool(_labelled(cell)[0]) or cell.endswith((":", "：")) or meaning(cell).concepts == ("other",)
