"""Reading an FMEA from a spreadsheet or a text file. The names below are the public ones."""

from risk.worksheets.reading.formats.delimited import DELIMITERS
from risk.worksheets.reading.formats.encodings import ENCODINGS
from risk.worksheets.reading.options import ReadOptions
from risk.worksheets.reading.reader import read_worksheet
from risk.worksheets.reading.result import (
    Action,
    Assessment,
    Column,
    Notice,
    Question,
    ReadError,
    Row,
    SheetSummary,
    Worksheet,
)
from risk.worksheets.reading.roles import ROLES

__all__ = [
    "DELIMITERS",
    "ENCODINGS",
    "ROLES",
    "Action",
    "Assessment",
    "Column",
    "Notice",
    "Question",
    "ReadError",
    "ReadOptions",
    "Row",
    "SheetSummary",
    "Worksheet",
    "read_worksheet",
]
