"""What the shop floor reports while a plan runs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from math import floor

from shopwright.model.errors import BadInput
from shopwright.model.rows import Downtime

REPORTS = ("start", "progress", "scrap", "done")
"""The kinds that tell of work on a lot, in the order in which they can happen."""
KINDS = ("down", "up", "waiting", *REPORTS, "cancel", "pin")
OPEN_STOP_MINUTES = 1440.0
"""How much longer a breakdown is taken to last while nobody has said."""
SAME_TIME = 0.001


@dataclass(frozen=True, slots=True)
class Event:
    """A row of the events file. Times are minutes after the plan's start."""

    time: float
    kind: str
    machine: str = ""
    order: str = ""
    step: int | None = None
    lot: str = ""
    until: float | None = None
    quantity: int | float | None = None
    place: str = field(default="", compare=False)
    """File and row, for messages."""
    expected: float | None = None
    """A guess at a breakdown's end. Unlike `until` it ends nothing: only an `up` does."""

    def __str__(self) -> str:
        return self.place or f"the {self.kind} event at minute {self.time:g}"


class Contradiction(BadInput):
    """Events that cannot all be true, or that do not fit the plant."""

    def __init__(self, complaint: str, *events: Event) -> None:
        super().__init__(f"{' and '.join(map(str, events))}: {complaint}")
        self.complaint, self.events = complaint, events

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Contradiction, (self.complaint, *self.events)


def in_order(events: Iterable[Event]) -> list[Event]:
    """Each event once, in an order that owes nothing to the order in which they came."""

    def key(event: Event) -> tuple:
        cells = (event.machine, event.order, event.step, event.lot, event.until, event.quantity)
        return event.time, KINDS.index(event.kind), repr((*cells, event.expected))

    return sorted(dict.fromkeys(events), key=key)


@dataclass(frozen=True)
class Stop:
    """A breakdown of a machine, of a tool or, with no name, of the whole plant."""

    down: Event
    end: float | None
    """None while nobody has said when it ends."""
    expected: float | None = None

    def is_open_ended(self, now: float) -> bool:
        """Whether it goes on, with no guess at its end that could still come true."""
        return self.end is None and (self.expected is None or self.expected <= now)

    def guesses_outlived(self, now: float) -> int:
        """How often it has gone on past the end that a plan would have taken for it."""
        first = self.down.time + OPEN_STOP_MINUTES if self.expected is None else self.expected
        return max(0, 1 + floor((now - first) / OPEN_STOP_MINUTES))

    def downtime(self, now: float) -> Downtime:
        """The one account of a breakdown, for nights, repairs and the board alike."""
        end = self.expected if self.end is None else self.end
        if end is None or self.is_open_ended(now):
            end = max(now, self.down.time) + OPEN_STOP_MINUTES
        return Downtime(self.down.time, end, self.down.machine)


def stops_of(events: Iterable[Event]) -> list[Stop]:
    """The breakdowns among events that are in order. The latest word on an end counts."""
    by_name = defaultdict(list)
    for event in events:
        if event.kind in ("down", "up"):
            by_name[event.machine].append(event)
    return [stop for own in by_name.values() for stop in _stops(own)]


def _stops(events: list[Event]) -> list[Stop]:
    stops: list[Stop] = []
    mended = False
    for event in _alternating(events):
        last = stops[-1] if stops else None
        if event.kind == "down":
            goes_on = last and not mended and (last.end is None or event.time < last.end)
            if last and goes_on:
                end = last.end if event.until is None else event.until
                expected = last.expected if event.expected is None else event.expected
                stops[-1] = Stop(last.down, end, expected)
            else:
                stops.append(Stop(event, event.until, event.expected))
        elif last is None:
            name = event.machine or "the plant"
            raise Contradiction(f"{name} comes up, but was not down. Add the `down` row.", event)
        elif not mended:
            stops[-1] = Stop(last.down, event.time)
        mended = event.kind == "up"
    return stops


def _alternating(events: list[Event]) -> Iterator[Event]:
    """Of a `down` and an `up` at one moment, the one that changes something comes first."""
    is_down = False
    for _, group in groupby(events, key=lambda event: event.time):
        together = sorted(group, key=lambda event: (event.kind == "down") == is_down)
        ends = {e.until: e for e in together if e.kind == "down" and e.until is not None}
        if len(ends) > 1:
            raise Contradiction("they give one breakdown two ends. Remove one.", *ends.values())
        yield from together
        is_down = together[-1].kind == "down"
