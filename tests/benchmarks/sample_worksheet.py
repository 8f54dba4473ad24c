"""A team's worksheet of any size, the same every time.

An item has about ten functions, a function two modes, and a mode two or three causes. Each has texts of its own.
Three experts rate every row, and three rows in ten have an action.
"""

import io
import random
from datetime import date, timedelta
from itertools import accumulate

import xlsxwriter

EXPERTS = ("Design", "Quality", "Service")
TEXTS = {
    "function": "Function",
    "name": "Failure mode",
    "effect": "Effect",
    "cause": "Cause",
    "prevention_control": "Prevention control",
    "detection_control": "Detection control",
}
EXTRA = "Drawing"

_SYLLABLES = [
    start + vowel + end for start in "bdfgklmprstvw" for vowel in "aeiou" for end in ("", "l", "n", "r", "st")
]
_ODDITIES = ["0.2 mm", "85 °C", "±5%", "< 3 bar", "R&D", "10 µm", '"cold"', "(see note)"]
_DOUBT = ["", "", "", "", "?", "??"]


def rows(size):
    chance = random.Random(1)
    words = ["".join(chance.choices(_SYLLABLES, k=chance.choice((1, 2, 2, 3)))) for _ in range(3000)]
    # As in any language, the nth commonest word is a nth as common as the first.
    weights = list(accumulate(1 / rank for rank in range(1, len(words) + 1)))

    def text(fewest, most):
        chosen = chance.choices(words, cum_weights=weights, k=chance.randint(fewest, most))
        if chance.random() < 0.1:
            chosen.insert(chance.randint(1, len(chosen)), chance.choice(_ODDITIES))
        return " ".join(chosen).capitalize()

    def rating(level):
        return f"{min(10, max(1, level + chance.randint(-1, 1)))}{chance.choice(_DOUBT)}"

    def action():
        due = date(2030, 1, 1) + timedelta(chance.randrange(365))
        return {"description": text(5, 14), "owner_name": f"Team {chance.randint(1, 12)}", "due": str(due)}

    made, shared = [], {}
    for number in range(size):
        turn = chance.random() if number else 0
        if turn < 0.02:
            shared["item"] = f"{text(1, 3)} {number}"
        if turn < 0.2:
            shared["function"] = text(4, 10)
        if turn < 0.4:
            shared |= {"name": text(3, 8), "effect": text(5, 16)}
        levels = [chance.randint(1, 10) for _ in range(3)]
        made.append(
            shared
            | {"cause": text(4, 14), "prevention_control": text(3, 10), "detection_control": text(3, 10)}
            | {"extra": {EXTRA: f"D-{chance.randrange(10_000, 99_999)}"} if chance.random() < 0.5 else {}}
            | {"ratings": {expert: list(map(rating, levels)) for expert in EXPERTS}}
            | {"action": action() if chance.random() < 0.3 else {}}
        )
    return made


def as_xlsx(rows):
    file = io.BytesIO()
    rated = [f"{factor} ({expert})" for expert in EXPERTS for factor in ("Severity", "Occurrence", "Detection")]
    with xlsxwriter.Workbook(file, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet("FMEA")
        sheet.write_row(0, 0, ["Item", *TEXTS.values(), EXTRA, *rated, "Recommended action", "Owner", "Due date"])
        for line, row in enumerate(rows, 1):
            cells = [row["item"], *(row[name] for name in TEXTS), row["extra"].get(EXTRA)]
            cells += [int(text) if text.isdigit() else text for said in row["ratings"].values() for text in said]
            if action := row["action"]:
                cells += [action["description"], action["owner_name"], date.fromisoformat(action["due"])]
            sheet.write_row(line, 0, cells)
    return file.getvalue()
