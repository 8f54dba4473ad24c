"""Reading an FMEA from a spreadsheet or a text file. The names below are the public ones."""

from risk.worksheets.reading.options import ReadOptions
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
]
