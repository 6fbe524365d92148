"""The steps of an order and the rows that hold on each machine, by the checker's own account."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cached_property
from graphlib import TopologicalSorter
from math import ceil, inf

from shopwright.evaluate.checker.under_way import Rows, UnderWay, Way, claimed, most
from shopwright.evaluate.checker.verdict import TOLERANCE
from shopwright.model.plant import Plant
from shopwright.model.rows import Order, Routing


class Route:
    """The rows of routings that one order uses, or all the orders of a product."""

    def __init__(self, plant: Plant, rows: Iterable[Routing]) -> None:
        self._plant = plant
        self.rows: dict[int, list[Routing]] = {}
        self._by_name: dict[tuple[int, str, str], list[Routing]] = {}
        self._yields: dict[int, float] = {}
        """Only those below 1."""
        stated: dict[int, set[int]] = {}
        for row in sorted(rows, key=lambda row: row.step):
            self.rows.setdefault(row.step, []).append(row)
            self._by_name.setdefault((row.step, row.machine, row.mode), []).append(row)
            if row.step_yield < self._yields.get(row.step, 1):
                self._yields[row.step] = row.step_yield
            if row.follows:
                stated[row.step] = set(row.follows) - {0}
        self.before: dict[int, set[int]] = {}
        """By step, those directly before it."""
        previous: set[int] = set()
        for step in self.rows:
            self.before[step], previous = stated.get(step, previous), {step}
        self.steps = list(TopologicalSorter(self.before).static_order() if stated else self.rows)
        """Each stands after those that it follows."""
        self._known: dict[tuple[int, str, str], list[Routing]] = {}
        self._onward: dict[int, set[int]] = {}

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
        share = self._yields.get(step, 1)
        return max(good, 0) if share == 1 or good <= 0 else ceil(good / share - 5e-8)

    def left(self, order: Order, rows: Rows) -> tuple[dict[int, float], list[UnderWay]]:
        """The pieces to make at each step that has any, and the lots that rows have under way."""
        if order.left is not None:
            stated = dict(order.left)
            return {step: stated[step] for step in self.steps if stated.get(step, 0) > 0}, []
        if not (rows or self._yields):
            pieces = round(order.quantity - order.done, 9)
            return dict.fromkeys(self.steps if pieces > 0 else (), pieces), []
        whole: dict[int, float] = {}
        left: dict[int, float] = {}
        entered: dict[int, float] = {}
        again: dict[int, float] = {}
        lots: list[UnderWay] = []
        for step in reversed(self.steps):
            own, later = rows.get(step, ()), self.after[step]
            whole[step] = max([order.quantity, *(self.taken_in(s, whole[s]) for s in later)])
            lost = max([0, *(again[s] for s in later)])
            passed = max([order.done, most(own, "done") - lost, *(entered[s] for s in later)])
            left[step] = max(0, round(whole[step] - passed, 9))
            earlier = [rows[s] for s in self.before[step] if s in rows]
            begun = (
                list(claimed(self._plant, own, self.ways(step), left[step], earlier)) if own else []
            )
            lots += begun
            given = self.taken_in(step, whole[step])
            entered[step] = given - self.taken_in(step, left[step] - sum(o.pieces for o in begun))
            foreseen = given - self.taken_in(step, left[step]) - (whole[step] - left[step])
            again[step] = self.taken_in(step, lost) + max(0, most(own, "scrap") - foreseen)
        return {step: left[step] for step in self.steps if left[step] > 0}, lots

    def ways(self, step: int) -> list[Way]:
        return [(unit, row) for (unit, _), rows in self.places(step).items() for row in rows]

    def on(self, step: int, unit: str, mode: str) -> list[Routing]:
        """The rows that hold on a single machine, at its speed, in the order of their periods."""
        key = step, unit, mode
        if key not in self._known:
            machine, named = self._plant.units[unit], self._by_name
            rows = named.get(key) or named.get((step, machine.machine, mode), [])
            if not rows and unit in self._plant.units_of.get(machine.work_centre, ()):
                rows = named.get((step, machine.work_centre, mode), [])
            if machine.speed_factor != 1:
                rows = [_at_speed(row, machine.speed_factor) for row in rows]
            self._known[key] = sorted(rows, key=_opening) if len(rows) > 1 else rows
        return self._known[key]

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


def of_order(row: Routing, order: Order) -> Routing:
    """A row with `for_order`, as a row for that order's product would be."""
    if row.minutes_total is not None and order.quantity:
        row = replace(row, minutes_each=row.minutes_total / order.quantity)
    return replace(row, product=order.product)


def _opening(row: Routing) -> float:
    return -inf if row.valid_from is None else row.valid_from


def _at_speed(row: Routing, speed: float) -> Routing:
    if row.learned:
        return row
    return replace(
        row, minutes_each=row.minutes_each / speed, minutes_fixed=row.minutes_fixed / speed
    )
