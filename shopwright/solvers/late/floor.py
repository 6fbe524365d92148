"""The open time of a plant, and what a plan takes of its tools and operators."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from shopwright.model import Plant
from shopwright.model.calendars import Calendars, Windows, gaps_in
from shopwright.model.open_time import SLIVER, OpenTime, OpenTimes
from shopwright.model.work import work_of
from shopwright.solvers.late.blocks import Block, Spell, Times


@dataclass(frozen=True)
class Duty:
    """A block's work or its changeover."""

    machine: str
    tools: tuple[str, ...]
    minutes: float
    skills: tuple[str, ...]
    share: float = 1.0
    pausable: bool = True


class Usage:
    """How much of a tool or an operator is taken, as a step function of time."""

    def __init__(self, capacity: float) -> None:
        self._capacity, self._times, self._levels = capacity, [-inf, inf], [0.0, 0.0]

    def add(self, start: float, end: float, amount: float) -> None:
        for at in range(self._step(start), self._step(end)):
            self._levels[at] += amount

    def full(self, start: float, end: float, amount: float) -> Iterator[tuple[float, float]]:
        """The stretches between two times in which there is no room for that much more."""
        for at in range(bisect_right(self._times, start) - 1, bisect_left(self._times, end)):
            low, high = self._times[at], self._times[at + 1]
            overlaps = min(high, end) - max(low, start) > SLIVER
            if overlaps and self._levels[at] + amount > self._capacity + 1e-9:
                yield low, high

    def _step(self, time: float) -> int:
        at = bisect_left(self._times, time)
        if self._times[at] != time:
            self._times.insert(at, time)
            self._levels.insert(at, self._levels[at - 1])
        return at


class Floor:
    def __init__(self, plant: Plant, horizon: float) -> None:
        self._resources = work_of(plant).resources
        self._calendars = Calendars(plant, horizon)
        self._open = OpenTimes(self._calendars)
        self._attended: dict[tuple[str, tuple[str, ...], str], Windows] = {}
        self._tools = {name: Usage(row.count) for name, row in self._resources.tools.items()}
        self._people = {name: Usage(1.0) for name in self._resources.operators}

    def open_time(self, block: Block) -> OpenTime:
        return self._open[block.machine, tuple(block.tools)]

    def take(self, block: Block, sign: int = 1) -> None:
        """Books a block's tools and operators at its times. A `sign` of -1 gives them back."""
        times = block.times
        for tool, until, copies in _holds(block, times):
            self._tools[tool].add(times.setup_start, until, sign * copies)
        for stint in times.stints:
            person = self._people[stint.operator]
            person.add(stint.start, min(stint.end, times.start), sign)
            person.add(max(stint.start, times.start), stint.end, sign * block.share)

    def shortage(self, block: Block, times: Times) -> tuple[float, bool] | None:
        """When a tool is first short for the block at those times, and whether its work is."""
        short = (
            (low, tool in block.tools)
            for tool, until, copies in _holds(block, times)
            for low, _ in self._tools[tool].full(times.setup_start, until, copies)
        )
        return min(short, default=None)

    def free(self, duty: Duty, start: float, end: float) -> list[tuple[Spell, bool]]:
        """The stretches in which the duty could go on, each with whether its operator may leave
        at its end: they may only as their shift ends, or the machine or a tool closes."""
        found = []
        for name in self._resources.skilled(*duty.skills) if duty.skills else ("",):
            windows = self._windows(duty, name)
            first = bisect_right(windows, start, key=lambda window: window[1])
            for opens, closes in windows[first : bisect_left(windows, (end,))]:
                low, high = max(opens, start), min(closes, end)
                for taken in self._people[name].full(low, high, duty.share) if name else ():
                    found.append((Spell(low, taken[0], name), False))
                    low = taken[1]
                found.append((Spell(low, high, name), high == closes))
        return [each for each in found if each[0].end - each[0].start > SLIVER]

    def worked(self, block: Block) -> list[Spell]:
        """When a block works at its times."""
        times = block.times
        if block.options[0].round_the_clock:
            return [Spell(times.start, times.end)]
        duty = Duty(block.machine, tuple(block.tools), block.minutes, ())
        spans = [(s.start, s.end) for s in times.stints] if block.skills else [(0.0, inf)]
        clipped = ((max(start, times.start), min(end, times.end)) for start, end in spans)
        return sorted(spell for span in clipped for spell, _ in self.free(duty, *span))

    def _windows(self, duty: Duty, operator: str) -> Windows:
        key, windows = (duty.machine, duty.tools, operator), self._open[duty.machine, duty.tools]
        if not operator:
            return windows.windows
        if key not in self._attended:
            absent = gaps_in(list(self._calendars.attendance(operator)))
            self._attended[key] = gaps_in([*absent, *gaps_in(list(windows.windows))])
        return self._attended[key]


def _holds(block: Block, times: Times) -> Iterator[tuple[str, float, int]]:
    """Each tool that is taken at `setup_start`, until when, and how many copies."""
    yield from ((tool, times.end, copies) for tool, copies in block.tools.items())
    yield from ((tool, times.start, copies) for tool, copies in block.setup_tools.items())
