"""The line planner on the work that is left, which it shares out better than the repair search.

A machine is unavailable to it while it is down, or taken by begun work or a pinned lot.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import floor, inf

from shopwright.model import Budget, Downtime, Lot, Order, Plan, Plant
from shopwright.model.calendars import gaps_in
from shopwright.model.events import SAME_TIME
from shopwright.model.routings import Option
from shopwright.model.work import Operation, open_jobs
from shopwright.solvers import lines
from shopwright.solvers.methods import Method
from shopwright.solvers.repair.pushing import pushed_back
from shopwright.solvers.repair.situation import Situation

OUTWEIGHS = 100
"""An urgent order weighs so many times all orders together."""


class LineRepair:
    """Hands the work that is left to a line `planner`, and fits its lots into the running plan.

    `pins` are those beyond the situation's own.
    """

    def __init__(self, situation: Situation, planner: Method, pins: Iterable[str] = ()) -> None:
        self._situation, self._planner = situation, planner
        rest, self._now = situation.rest, situation.now
        pins = {*pins, *situation.history.pins}
        self._pinned = sorted((o for o in situation.ahead if o.lot in pins), key=lambda o: o.start)
        self._left = {job.order.order: job.operations[0] for job in open_jobs(rest)}
        self._heavy = OUTWEIGHS * max(1.0, sum(order.weight for order in rest.orders))
        orders = tuple(replace(order, release=order.release - self._now) for order in rest.orders)
        self.applies = bool(self._left) and not lines.obstacles(replace(rest, orders=orders))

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
        situation, pinned = self._situation, defaultdict[str, float](int)
        for lot in self._pinned:
            pinned[lot.order] += lot.quantity
        work = [replace(o, quantity=o.quantity - pinned[name]) for name, o in self._left.items()]
        work = [each for each in work if each.quantity > 0 and each.order.order != urgent]
        if whole := self._left.get(urgent):
            whole = replace(whole, order=replace(whole.order, due=by, weight=self._heavy))
            ways = situation.past.ways
            parts = [replace(whole, quantity=o.quantity, options=(ways[o],)) for o in shares]
            work += parts or [whole]
        lots = self._planned(work, situation.plant.objectives, budget)
        plan = situation.completed([*self._pinned, *lots])
        return self._around_pins(plan) if self._pinned else plan

    def _planned(
        self, work: list[Operation], objectives: tuple[str, ...], budget: Budget
    ) -> list[Lot]:
        plant = replace(self._line_plant(work), objectives=objectives)
        budget = replace(budget, listener=budget.pass_note)
        found = self._planner(plant, budget, None).plan
        settled = max((lot.end for lot in (*self._situation.begun, *self._pinned)), default=0.0)
        if "makespan" in objectives[:-1] and all(lot.end < settled for lot in found):
            # Work that cannot move sets the makespan, so the later objectives may use that time.
            others = tuple(name for name in objectives if name != "makespan")
            found = self._planner(
                replace(plant, objectives=others, within=settled), budget, found
            ).plan
        lots: list[Lot] = []
        for lot in found:
            each, way = work[int(lot.order)], (lot.machine, lot.mode)
            option = next(o for o in each.options if (o.machine, o.routing.mode) == way)
            lots += self._cut_at_pins(each, option, lot)
        return lots

    def _line_plant(self, work: list[Operation]) -> Plant:
        """Each operation is an order with a product of its own, and is named by its place."""
        orders, routings = [], []
        for place, each in enumerate(work):
            name, least = str(place), min(each.min_lot, each.quantity)
            split = each.splits and each.quantity >= 2 * least
            order = Order(name, name, each.quantity, due=each.order.due, weight=each.order.weight)
            orders.append(replace(order, split=split, min_lot=int(least)))
            routings += [
                replace(o.routing, product=name, for_order="", machine=o.machine, substitute=False)
                for o in each.options
            ]
        machines = dict.fromkeys(row.machine for row in routings)
        downtime = tuple(row for machine in machines for row in self._unavailable(machine))
        within = self._situation.plant.within
        return Plant(tuple(orders), tuple(routings), downtime=downtime, within=within)

    def _unavailable(self, machine: str) -> list[Downtime]:
        past = self._situation.past
        taken = [(0.0, max(self._now, past.timetable.free.get(machine, 0.0)))]
        taken += [(lot.start, lot.end) for lot in self._pinned if lot.machine == machine]
        taken += gaps_in(list(past.open[machine, ()].windows))
        return [Downtime(start, end, machine) for start, end in taken if start < end]

    def _cut_at_pins(self, work: Operation, option: Option, lot: Lot) -> Iterator[Lot]:
        """The line planner has a lot pause for a pinned one. It becomes a lot on either side."""
        routing, left, start = option.routing, lot.quantity, lot.start
        open_time = self._situation.past.open[lot.machine, ()]
        for pin in self._pinned:
            if pin.machine == lot.machine and start < pin.start < lot.end - SAME_TIME:
                room = open_time.until(pin.start) - open_time.until(start) + SAME_TIME / 2
                fit = floor((room - routing.minutes_fixed) / (routing.minutes_each or inf))
                if (pieces := min(fit, left - work.min_lot)) >= work.min_lot:
                    yield work.lot(option, pieces, start, pin.start)
                    left -= pieces
                start = pin.end
        yield work.lot(option, left, start, max(start, lot.end))

    def _around_pins(self, plan: Plan) -> Plan:
        """The plan with exact times for the lots that were cut, and for those behind them."""
        old, pins = self._situation, {lot.lot for lot in self._pinned}
        frozen = (lot.lot for lot in old.begun)
        new = Situation(old.given, plan, old.history.events, old.now, kept=frozen)
        lots = (*new.begun, *pushed_back(new, pins))
        return tuple(sorted(lots, key=lambda lot: (lot.start, lot.end)))
