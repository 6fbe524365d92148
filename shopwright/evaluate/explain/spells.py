"""Stretches of an order's time, and how competing causes share them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from shopwright.evaluate.checker.hours import Stretch, joined
from shopwright.evaluate.checker.runs import Run


class Spell(NamedTuple):
    """A stretch of an order's time, and what it went on."""

    start: float
    end: float
    kind: str
    name: str = ""
    orders: tuple[str, ...] = ()
    arrives: float | None = None
    """Of a delivery or a purchase."""
    run: Run | None = None
    """The lot that waits or works. Unset for time that passes whatever the calendars say."""


def between(spells: list[Spell], start: float, end: float) -> list[Spell]:
    """Of spells that follow one another, those that reach in between the two times."""
    first = bisect_right(spells, start, key=lambda spell: spell.end)
    last = bisect_left(spells, end, key=lambda spell: spell.start)
    return [spell._replace(end=min(spell.end, end)) for spell in spells[first:last]]


def gaps(stretches: Iterable[Stretch], start: float, end: float) -> list[Stretch]:
    """What the stretches leave of the time from `start` to `end`."""
    inside = joined((max(start, low), min(end, high)) for low, high in stretches if low < end)
    edges = [start, *(edge for stretch in inside for edge in stretch), end]
    return [(low, high) for low, high in zip(edges[::2], edges[1::2], strict=True) if low < high]


def shared_out(whole: Spell, claims: Iterable[Spell]) -> list[Spell]:
    """Cuts a spell up. Each moment goes to the first claim on it, or else stays as it was."""
    if whole.end <= whole.start:
        return []
    cut = [(max(c.start, whole.start), min(c.end, whole.end), c) for c in (*claims, whole)]
    cut = [(start, end, claim) for start, end, claim in cut if start < end]
    edges = sorted({edge for start, end, _ in cut for edge in (start, end)})
    owners = [whole] * (len(edges) - 1)
    for start, end, claim in reversed(cut):
        first, last = bisect_left(edges, start), bisect_left(edges, end)
        owners[first:last] = [claim] * (last - first)
    spans = zip(owners, pairwise(edges), strict=True)
    return [owner._replace(start=start, end=end) for owner, (start, end) in spans]
