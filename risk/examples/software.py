"""An invented software project, part of the way through managing its risks."""

from typing import Any

from risk.columns import ROW_FIELDS
from risk.examples import invented
from risk.models import Channel, FailureMode, Member, Source, Stage, User
from risk.projects.services import projects
from risk.ratings.services import ratings
from risk.rows.services import items, rows
from risk.software import services as software


def create(user: User, channel: Channel) -> Member:
    data = invented.read("software")
    owner = projects.create(user, data["project"], channel)
    experts = invented.add_experts(owner, data["experts"])
    risks = _add_rows(owner, data["risks"])
    invented.rate(experts, risks, Stage.CURRENT)
    agreed = [(row, invented.rating(risk["agreed"])) for row, risk in risks if "agreed" in risk]
    ratings.record(owner, [ratings.Entry(row.pk, rating, source=Source.AGREED) for row, rating in agreed])
    invented.add_actions(owner, risks)
    invented.rate(experts, risks, Stage.RESIDUAL)
    for row, risk in risks:
        _track(owner, experts[0], row, risk)
    return owner


def _add_rows(by: Member, risks: list[dict[str, Any]]) -> invented.Risks:
    parts = items.by_name(by, [risk["item"] for risk in risks])
    entries = [
        {name: risk[name] for name in ROW_FIELDS if name in risk} | {"item": parts[risk["item"]]} for risk in risks
    ]
    return list(zip(rows.create(by, entries), risks, strict=True))


def _track(by: Member, measurer: Member, row: FailureMode, risk: dict[str, Any]) -> None:
    software.update_plan(by, row.pk, risk.get("plan", {}))
    readings = risk.get("readings", [])
    for weeks_ago, value in reversed(list(enumerate(reversed(readings)))):
        note = "" if weeks_ago else risk.get("last_note", "")
        software.add_reading(measurer, row.pk, {"date": invented.day(-1 - 7 * weeks_ago), "value": value, "note": note})
    if "triggered" in risk:
        software.trigger(by, row.pk, risk["triggered"])
