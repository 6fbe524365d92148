"""Seeded random plants that mix every deterministic column."""

from collections.abc import Collection
from dataclasses import replace
from datetime import datetime
from random import Random

from shopwright.model import (
    Changeover,
    Clock,
    Downtime,
    Machine,
    Order,
    Plant,
    Progress,
    Routing,
    Shift,
    Tool,
)

HOUR = 60.0
FEATURES = (
    "steps",
    "alternatives",
    "modes",
    "minutes_fixed",
    "split",
    "changeovers",
    "tools",
    "shifts",
    "downtime",
    "unpausable",
    "releases",
    "deadlines",
    "after",
    "waits",
    "counts",
    "progress",
    "optional",
    "substitute",
    "idle_kw",
    "earliness",
    "within",
)
OBJECTIVES = ("makespan", "tardiness", "late_orders", "penalty", "changeover", "energy")
HARD_LIMITS = ("deadlines", "within")
"""The features that can make a plant infeasible. Without them every plant has a plan."""

_EVERY_DAY = tuple(range(7))
_SHIFTS = (
    Shift("days", (0, 1, 2, 3, 4), 6 * HOUR, 14 * HOUR),
    Shift("days", _EVERY_DAY, 14 * HOUR, 22 * HOUR),
    Shift("nights", _EVERY_DAY, 12 * HOUR, 4 * HOUR),
    Shift("crew", _EVERY_DAY, 13 * HOUR, 23 * HOUR),
    Shift("crew", (5, 6), 1 * HOUR, 5 * HOUR),
)
_COMMON_WINDOW = 8 * HOUR
"""All three calendars are open from 14:00 to 22:00 every day."""
_CLOCKS = (
    Clock(datetime(2025, 1, 6, 11), "UTC"),
    Clock(datetime(2025, 3, 29, 20), "Europe/Berlin"),  # the clocks go forward that night
    Clock(datetime(2025, 10, 25, 20), "Europe/Berlin"),  # and back
)
_TINY_LOTS = 5


def random_plant(
    seed: int,
    orders: int | None = None,
    *,
    machines: int | None = None,
    tiny: bool = False,
    features: Collection[str] | None = None,
    without: Collection[str] = (),
    objectives: tuple[str, ...] | None = None,
) -> Plant:
    """A valid plant, the same for the same arguments.

    It has the `features` named, or a random half of them, less those in `without`. A `tiny` plant
    has at most five lots (if `orders` is no more) and all its times in whole hours, for
    `tests.brute_force`.
    """
    unknown = {*(features or ()), *without} - set(FEATURES)
    assert not unknown, f"no such features: {unknown}"
    rng = Random(seed)
    if features is None:
        features = [f for f in FEATURES if rng.random() < (0.25 if f in HARD_LIMITS else 0.5)]
    orders = orders or (rng.randint(2, 4) if tiny else 8)
    machines = machines or (2 if tiny else max(3, orders // 4))
    plant = _Maker(rng, set(features) - set(without), tiny, machines).plant(orders)
    drawn = tuple(rng.sample(OBJECTIVES, rng.choice((1, 2, 2, 3))))
    return replace(plant, objectives=objectives or drawn)


class _Maker:
    def __init__(self, rng, features, tiny, machines):
        self.rng, self.features, self.tiny = rng, features, tiny
        self.machines = [f"M{k}" for k in range(1, machines + 1)]
        self.families = ["red", "green", "blue"]
        self.tools = ["mould", "fitter"] if "tools" in features else []

    def has(self, feature, chance=1.0):
        return feature in self.features and self.rng.random() < chance

    def time(self, least, most):
        """Minutes for a span given in hours: whole hours in a tiny plant, else to two decimals."""
        if self.tiny:
            return HOUR * self.rng.randint(round(least), round(most))
        return round(HOUR * self.rng.uniform(least, most), 2)

    def some_tools(self, chance):
        return tuple(tool for tool in self.tools if self.rng.random() < chance)

    def plant(self, count):
        orders, routings = self.book(count)
        work = sum(self.longest(order, routings) for order in orders) / HOUR
        hours = max(3.0, work / min(len(self.machines), count))
        hours *= 2 if self.has("shifts") and not self.tiny else 1
        for k, order in enumerate(orders):
            orders[k] = self.dated(order, orders[:k], hours)
        machines = tuple(self.machine(name) for name in self.machines)
        return Plant(
            orders=tuple(orders),
            routings=tuple(self.limited(routing, orders) for routing in routings),
            machines=machines,
            changeovers=self.changeovers(),
            tools=tuple(self.tool(name) for name in self.tools),
            shifts=_SHIFTS if self.has("shifts") else (),
            downtime=self.downtime(machines, hours),
            progress=self.progress(orders, routings),
            clock=self.rng.choice(_CLOCKS) if self.has("shifts") else None,
            within=self.time(1.5 * hours, 4 * hours) if self.has("within") else None,
        )

    def book(self, count):
        """Orders without dates, and the routings of their products."""
        rng, orders, routings, steps = self.rng, [], [], {}
        spare = _TINY_LOTS - count if self.tiny else 1000 * count
        for number in range(1, count + 1):
            product = rng.choice([*steps]) if steps and rng.random() < 0.25 else None
            if product is None or steps[product] - 1 > spare:
                product = f"P{number}"
                most = max(1, min(spare + 1, 2 if self.tiny else 4))
                steps[product] = rng.randint(1, most) if self.has("steps") else 1
                routings += self.product(product, steps[product])
            spare -= steps[product] - 1
            quantity = rng.randint(1, 3) if self.tiny else rng.randint(5, 60)
            split, min_lot = False, 1
            if self.has("split", 0.6):
                min_lot = rng.choice((1, 1, 2) if self.tiny else (1, 5, 20))
                extra = steps[product] * max(0, quantity // min_lot - 1)
                if extra <= spare:
                    split, spare = (None if steps[product] == 1 else True), spare - extra
            done = rng.randint(1, quantity + 1) if self.has("progress", 0.2) else 0
            orders.append(
                Order(f"O{number}", product, quantity, done, split=split, min_lot=min_lot)
            )
        return orders, routings

    def product(self, product, steps):
        rng, rows = self.rng, []
        for step in sorted(rng.sample(range(1, steps + 2), steps)) if steps > 1 else [1]:
            count = rng.randint(1, min(3, len(self.machines))) if self.has("alternatives") else 1
            places = [(machine, "") for machine in rng.sample(self.machines, count)]
            if self.has("modes", 0.3):
                places.append((places[0][0], "eco"))
            rows += [self.routing(product, step, *place, k > 0) for k, place in enumerate(places)]
        return rows

    def routing(self, product, step, machine, mode, alternative):
        rng = self.rng
        return Routing(
            product,
            machine,
            self.time(1, 2) if self.tiny else self.time(0.01, 0.07),
            step,
            mode,
            minutes_fixed=self.time(0, 1) if self.has("minutes_fixed", 0.5) else 0.0,
            kw=float(rng.randint(1, 9)),
            tools=self.some_tools(0.35),
            family=rng.choice(["", *self.families]) if self.has("changeovers") else "",
            wait_minutes=self.time(0, 2) if self.has("waits", 0.6) else 0.0,
            substitute=alternative and self.has("substitute", 0.5),
        )

    def longest(self, order, routings):
        minutes = {}
        for row in routings:
            if row.product == order.product:
                work = row.minutes_fixed + order.quantity * row.minutes_each
                minutes[row.step] = max(minutes.get(row.step, 0), work)
        return sum(minutes.values())

    def dated(self, order, earlier, hours):
        rng = self.rng
        release = self.time(0, hours / 2) if self.has("releases", 0.5) else 0.0
        before = [rng.choice(earlier)] if earlier and self.has("after", 0.35) else []
        limit = release + self.time(hours, 3 * hours)
        return replace(
            order,
            release=release,
            due=release + self.time(1, 1.2 * hours) if rng.random() < 0.85 else None,
            deadline=limit if self.has("deadlines", 0.4) else None,
            weight=float(rng.choice((1, 1, 2, 3))),
            earliness_weight=float(rng.randint(1, 2)) if self.has("earliness", 0.6) else 0.0,
            after=tuple(other.order for other in before),
            optional=self.has("optional", 0.4) or any(other.optional for other in before),
        )

    def limited(self, routing, orders):
        """Work is unpausable only where it fits into the window that all calendars share."""
        pieces = max(order.quantity for order in orders if order.product == routing.product)
        fits = routing.minutes_fixed + pieces * routing.minutes_each <= _COMMON_WINDOW
        return replace(routing, pausable=not (fits and self.has("unpausable", 0.4)))

    def machine(self, name):
        rng = self.rng
        return Machine(
            name,
            count=2 if (name == "M1" or not self.tiny) and self.has("counts", 0.5) else 1,
            calendar=rng.choice(("days", "nights")) if self.has("shifts", 0.8) else "",
            family=rng.choice(self.families) if self.has("changeovers", 0.5) else "",
            idle_kw=float(rng.randint(1, 3)) if self.has("idle_kw", 0.7) else 0.0,
        )

    def tool(self, name):
        count = self.rng.randint(1, max(2, len(self.machines) // 2))
        return Tool(name, count, "crew" if self.has("shifts", 0.4) else "")

    def changeovers(self):
        if not self.has("changeovers"):
            return ()
        rng, names = self.rng, ["*", *self.families]
        keys = {("*", "*", ""): None}
        for _ in range(6):
            source, target = rng.choice(names), rng.choice(names)
            if source != target or source == "*":
                keys[source, target, rng.choice(("", rng.choice(self.machines)))] = None
        return tuple(
            Changeover(source, target, self.time(0, 2), machine, self.some_tools(0.3))
            for source, target, machine in keys
        )

    def downtime(self, machines, hours):
        if not self.has("downtime"):
            return ()
        names = ["", *self.machines, *self.tools, *(unit for m in machines for unit in m.units)]
        starts = [self.time(0, hours) for _ in range(self.rng.randint(1, len(machines) + 1))]
        return tuple(Downtime(s, s + self.time(1, 3), self.rng.choice(names)) for s in starts)

    def progress(self, orders, routings):
        rows = []
        for order in orders:
            if self.has("progress", 0.3):
                step = self.rng.choice([r.step for r in routings if r.product == order.product])
                rows.append(Progress(order.order, step, self.rng.randint(1, order.quantity)))
        return tuple(rows)
