"""The days and weeks of a plan. With a clock they are local ones, and weeks begin on Monday."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Literal

from shopwright.model.calendars import DAY
from shopwright.model.clock import Clock
from shopwright.model.open_time import SLIVER

Length = Literal["week", "day"]


@dataclass(frozen=True)
class Period:
    name: str
    """The date of its first day, or without a clock its number, as in `week 1`."""
    start: float
    """Never before the plan's start."""
    end: float


def periods(clock: Clock | None, length: Length) -> Iterator[Period]:
    """Without end, from the one in which the plan starts."""
    days, start, number = 7 if length == "week" else 1, 0.0, 0
    while True:
        name, end = f"{length} {number + 1}", (number + 1) * days * DAY
        if clock:
            today = clock.moment(0).date()
            first = today + timedelta(days=number * days - today.weekday() % days)
            name, end = str(first), clock.minutes(datetime.combine(first + timedelta(days), time()))
        yield Period(name, start, end)
        start, number = end, number + 1


def ending_in(ends: list[float], moment: float) -> int:
    """The place of the period in which something ends. Midnight belongs to the day before it."""
    return bisect_left(ends, moment - SLIVER)


def end_of_day(clock: Clock | None, moment: float, days: int = 1) -> float:
    """The midnight after so many days, of which the first is that of the moment."""
    if clock is None:
        return (moment // DAY + days) * DAY
    return clock.minutes(datetime.combine(clock.moment(moment).date() + timedelta(days), time()))
