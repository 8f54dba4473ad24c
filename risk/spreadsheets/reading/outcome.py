"""What came of reading one sheet, by which the sheets of a workbook are compared and joined."""

from dataclasses import dataclass

from risk.spreadsheets.reading.result import ReadError, Worksheet
from risk.spreadsheets.reading.sheet import Sheet
from risk.spreadsheets.reading.turned import TurnedSheet


@dataclass(eq=False)
class Outcome:
    """`rated` counts rows that were meant to be rated, also on a sheet that is refused, to compare sheets by.

    `sheet` is as it was given. `title` has the texts above its table, and `after_action` is as its main layout's.
    """

    sheet: Sheet
    worksheet: Worksheet
    rated: int = 0
    error: ReadError | None = None
    is_legend: bool = False
    after_action: bool = False
    title: frozenset[str] = frozenset()

    @property
    def name(self) -> str:
        return self.sheet.name

    @property
    def names(self) -> list[str]:
        """Several for the sheets of one card each, and none for a text file."""
        return (self.sheet.parts if isinstance(self.sheet, TurnedSheet) else []) or [self.name] * bool(self.name)

    @property
    def roles(self) -> set[str]:
        return {column.role for column in self.worksheet.columns}
