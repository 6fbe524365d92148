"""The optimum of a tiny plant by exhaustive search, sharing no logic with solvers or checker.

Every choice of declined orders, lot sizes, routings and machines is tried, with every order of
events (a changeover begins, a lot starts), each event as early as it can be. No valid plan beats
the best of these on an objective that waiting cannot improve, so the result is exact for any
lexicographic list of makespan, tardiness, late_orders, changeover, energy without `idle_kw`, and
penalty without `earliness_weight`. With either of those it is a valid plan that a wait made on
purpose may beat, and `exact` is false. Whether a plan exists is always exact. Value and tariffs
are not covered. Times must be whole minutes, and the coarser their grid the quicker the search.
"""

from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from math import gcd, inf
from typing import NamedTuple

from shopwright.model import Lot, Plan, Plant, named

_PATIENCE = 15 * 1440
"""Minutes after which a calendar, which repeats weekly, will offer nothing new."""


@dataclass(frozen=True)
class Optimum:
    values: tuple[float, ...]
    """Of the plant's objectives, in their order."""
    measures: dict[str, float]
    plan: Plan
    declined: tuple[str, ...]
    """As few as possible; that comes before every objective."""
    exact: bool


def optimum(plant: Plant) -> Optimum | None:
    """The best plan, or None if there is no valid one."""
    assert {"value", "energy_cost"}.isdisjoint(plant.objectives), "value and cost are not covered"
    search = _Search(plant)
    optional = [o.order for o in plant.orders if o.optional and search.left[o.order]]
    for count in range(len(optional) + 1):
        for declined in combinations(optional, count):
            search.without(declined)
        if search.best:
            break
    return search.best


class _Bay(NamedTuple):
    """The state of one machine."""

    family: str
    free: float = 0.0
    prepared: tuple | None = None
    """The order, routing and `setup_start` of the lot for which a changeover has begun."""


class _Search:
    def __init__(self, plant):
        self.plant = plant
        self.orders = {order.order: order for order in plant.orders}
        self.left = {order.order: self._left(order) for order in plant.orders}
        self.tools = {tool.tool: tool for tool in plant.tools}
        self.grid = _grid(plant)
        self.settled = max((row.end for row in plant.downtime), default=0)
        self.exact = not (
            ("energy" in plant.objectives and any(m.idle_kw for m in plant.machines))
            or ("penalty" in plant.objectives and any(o.earliness_weight for o in plant.orders))
        )
        self.best = None
        for method in ("is_open", "run", "options", "changeover", "lead"):
            setattr(self, method, cache(getattr(self, method)))

    def _left(self, order):
        steps = sorted({r.step for r in self.plant.routings if r.product == order.product})
        rows = [row for row in self.plant.progress if row.order == order.order]
        passed = {s: max([order.done] + [r.done for r in rows if r.step >= s]) for s in steps}
        return tuple((s, order.quantity - passed[s]) for s in steps if passed[s] < order.quantity)

    def options(self, name, step):
        order = self.orders[name]
        urgent = all(order.weight >= other.weight for other in self.plant.orders)
        return [
            (unit, r)
            for r in self.plant.routings
            if (r.product, r.step) == (order.product, step) and (urgent or not r.substitute)
            for unit, row in self.plant.units.items()
            if row.machine == r.machine
        ]

    def sizes(self, order, pieces):
        steps = {r.step for r in self.plant.routings if r.product == order.product}
        if order.split or (order.split is None and len(steps) == 1):
            return [pieces, *range(order.min_lot, pieces - order.min_lot + 1)]
        return [pieces]

    def changeover(self, unit, mounted, family):
        rows = [
            row
            for row in self.plant.changeovers
            if row.machine in ("", self.plant.units[unit].machine)
            and row.from_ in ("*", mounted)
            and row.to in ("*", family)
        ]
        if not rows or mounted in ("", family):
            return None
        row = max(rows, key=lambda r: (r.machine != "", r.from_ != "*", r.to != "*"))
        return row if row.minutes else None

    def is_open(self, unit, tools, time):
        row = self.plant.units[unit]
        names = ("", unit, row.machine, *tools)
        if any(d.machine in names and d.start <= time < d.end for d in self.plant.downtime):
            return False
        calendars = {row.calendar, *(self.tools[tool].calendar for tool in tools)} - {""}
        return all(self._on_shift(calendar, time) for calendar in calendars)

    def _on_shift(self, calendar, time):
        local = self.plant.clock.moment(time)
        minute = 60 * local.hour + local.minute
        return any(
            s.start <= minute + 1440 * ago < s.end + 1440 * (s.end <= s.start)
            for s in self.plant.shifts
            for ago in (0, 1)
            if s.calendar == calendar and (local.weekday() - ago) % 7 in s.days
        )

    def run(self, unit, tools, earliest, minutes, pausable):
        """The first start and end of some work, slot by slot; infinite if it fits nowhere."""
        start = time = hope = earliest
        worked = 0
        while worked < minutes:
            if time > max(hope, self.settled) + _PATIENCE:
                return inf, inf
            if self.is_open(unit, tools, time):
                worked += self.grid
                hope = time if pausable else hope
            elif not (pausable and worked):
                start, worked = time + self.grid, 0
            time += self.grid
        return start, time

    def tools_free(self, holds, needs, time):
        """When the tools can be had. Every hold has begun, so from then on they stay free."""
        for tool in set(needs):
            ends = sorted((end for held, end, _ in holds if held == tool), reverse=True)
            others = self.tools[tool].count - needs.count(tool)
            if others < 0:
                return inf
            time = max([time, *ends[others:]])
        return time

    def without(self, declined):
        self.declined, self.seen = declined, set()
        left = {name: steps for name, steps in self.left.items() if name not in declined}
        if not any(set(self.orders[name].after) & set(declined) for name in left if left[name]):
            bays = {unit: _Bay(row.family) for unit, row in self.plant.units.items()}
            self.extend(0.0, left, bays, (), (), 0.0)

    def extend(self, now, left, bays, holds, done, changeover):
        """Tries each next event. `done` pairs the lots so far with their routings."""
        key = (now, tuple(bays.values()), frozenset(lot for lot, _ in done))
        if now == inf or key in self.seen:
            return
        self.seen.add(key)
        measures = self.measure(now, left, done, changeover)
        if measures is None:
            return
        values = tuple(round(measures[name], 6) for name in self.plant.objectives)
        if self.best and values >= self.best.values:
            return
        if not any(left.values()):
            plan = named(lot for lot, _ in done)
            self.best = Optimum(values, measures, plan, self.declined, self.exact)
            return
        state = (now, left, bays, holds, done, changeover)
        for name, steps in left.items():
            if steps and not any(left[other] for other in self.orders[name].after):
                for unit, routing in self.options(name, steps[0][0]):
                    self.start_lot(name, unit, routing, *state)
        for name, steps in left.items():
            for step, _ in steps:
                for unit, routing in self.options(name, step):
                    self.begin_changeover(name, unit, routing, *state)

    def begin_changeover(self, name, unit, routing, now, left, bays, holds, done, changeover):
        """Only a changeover that holds tools is an event. Others are done as soon as possible."""
        bay, family = bays[unit], routing.family or routing.product
        row = self.changeover(unit, bay.family, family)
        if bay.prepared or not row or not (row.tools or routing.tools):
            return
        extra = list(row.tools)
        for tool in routing.tools:
            if tool in extra:
                extra.remove(tool)
        earliest = self.tools_free(holds, [*extra, *routing.tools], max(now, bay.free))
        if earliest < inf:
            begins, ends = self.run(unit, row.tools, earliest, row.minutes, True)
            holds += tuple((tool, ends, None) for tool in extra)
            holds += tuple((tool, inf, unit) for tool in routing.tools)
            bays = bays | {unit: _Bay(family, ends, (name, routing, begins))}
            self.extend(begins, left, bays, holds, done, changeover + row.minutes)

    def start_lot(self, name, unit, routing, now, left, bays, holds, done, changeover):
        order, bay, family = self.orders[name], bays[unit], routing.family or routing.product
        free, setup_start = bay.free, None
        if bay.prepared:
            if bay.prepared[:2] != (name, routing):
                return
            setup_start, holds = bay.prepared[2], tuple(h for h in holds if h[2] != unit)
        elif row := self.changeover(unit, bay.family, family):
            if row.tools or routing.tools:
                return
            setup_start, free = self.run(unit, (), free, row.minutes, True)
            changeover += row.minutes
        else:
            free = self.tools_free(holds, routing.tools, free)
        (step, pieces), *later = left[name]
        ready = [now, free, order.release]
        ready += [lot.end for lot, _ in done if lot.order in order.after]
        ready += [x.end + r.wait_minutes for x, r in done if x.order == name and x.step < step]
        if max(ready) == inf:
            return
        blank = Lot("", name, order.product, step, unit, routing.mode, 0, 0, 0, 0)
        for size in self.sizes(order, pieces):
            minutes = routing.minutes_fixed + size * routing.minutes_each
            start, end = self.run(unit, routing.tools, max(ready), minutes, routing.pausable)
            begins = start if setup_start is None else setup_start
            lot = replace(blank, quantity=size, setup_start=begins, start=start, end=end)
            rest = [(step, pieces - size)] if size < pieces else []
            self.extend(
                start,
                left | {name: (*rest, *later)},
                bays | {unit: _Bay(family, end)},
                holds + tuple((tool, end, None) for tool in routing.tools),
                (*done, (lot, routing)),
                changeover,
            )

    def lead(self, name):
        last = self.left[name][-1][0]
        return sum(
            min(
                r.minutes_fixed + pieces * r.minutes_each + (step != last) * r.wait_minutes
                for _, r in self.options(name, step)
            )
            for step, pieces in self.left[name]
        )

    def measure(self, now, left, done, changeover):
        """Figures that no further event can lower, or None if a hard limit is already broken."""
        makespan = tardiness = late_orders = penalty = kw_minutes = 0.0
        for name, steps in left.items():
            order, lots = self.orders[name], [lot for lot, _ in done if lot.order == name]
            if not (lots or steps):
                continue
            end = max([lot.end for lot in lots] + [now] * bool(steps))
            if any(x is not None and end > x for x in (order.deadline, self.plant.within)):
                return None
            makespan = max(makespan, end)
            if order.due is not None:
                late = max(0, end - order.due)
                early = max(0, order.due - self.lead(name) - lots[0].start) if lots else 0
                tardiness += order.weight * late
                late_orders += order.weight * (late > 0)
                penalty += order.weight * late**2 + order.earliness_weight * early**2
        last_end = {}
        for lot, routing in done:
            work = routing.minutes_fixed + lot.quantity * routing.minutes_each
            idle = lot.end - last_end.get(lot.machine, lot.start) - work
            kw_minutes += work * (routing.kw or 0) + idle * self.plant.units[lot.machine].idle_kw
            last_end[lot.machine] = lot.end
        return {
            "makespan": makespan,
            "energy": kw_minutes / 60,
            "tardiness": tardiness,
            "late_orders": late_orders,
            "penalty": penalty,
            "changeover": changeover,
        }


def _grid(plant):
    """The longest slot, in minutes, within which nothing begins or ends."""
    times = [order.release for order in plant.orders]
    times += [t for r in plant.routings for t in (r.minutes_each, r.minutes_fixed, r.wait_minutes)]
    times += [row.minutes for row in plant.changeovers]
    times += [t for row in (*plant.downtime, *plant.shifts) for t in (row.start, row.end)]
    if plant.shifts:
        times += [60, plant.clock.start.minute]
    assert all(time == int(time) for time in times), "times must be whole minutes"
    return gcd(*map(int, times)) or 1
