"""The times at which a machine or an operator could work longer."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise

from shopwright.model import Clock
from shopwright.model.calendars import DAY, Windows
from shopwright.model.open_time import OpenTime

Times = tuple[tuple[float, float], ...]

OVERTIME, SHIFT = 120.0, 480.0
LONGEST_BREAK = 180.0
"""A longer gap ends the working day."""


def after_work(windows: Windows, minutes: float, now: float, until: float) -> Times:
    """So many minutes at the end of each working day, where they fit before the next."""
    ends = (end for (_, end), (opens, _) in pairwise(_days(windows)) if end + minutes <= opens)
    return tuple((end, end + minutes) for end in ends if now <= end < until)


def day_off(windows: Windows, clock: Clock, now: float, until: float) -> Times:
    """A shift on the first day of each weekend, from when work began on the day before."""
    times = []
    for (began, end), (opens, _) in pairwise(_days(windows)):
        local = clock.moment(began).replace(tzinfo=None)
        next_day = clock.minutes(local + timedelta(days=1)) if began > 0 else end
        start = max(end, next_day)
        if now <= start < until and start + SHIFT <= opens and opens - end > DAY:
            times.append((start, start + SHIFT))
    return tuple(times)


def open_minutes(windows: Windows, start: float, end: float) -> float:
    hours = OpenTime(windows)
    return hours.until(end) - hours.until(start)


def _days(windows: Windows) -> Iterator[tuple[float, float]]:
    """The windows, joined across breaks."""
    began, end = windows[0]
    for opens, closes in windows[1:]:
        if opens - end > LONGEST_BREAK:
            yield began, end
            began = opens
        end = closes
    yield began, end
