"""A small net of three levels: a worn lip makes the seal leak, so the pump loses oil, and the engine seizes."""

from types import SimpleNamespace

from risk.rows.services import items, rows
from risk.structure.services import failures, functions
from tests.support import rate, work


def build(by):
    ids, _added = items.add_paths(by, [["Pump", "Seal", "Lip"]])
    pump, seal, lip = ids.values()
    [sealing] = functions.create(by, [{"item": seal, "text": "Keep the oil in"}])
    seizes, loses, leaks, worn = failures.create(
        by,
        [
            {"text": "Engine seizes"},
            {"item": pump, "text": "Pump loses oil"},
            {"function": sealing, "text": "Seal leaks"},
            {"item": lip, "text": "Lip is worn"},
        ],
    )
    upper, lower = rows.create(
        by,
        [
            {"effect_failure": seizes, "mode_failure": loses, "cause_failure": leaks},
            {"effect_failure": loses, "mode_failure": leaks, "cause_failure": worn, "cause_strength": 0.6},
        ],
    )
    rate(by, upper, 9, 6, 5)
    rate(by, lower, 5, 4, 3)
    work()
    return SimpleNamespace(**{name: value for name, value in locals().items() if name not in ("by", "ids", "_added")})


def texts(row):
    row.refresh_from_db()
    return row.effect, row.name, row.cause


def links(row):
    row.refresh_from_db()
    return row.effect_failure, row.mode_failure, row.cause_failure
