"""The sheet's own RPN, as a check on how its ratings were read."""

from math import isclose, prod

from risk.spreadsheets.reading.notices import Notices
from risk.spreadsheets.reading.sheet import Sheet

_FEWEST_ROWS = 3


class RpnCheck:
    """For one column. A few wrong RPNs are slips in the sheet; if most are wrong, the reading may be."""

    def __init__(self, sheet: Sheet, column: int, factor_columns: list[int]) -> None:
        self.sheet, self.column, self.factor_columns = sheet, column, factor_columns
        self.agreeing = 0
        self.wrong: list[tuple[int, str, list[float]]] = []

    def agrees(self, index: int, text: str, stated: float, factors: list[float]) -> bool:
        # Thousands may be grouped, and a product of decimals rounded.
        if isclose(stated, prod(factors), abs_tol=0.5) or isclose(stated * 1000, prod(factors)):
            self.agreeing += 1
            return True
        self.wrong.append((index, text, factors))
        return False

    def report(self, notices: Notices) -> None:
        is_general = len(self.wrong) >= _FEWEST_ROWS and len(self.wrong) > self.agreeing
        for index, text, factors in self.wrong[:1] if is_general else self.wrong:
            working = f"{' × '.join(f'{factor:g}' for factor in factors)} is {prod(factors):g}"
            message = f"The RPN is {text}, but {working}. The ratings were kept; check which is right."
            if is_general:
                letters = ", ".join(map(self.sheet.letter, self.factor_columns))
                message = (
                    f"In {len(self.wrong):,} of {len(self.wrong) + self.agreeing:,} rows the RPN in this column is not "
                    f"the product of the ratings: here it is {text}, but {working}. The ratings were read from "
                    f"{letters}; check that those are the right columns."
                )
            notices.add("RPNs that are not S × O × D", message, self.sheet.cell(index, self.column))
