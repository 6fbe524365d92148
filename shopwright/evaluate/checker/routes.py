"""The steps of an order and the rows that hold on each machine, by the checker's own account."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cached_property
from graphlib import TopologicalSorter
from math import ceil, inf

from shopwright.evaluate.checker.verdict import TOLERANCE
from shopwright.model.plant import Plant
from shopwright.model.rows import Order, Routing


class Route:
    """The rows of routings that one order uses, or all the orders of a product."""

    def __init__(self, plant: Plant, rows: Iterable[Routing]) -> None:
        self._plant = plant
        self.rows: dict[int, list[Routing]] = {}
        for row in sorted(rows, key=lambda row: row.step):
            self.rows.setdefault(row.step, []).append(row)
        self.before: dict[int, set[int]] = {}
        """By step, those directly before it."""
        previous: set[int] = set()
        for step, own in self.rows.items():
            stated = next((set(row.follows) - {0} for row in own if row.follows), None)
            self.before[step], previous = previous if stated is None else stated, {step}
        self._yields = {step: min(r.step_yield for r in own) for step, own in self.rows.items()}
        self._known: dict[tuple[int, str, str], list[Routing]] = {}
        self._onward: dict[int, set[int]] = {}

    @cached_property
    def steps(self) -> list[int]:
        """Each stands after those that it follows."""
        return list(TopologicalSorter(self.before).static_order())

    @cached_property
    def after(self) -> dict[int, list[int]]:
        """By step, those directly after it."""
        after: dict[int, list[int]] = {step: [] for step in self.rows}
        for step, earlier in self.before.items():
            for each in earlier:
                after[each].append(step)
        return after

    def onward(self, step: int) -> set[int]:
        """The step, and all that must wait for it."""
        if step not in self._onward:
            found = self._onward[step] = {step}
            for each in self.steps:
                if not found.isdisjoint(self.before[each]):
                    found.add(each)
        return self._onward[step]

    def nearest_before(self, among: Collection[int]) -> dict[int, set[int]]:
        """For each step, the nearest before it among those."""
        if len(among) == len(self.rows):
            return self.before
        found: dict[int, set[int]] = {}
        for step in self.steps:
            parts = ({each} if each in among else found[each] for each in self.before[step])
            found[step] = set().union(*parts)
        return found

    def taken_in(self, step: int, good: float) -> float:
        """The pieces that a step must be given, to put out so many."""
        share = self._yields[step]
        return max(good, 0) if share == 1 or good <= 0 else ceil(good / share - 5e-8)

    def left(self, order: Order, done: dict[int, float]) -> dict[int, float]:
        """The pieces to make at each step that has any, given those that are `done` at some."""
        whole: dict[int, float] = {}
        left: dict[int, float] = {}
        for step in reversed(self.steps):
            whole[step], passed = order.quantity, max(order.done, done.get(step, 0))
            for later in self.after[step]:
                given = self.taken_in(later, whole[later])
                whole[step] = max(whole[step], given)
                passed = max(passed, given - self.taken_in(later, left[later]))
            left[step] = round(whole[step] - passed, 9)
        if order.left is not None:
            left = dict(order.left)
        return {step: left[step] for step in self.steps if left.get(step, 0) > 0}

    def on(self, step: int, unit: str, mode: str) -> list[Routing]:
        """The rows that hold on a single machine, at its speed, in the order of their periods."""
        if (step, unit, mode) not in self._known:
            machine, named = self._plant.units[unit], self._by_name
            names = [unit, machine.machine]
            if unit in self._plant.units_of.get(machine.work_centre, ()):
                names.append(machine.work_centre)
            found = (named.get((step, name, mode)) for name in names)
            rows = [_at_speed(row, machine.speed_factor) for row in next(filter(None, found), ())]
            self._known[step, unit, mode] = sorted(rows, key=_opening)
        return self._known[step, unit, mode]

    def holding(self, step: int, unit: str, mode: str, start: float) -> Routing | None:
        """The row whose period began last by `start`, or else the first."""
        rows = self.on(step, unit, mode)
        if len(rows) > 1:
            rows = [row for row in rows if _opening(row) <= start + TOLERANCE][-1:] or rows
        return rows[0] if rows else None

    def places(self, step: int) -> dict[tuple[str, str], list[Routing]]:
        """By single machine and mode, the rows by which a step can run there."""
        rows, units = self.rows.get(step, ()), self._plant.units_of
        places = ((unit, row.mode) for row in rows for unit in units[row.machine])
        return {place: self.on(step, *place) for place in places}

    @cached_property
    def _by_name(self) -> dict[tuple[int, str, str], list[Routing]]:
        named = defaultdict(list)
        for row in (row for own in self.rows.values() for row in own):
            named[row.step, row.machine, row.mode].append(row)
        return named


def of_order(row: Routing, order: Order) -> Routing:
    """A row with `for_order`, as a row for that order's product would be."""
    if row.minutes_total is not None and order.quantity:
        row = replace(row, minutes_each=row.minutes_total / order.quantity)
    return replace(row, product=order.product)


def _opening(row: Routing) -> float:
    return -inf if row.valid_from is None else row.valid_from


def _at_speed(row: Routing, speed: float) -> Routing:
    if speed == 1 or row.learned:
        return row
    return replace(
        row, minutes_each=row.minutes_each / speed, minutes_fixed=row.minutes_fixed / speed
    )
