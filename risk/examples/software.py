"""An invented software project, part of the way through managing its risks."""

import tomllib
from datetime import date, timedelta
from importlib.resources import files
from typing import Any

from django.utils import timezone

from risk.accounts.services import members
from risk.actions.services import actions
from risk.columns import ROW_FIELDS
from risk.models import Channel, FailureMode, Member, Source, Stage, User
from risk.projects.services import projects
from risk.ratings.services import ratings
from risk.rows.services import items, rows
from risk.software import services as software
from scoring.scales import FACTORS

Risks = list[tuple[FailureMode, dict[str, Any]]]


def create(user: User, channel: Channel) -> Member:
    data = tomllib.loads((files(__package__) / "software.toml").read_text(encoding="utf-8"))
    owner = projects.create(user, data["project"], channel)
    experts = [members.add_without_account(owner, name, weight) for name, weight in data["experts"].items()]
    risks = _add_rows(owner, data["risks"])
    _rate(experts, risks, Stage.CURRENT)
    agreed = [
        ratings.Entry(row.pk, _rating(risk["agreed"]), source=Source.AGREED) for row, risk in risks if "agreed" in risk
    ]
    ratings.record(owner, agreed)
    actions.create(owner, [_action(row, action, owner) for row, risk in risks for action in risk.get("actions", [])])
    _rate(experts, risks, Stage.RESIDUAL)
    for row, risk in risks:
        _track(owner, experts[0], row, risk)
    return owner


def _add_rows(by: Member, risks: list[dict[str, Any]]) -> Risks:
    parts = items.by_name(by, [risk["item"] for risk in risks])
    entries = [
        {name: risk[name] for name in ROW_FIELDS if name in risk} | {"item": parts[risk["item"]]} for risk in risks
    ]
    return list(zip(rows.create(by, entries), risks, strict=True))


def _rating(text: str) -> dict[str, str]:
    return dict(zip([*FACTORS, "rationale"], text.split(" | "), strict=False))


def _rate(experts: list[Member], risks: Risks, stage: Stage) -> None:
    for index, expert in enumerate(experts):
        given = [(row, risk[stage][index]) for row, risk in risks if index < len(risk.get(stage, []))]
        ratings.record(expert, [ratings.Entry(row.pk, _rating(text), stage) for row, text in given])


def _day(days_from_now: int) -> date:
    return timezone.localdate() + timedelta(days=days_from_now)


def _action(row: FailureMode, action: dict[str, Any], reader: Member) -> dict[str, Any]:
    """Those marked `mine` go to whoever opens the example, so that "My actions" has something to show."""
    values = {name: _day(value) if name in ("due", "completed") else value for name, value in action.items()}
    return {"failure_mode": row, "owner": reader if values.pop("mine", False) else None, **values}


def _track(by: Member, measurer: Member, row: FailureMode, risk: dict[str, Any]) -> None:
    software.update_plan(by, row.pk, risk.get("plan", {}))
    readings = risk.get("readings", [])
    for weeks_ago, value in reversed(list(enumerate(reversed(readings)))):
        note = "" if weeks_ago else risk.get("last_note", "")
        software.add_reading(measurer, row.pk, {"date": _day(-1 - 7 * weeks_ago), "value": value, "note": note})
    if "triggered" in risk:
        software.trigger(by, row.pk, risk["triggered"])
