"""Whole ticks for CP-SAT, chosen so that nothing is rounded wherever that is possible."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor, gcd, lcm, log10

from shopwright.model.calendars import Windows

FINEST = 10**6
"""The most ticks in a minute."""
ROUNDED_TICKS = 2**30
"""How many ticks the horizon has at most where times must be rounded anyway."""


@dataclass(frozen=True)
class Grid:
    per_minute: float
    exact: bool
    hopeful: bool = False
    """Rounding then lets every true plan through. Otherwise it lets only true plans through."""

    def up(self, minutes: float) -> int:
        """Ticks of a duration, or of a moment before which something may not happen."""
        return self._ticks(minutes, not self.hopeful)

    def down(self, minutes: float) -> int:
        """Ticks of a moment by which something must have happened."""
        return self._ticks(minutes, self.hopeful)

    def _ticks(self, minutes: float, upward: bool) -> int:
        ticks = minutes * self.per_minute
        if self.exact or abs(ticks - round(ticks)) < 1e-12 * abs(ticks):
            return round(ticks)
        return ceil(ticks) if upward else floor(ticks)

    def windows(self, windows: Windows, horizon: int) -> list[tuple[int, int]]:
        """The windows in ticks, up to the horizon."""
        last = (horizon + 1) / self.per_minute
        ticks: list[tuple[int, int]] = []
        for start, end in windows:
            opens, closes = self.up(start), min(horizon, self.down(min(end, last)))
            if ticks and opens <= ticks[-1][1]:
                opens = ticks.pop()[0]
            if opens < closes:
                ticks.append((opens, closes))
        return ticks


def common_denominator(numbers: Iterable[float], most: float) -> int | None:
    """The least factor, up to `most`, that makes all the numbers whole."""
    factor = 1
    for number in set(numbers):
        if number % 1:
            fraction = Fraction(number).limit_denominator(FINEST)
            if abs(fraction - number) > 1e-13 * max(1.0, abs(number)):
                return None
            factor = lcm(factor, fraction.denominator)
        if factor > most:
            return None
    return factor


def choose_grid(
    times: Collection[float], span: float, most_ticks: float, finer: int, hopeful: bool
) -> Grid:
    """The coarsest grid that holds all the times, `finer` times as fine if there is room."""
    room = min(FINEST, most_ticks / span)
    if factor := common_denominator(times, room):
        if finer == 1:
            return Grid(factor / (gcd(*(round(time * factor) for time in times)) or 1), True)
        return Grid(factor * finer if factor * finer <= room else factor, True)
    return Grid(10.0 ** floor(log10(min(room, ROUNDED_TICKS / span))), False, hopeful)
