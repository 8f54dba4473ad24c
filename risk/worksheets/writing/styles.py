"""How cells look. Colour means risk, or a cell to fill in; everything else is grey."""

from typing import Any

_CELL: dict[str, Any] = {"font_name": "Arial", "font_size": 9, "valign": "top"}
_CENTRED = _CELL | {"align": "center"}
_RULED = {"border": 1, "border_color": "#9AA0AA"}
_HEADER = _CELL | _RULED | {"bold": True, "bg_color": "#E9EAED", "text_wrap": True}
# The text format keeps Excel from taking what is typed later for a formula, or the range 6-8 for a date.
_TEXT = _CELL | {"text_wrap": True, "num_format": "@"}
_INPUT = _TEXT | _RULED | {"bg_color": "#FFFBE6"}

STYLES: dict[str, dict[str, Any]] = {
    "title": _CELL | {"bold": True, "font_size": 14, "valign": "vcenter"},
    "note": _CELL | {"font_color": "#5B616C", "text_wrap": True, "valign": "vcenter"},
    "fact": _CELL | _RULED | {"valign": "vcenter", "shrink": True},
    "label": _CELL | {"bold": True, "valign": "vcenter"},
    "group": _CENTRED | _RULED | {"bold": True, "bg_color": "#3B3F47", "font_color": "#FFFFFF", "shrink": True},
    "header": _HEADER,
    "upright_header": _HEADER | {"rotation": 90, "align": "center"},
    "text": _CELL | {"text_wrap": True},
    "whole": _CENTRED,
    "rating": _CENTRED | {"text_wrap": True},
    "score": _CELL | {"align": "right", "num_format": "[<1]0.000#;[<100]0.0#;0"},
    "date": _CELL | {"num_format": "yyyy-mm-dd", "align": "left", "text_wrap": True},
    "input": _INPUT,
    "input_rating": _INPUT | {"align": "center"},
    "H": _CENTRED | {"bold": True, "bg_color": "#FDE3E0", "font_color": "#A11F17"},
    "M": _CENTRED | {"bold": True, "bg_color": "#FDF0C6", "font_color": "#6F4B00"},
    "L": _CENTRED | {"bold": True, "bg_color": "#DFF3E5", "font_color": "#1B6136"},
    "alarm": _CENTRED | {"bold": True, "font_color": "#A11F17", "text_wrap": True},
}
