"""How every figure that people see is rounded: as by hand, with halves away from zero. This needs no Django.

Python's own formats round halves to even, and judge a half by the binary value: 0.003375 would come out as 0.00337.
"""

import math
from decimal import MAX_PREC, ROUND_HALF_UP, Context, Decimal

# Beyond these digits lies only the noise of floating-point arithmetic.
_TRUSTED_DIGITS = 12
_BY_HAND = Context(prec=MAX_PREC, rounding=ROUND_HALF_UP)


def _as_decimal(value: float) -> Decimal:
    return Decimal(f"{value:.{_TRUSTED_DIGITS}g}" if abs(value) < 1e9 else value)


def to_places(value: float, places: int = 0) -> Decimal:
    """With exactly this many decimals. NaN and infinity stay as they are."""
    if not math.isfinite(value):
        return Decimal(value)
    return _BY_HAND.plus(_BY_HAND.quantize(_as_decimal(value), Decimal(1).scaleb(-places)))


def to_digits(value: float, digits: int = 3) -> Decimal:
    """With exactly this many significant digits, trailing zeros included. NaN and infinity stay as they are."""
    if not math.isfinite(value):
        return Decimal(value)
    rounded = Context(prec=digits, rounding=ROUND_HALF_UP).plus(_as_decimal(value))
    return _BY_HAND.quantize(rounded, Decimal(1).scaleb(rounded.adjusted() - digits + 1))


def whole_percent(share: float) -> int:
    """Of a finite share."""
    return int(to_places(100 * share))
