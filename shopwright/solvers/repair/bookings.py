"""Machines and tools as the lots of the past take them, one lot after another."""

from bisect import bisect_right, insort
from collections import Counter, defaultdict
from dataclasses import replace
from math import inf

from shopwright.model import Changeover, Lot, Plant
from shopwright.model.calendars import DAY, Calendars
from shopwright.model.events import SAME_TIME
from shopwright.model.open_time import OpenTimes
from shopwright.model.work import Changeovers, Option


class Ways:
    """Finds the routing that a lot follows."""

    def __init__(self, plant: Plant) -> None:
        self._rows: dict[tuple[str, int, str], dict[str, Option]] = defaultdict(dict)
        units = plant.units_of
        for row in plant.routings:
            for unit in units[row.machine]:
                self._rows[row.product, row.step, unit][row.mode] = Option(unit, row)

    def __contains__(self, lot: Lot) -> bool:
        return lot.mode in self._rows[lot.product, lot.step, lot.machine]

    def __getitem__(self, lot: Lot) -> Option:
        return self._rows[lot.product, lot.step, lot.machine][lot.mode]

    def on(self, machine: str, lot: Lot) -> Lot | None:
        """The lot on that single machine, in its own mode if there is such a one."""
        modes = self._rows[lot.product, lot.step, machine]
        mode = lot.mode if lot.mode in modes else next(iter(modes), None)
        return None if mode is None else replace(lot, machine=machine, mode=mode)


class Bookings:
    """`expected` is the plant as it was planned for, and `plant` has the breakdowns too."""

    def __init__(self, expected: Plant, plant: Plant, ways: Ways, now: float, reach: float) -> None:
        horizon = (
            2 * max(reach, now, *(row.end for row in plant.downtime if row.end < 1e6)) + 60 * DAY
        )
        self.open = OpenTimes(Calendars(plant, horizon))
        self._expected = OpenTimes(Calendars(expected, horizon))
        self._ways, self._now, self._changeovers = ways, now, Changeovers(plant)
        self._counts = {tool.tool: tool.count for tool in plant.tools}
        self.free: dict[str, float] = {}
        """By single machine that has been taken."""
        self.mounted = {unit: row.family for unit, row in plant.units.items()}
        self._turns: dict[str, tuple[float, float, float]] = {}
        self._holds: dict[str, list[tuple[float, float]]] = defaultdict(list)
        """By tool: ends and starts, in order."""

    def change_for(self, lot: Lot) -> Changeover | None:
        family = self._ways[lot].family
        return self._changeovers.between(lot.machine, self.mounted[lot.machine], family)

    def change_between(self, before: Lot, lot: Lot) -> Changeover | None:
        families = (self._ways[each].family for each in (before, lot))
        return self._changeovers.between(lot.machine, *families)

    def timed(self, lot: Lot, ready: float) -> Lot:
        """The lot at its planned times, or as soon after as its machine and tools allow."""
        change, free = self.change_for(lot), max(self.free.get(lot.machine, 0.0), lot.setup_start)
        while True:
            timed = self._from(lot, change, free, max(ready, lot.start))
            clashes = [self._clash(*hold) for hold in self._needs(timed, change)]
            if not any(clashes):
                return timed
            free = max(clashes)

    def take(self, lot: Lot) -> None:
        """Books a lot as the next on its machine."""
        self.hold_tools(lot, self.change_for(lot))
        self.take_machine(lot)

    def take_machine(self, lot: Lot) -> None:
        """Where reports make lots overlap, that with the last middle leaves its family mounted."""
        self.free[lot.machine] = max(lot.end, self.free.get(lot.machine, 0.0))
        turn = (round(lot.setup_start + lot.end, 6), lot.start, lot.end)
        if turn >= self._turns.get(lot.machine, turn):
            self._turns[lot.machine] = turn
            self.mounted[lot.machine] = self._ways[lot].family

    def hold_tools(self, lot: Lot, change: Changeover | None = None) -> None:
        for tool, _, start, end in self._needs(lot, change):
            insort(self._holds[tool], (end, start))

    def held(self) -> dict[str, list[float]]:
        """By tool: when each piece that has been used is given back for good."""
        held = {}
        for tool, holds in self._holds.items():
            ends: list[float] = []
            for end, start in sorted(holds, key=lambda hold: hold[::-1]):
                idle = bisect_right(ends, start + SAME_TIME)
                full = len(ends) == self._counts[tool]
                insort(ends, max(end, ends.pop(max(0, idle - 1))) if idle or full else end)
            held[tool] = ends
        return held

    def _from(self, lot: Lot, change: Changeover | None, free: float, ready: float) -> Lot:
        setup = free
        if change:
            free = self.open[lot.machine, change.tools].place(free, change.minutes)[1]
        earliest = max(free, ready)
        earliest = lot.start if earliest <= lot.start + SAME_TIME else earliest
        start, end = self._work(lot, earliest)
        if earliest == lot.start and abs(end - lot.end) <= SAME_TIME:
            start, end = lot.start, lot.end
        if change and setup > lot.setup_start + SAME_TIME:
            setup = self.open[lot.machine, change.tools].place(setup, change.minutes)[0]
        return replace(
            lot, setup_start=min(setup, start) if change else start, start=start, end=end
        )

    def _work(self, lot: Lot, earliest: float) -> tuple[float, float]:
        """A breakdown is not foreseen, so it makes even work that may not pause resume later."""
        option = self._ways[lot]
        key, pausable = (lot.machine, option.routing.tools), option.routing.pausable
        minutes = option.minutes(lot.quantity)
        while not pausable and earliest < self._now - SAME_TIME:
            hoped = self._expected[key].place(earliest, minutes, pausable=False)[0]
            earliest, end = self.open[key].place(hoped, minutes)
            if earliest == hoped and hoped < self._now - SAME_TIME:
                return earliest, end
        return self.open[key].place(earliest, minutes, pausable)

    def _needs(self, lot: Lot, change: Changeover | None) -> list[tuple[str, int, float, float]]:
        """Each piece of a tool that the lot takes: its name and number, from when and until."""
        own = Counter(self._ways[lot].routing.tools)
        needs = [(t, n, lot.setup_start, lot.end) for t in own for n in range(own[t])]
        if change:
            _, end = self.open[lot.machine, change.tools].place(lot.setup_start, change.minutes)
            more = Counter(change.tools)
            needs += [(t, n, lot.setup_start, end) for t in more for n in range(own[t], more[t])]
        return needs

    def _clash(self, tool: str, nth: int, start: float, end: float) -> float:
        """0 if the piece can be had for that stretch, and else the next time worth a try."""
        holds = self._holds[tool]
        later = holds[bisect_right(holds, (start + SAME_TIME, inf)) :]
        rivals = [hold for hold in later if hold[1] < end - SAME_TIME]
        for moment in {max(start, since) + SAME_TIME for _, since in rivals}:
            if nth + sum(since <= moment < until for until, since in rivals) >= self._counts[tool]:
                return rivals[0][0]
        return 0.0
