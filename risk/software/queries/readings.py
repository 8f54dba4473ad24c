"""Which reading says how a risk stands: the latest of the metric, and the unit, that its plan now names.

One dated tomorrow is from someone whose day is ahead of the site's. It goes by the day on which it was recorded,
so that it does not outrank one recorded after it.
"""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db.models import Case, F, Q, QuerySet, When

from risk.models.software import Reading


def of_metric(readings: QuerySet[Reading], metric: Any, unit: Any) -> QuerySet[Reading]:
    return readings.filter(Q(metric=metric, unit=unit) | Q(metric=""))


def newest_first(readings: QuerySet[Reading]) -> QuerySet[Reading]:
    day = Case(When(recorded_on__lt=F("date"), then=F("recorded_on")), default=F("date"))
    return readings.order_by(day.desc(), "-pk")


def latest_by_plan(readings: Iterable[Reading]) -> dict[int, Reading]:
    """The same choice among a snapshot's readings, by the id of their plan."""

    def order(reading: Reading) -> tuple[date, int]:
        return min(reading.date, reading.recorded_on or reading.date), reading.pk

    return {reading.risk_id: reading for reading in sorted(readings, key=order) if reading.is_current}
