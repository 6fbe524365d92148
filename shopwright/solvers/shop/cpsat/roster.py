"""Who attends what, while a solver's lots are moved to their true times."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import islice, pairwise
from math import inf

from shopwright.model.calendars import Windows
from shopwright.model.open_time import SLIVER
from shopwright.model.plan import Stint

People = Mapping[str, Windows]
"""The operators who could attend some work, and when."""


class Roster:
    def __init__(self) -> None:
        self._booked: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
        """By operator, in order of time: the start, end and share of each stint."""
        self._longest = 0.0

    def book(self, stints: Iterable[Stint], share: float) -> None:
        for stint in stints:
            insort(self._booked[stint.operator], (stint.start, stint.end, share))
            self._longest = max(self._longest, stint.end - stint.start)

    def cancel(self, stints: Iterable[Stint], share: float) -> None:
        for stint in stints:
            self._booked[stint.operator].remove((stint.start, stint.end, share))

    def earliest(
        self, people: People, ready: float, minutes: float, share: float
    ) -> tuple[Stint, ...]:
        """The stints that complete the work soonest."""
        stints: list[Stint] = []
        while minutes > SLIVER:
            offers = (self._offer(*each, ready, minutes, share) for each in people.items())
            stints.append(stint := min(offers, key=lambda offer: (offer.start, -offer.end)))
            ready, minutes = stint.end, minutes - (stint.end - stint.start)
        return tuple(stints)

    def unbroken(
        self, people: People, ready: float, minutes: float, share: float, known: float
    ) -> tuple[Stint, ...]:
        """As `earliest`, without a pause. A start that is `known` to work is not passed over."""
        while True:
            stints = self.earliest(people, ready, minutes, share)
            resumed = [b.start for a, b in pairwise(stints) if b.start > a.end + SLIVER]
            if not resumed:
                return stints
            ready = min(resumed[0], known) if ready < known else resumed[0]

    def _offer(
        self, name: str, windows: Windows, ready: float, minutes: float, share: float
    ) -> Stint:
        """The first stint that an operator could see through, to the work's or a window's end."""
        first = bisect_right(windows, ready + SLIVER, key=lambda window: window[1])
        for opens, closes in islice(windows, first, None):
            start = max(ready, opens)
            while start < closes - SLIVER:
                end = min(closes, start + minutes)
                if (freed := self._taken_until(name, start, end, share)) is None:
                    return Stint(name, start, end)
                start = freed
        return Stint(name, inf, inf)

    def _taken_until(self, name: str, start: float, end: float, share: float) -> float | None:
        """None if the operator has that share free throughout. Else when to try again."""
        booked = self._booked[name]
        low, high = (bisect_left(booked, (t,)) for t in (start - self._longest, end - SLIVER))
        near = [each for each in booked[low:high] if each[1] > start + SLIVER]
        for moment in (max(start, begins) + SLIVER for begins, _, _ in near):
            going = [each for each in near if each[0] <= moment < each[1]]
            if share + sum(taken for _, _, taken in going) > 1 + SLIVER:
                return min(ends for _, ends, _ in going)
        return None
