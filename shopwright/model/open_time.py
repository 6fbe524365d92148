"""Arithmetic on open time: when work that is ready at some moment starts and ends."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate
from math import inf

from shopwright.model.calendars import Calendars, Windows
from shopwright.model.routings import Option

SLIVER = 1e-6
"""Minutes of rounding error, which must not push work into the next window."""


class OpenTime:
    def __init__(self, windows: Windows) -> None:
        self.windows = windows
        self._closes = [end for _, end in windows]
        self._before = [0.0, *accumulate(end - start for start, end in windows)]

    def until(self, moment: float) -> float:
        """The open minutes from the plan's start to the moment."""
        place = bisect_right(self._closes, moment)
        if place == len(self.windows):
            return self._before[-1]
        return self._before[place] + max(0.0, moment - self.windows[place][0])

    def place(self, ready: float, minutes: float, pausable: bool = True) -> tuple[float, float]:
        """The earliest start and end of that much work."""
        if minutes <= 0:
            return ready, ready
        for place in range(bisect_right(self._closes, ready + SLIVER), len(self.windows)):
            opens, closes = self.windows[place]
            start = max(ready, opens)
            if start + minutes <= closes + SLIVER:
                return start, start + minutes
            if pausable:
                return start, self._moment(self._before[place] + start - opens + minutes)
        return inf, inf

    def latest(self, end: float, minutes: float, pausable: bool = True) -> float:
        """The latest start of work that must be done by `end`, or 0 if there is too little time."""
        if not pausable:
            for opens, closes in reversed(self.windows[: bisect_left(self._closes, end) + 1]):
                if (start := min(closes, end) - minutes) >= opens - SLIVER:
                    return start
            return 0.0
        spare = self.until(end) - minutes
        return self.place(self._moment(spare), minutes)[0] if spare > SLIVER else 0.0

    def _moment(self, minutes: float) -> float:
        place = bisect_left(self._before, minutes - SLIVER) - 1
        if place == len(self.windows):
            return inf
        return self.windows[place][0] + minutes - self._before[place]


class OpenTimes(dict[tuple[str | None, tuple[str, ...]], OpenTime]):
    """The open time of each pair of machine and tools, worked out when first asked for."""

    def __init__(self, calendars: Calendars) -> None:
        self.calendars = calendars
        self._attended: dict[tuple[str, tuple[str, ...], str], OpenTime] = {}

    def __missing__(self, key: tuple[str | None, tuple[str, ...]]) -> OpenTime:
        self[key] = OpenTime(self.calendars.windows(*key))
        return self[key]

    def of(self, option: Option) -> OpenTime:
        """The time in which a lot works on that option, if it never finds an operator busy."""
        if option.round_the_clock:
            return OpenTime(((0.0, inf),))
        machine, tools, skill = option.machine, option.routing.tools, option.routing.operator_skill
        if not skill:
            return self[machine, tools]
        if (machine, tools, skill) not in self._attended:
            windows = self.calendars.attended(self[machine, tools].windows, skill)
            self._attended[machine, tools, skill] = OpenTime(windows)
        return self._attended[machine, tools, skill]


def shared_end(resources: Sequence[OpenTime], ready: float, minutes: float) -> float:
    """When work could end at the earliest if the resources shared it freely."""
    ends = [each.place(ready, minutes / len(resources))[1] for each in resources]
    low, high = min(ends), max(ends)
    needed = minutes + sum(each.until(ready) for each in resources) - SLIVER
    while high < inf and high - low > SLIVER * max(1.0, low):
        middle = (low + high) / 2
        if sum(each.until(middle) for each in resources) < needed:
            low = middle
        else:
            high = middle
    return low
