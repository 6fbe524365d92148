"""The line planner on the work that is left, which it shares out better than the repair search.

It knows only idle machines. So each stretch in which one is taken, by begun work, a pinned lot or
downtime, becomes an order for that machine alone, which is due at the stretch's end and outweighs
all others. A stop that outlasts the old plan would set the makespan, so its machine is left out.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from math import floor, inf

from shopwright.model import Budget, Lot, Order, Plan, Plant, Routing
from shopwright.model.calendars import Calendars, Windows, gaps_in
from shopwright.model.events import SAME_TIME
from shopwright.model.work import Operation, Option, open_jobs
from shopwright.solvers import lines
from shopwright.solvers.methods import Method
from shopwright.solvers.repair.situation import Situation

OUTWEIGHS = 100
"""So many times all orders together."""
SLICES = 1000
"""The pieces of a stretch. The line planner leaves a piece of room, which must be little."""


class Lining:
    """`planner` solves line problems. `pins` are those beyond the situation's own."""

    def __init__(self, situation: Situation, planner: Method, pins: Iterable[str] = ()) -> None:
        self._situation, self._planner = situation, planner
        rest, self._now = situation.rest, situation.now
        pins = {*pins, *situation.history.pins}
        self._pinned = sorted((o for o in situation.ahead if o.lot in pins), key=lambda o: o.start)
        self._left = {job.order.order: job.operations[0] for job in open_jobs(rest)}
        self._heavy = OUTWEIGHS * max(1.0, sum(order.weight for order in rest.orders))
        orders = tuple(replace(order, release=order.release - self._now) for order in rest.orders)
        self._reach = max([self._now, *(lot.end for lot in situation.old)])
        self.applies = bool(self._left) and not lines.obstacles(
            replace(rest, orders=orders, downtime=())
        )

    @cached_property
    def lost(self) -> set[str]:
        """The machines that are still stopped at the old plan's end."""
        machines = {option.machine for work in self._left.values() for option in work.options}
        return {
            machine
            for machine in machines
            if any(start <= self._reach < end - SAME_TIME for start, end in self._closed(machine))
        }

    def soonest(self, order: str, budget: Budget) -> Plan:
        """The lots with which an order ends first, if it goes before all that has not begun."""
        work = replace(self._left[order], order=replace(self._left[order].order, due=self._now))
        lots = self._planned([work], ("tardiness",), budget)
        return tuple(replace(lot, lot=f"{order}/{lot.step}/{n}") for n, lot in enumerate(lots, 1))

    def plan(
        self, budget: Budget, urgent: str = "", by: float = inf, shares: Sequence[Lot] = ()
    ) -> Plan:
        """The whole plan, for the checker to judge. The order `urgent` should end `by` then.

        With `shares`, it is split as in those lots.
        """
        pinned = Counter[str]()
        for lot in self._pinned:
            pinned[lot.order] += lot.quantity
        work = [replace(o, quantity=o.quantity - pinned[name]) for name, o in self._left.items()]
        work = [each for each in work if each.quantity > 0 and each.order.order != urgent]
        if whole := self._left.get(urgent):
            whole = replace(whole, order=replace(whole.order, due=by, weight=self._heavy))
            ways = self._situation.past.ways
            parts = [replace(whole, quantity=o.quantity, options=(ways[o],)) for o in shares]
            work += parts or [whole]
        lots = self._planned([*map(self._off_lost, work)], self._situation.plant.objectives, budget)
        return self._situation.completed([*self._pinned, *lots])

    def _planned(
        self, work: list[Operation], objectives: tuple[str, ...], budget: Budget
    ) -> list[Lot]:
        """In the line planner's plant, each order is its own product, and is named by its place."""
        orders, routings = [], []
        for place, each in enumerate(work):
            name, due = str(place), each.order.due
            due = None if due is None else due - self._now
            least = min(each.min_lot, each.quantity)
            split = each.splits and each.quantity >= 2 * least
            order = Order(name, name, each.quantity, due=due, weight=each.order.weight)
            orders.append(replace(order, split=split, min_lot=least))
            routings += [
                replace(o.routing, product=name, machine=o.machine, substitute=False)
                for o in each.options
            ]
        for machine in dict.fromkeys(row.machine for row in routings):
            for start, end in self._taken(machine):
                name = str(len(orders))
                orders.append(Order(name, name, SLICES, due=end - self._now, weight=self._heavy))
                routings.append(Routing(name, machine, (end - start) / SLICES))
        within = self._situation.plant.within
        plant = Plant(
            tuple(orders),
            tuple(routings),
            objectives=objectives,
            within=None if within is None else within - self._now,
        )
        queues: dict[str, list[tuple[Operation, Option, int]]] = defaultdict(list)
        found = self._planner(plant, replace(budget, listener=budget.pass_note), None).plan
        for lot in sorted(found, key=lambda lot: lot.start):
            if int(lot.order) < len(work):
                each, way = work[int(lot.order)], (lot.machine, lot.mode)
                option = next(o for o in each.options if (o.machine, o.routing.mode) == way)
                queues[lot.machine].append((each, option, lot.quantity))
        return [lot for machine, queue in queues.items() for lot in self._laid(machine, queue)]

    def _off_lost(self, work: Operation) -> Operation:
        options = tuple(option for option in work.options if option.machine not in self.lost)
        return replace(work, options=options or work.options)

    @cached_property
    def _calendars(self) -> Calendars:
        return Calendars(self._situation.plant, self._reach)

    def _closed(self, machine: str) -> Windows:
        return gaps_in(list(self._calendars.windows(machine)))

    def _free(self, machine: str) -> float:
        return max(self._now, self._situation.past.bookings.free.get(machine, 0.0))

    def _taken(self, machine: str) -> list[tuple[float, float]]:
        """Those stretches that begin before the old plan's end. Later ones would pass for work."""
        reach, closed = self._reach, self._closed(machine)
        pinned = [(lot.start, lot.end) for lot in self._pinned if lot.machine == machine]
        merged = gaps_in(list(gaps_in([(0.0, self._free(machine)), *closed, *pinned])))
        clipped = ((max(start, self._now), end) for start, end in merged if start <= reach)
        return [(start, end) for start, end in clipped if end > start + SAME_TIME]

    def _laid(self, machine: str, queue: list[tuple[Operation, Option, int]]) -> Iterator[Lot]:
        """Back to back in open time. A lot that would run into a pinned one is cut, or waits."""
        window, free = self._situation.past.bookings.open[machine, ()], self._free(machine)
        pinned = [lot for lot in self._pinned if lot.machine == machine]
        for work, option, left in queue:
            routing = option.routing
            while left:
                pieces = left
                start, end = window.place(free, option.minutes(left), routing.pausable)
                if blocked := pinned and end > pinned[0].start + SAME_TIME:
                    room = window.until(pinned[0].start) - window.until(start) + SAME_TIME / 2
                    fit = floor((room - routing.minutes_fixed) / (routing.minutes_each or inf))
                    pieces = min(fit, left - work.min_lot) if routing.pausable else 0
                if not blocked or pieces >= work.min_lot:
                    start, free = window.place(free, option.minutes(pieces), routing.pausable)
                    left -= pieces
                    yield work.lot(option, pieces, start, free)
                if blocked:
                    free = max(free, pinned.pop(0).end)
