"""Seeded random plants with ovens, operators and the other rules of a whole factory."""

from collections.abc import Collection
from dataclasses import replace
from datetime import timedelta
from math import ceil
from random import Random

from shopwright.model import Downtime, Machine, Operator, Plant, Progress, Shift
from shopwright.model.rows import UNLIMITED
from shopwright.model.work import work_of
from tests.plants import FEATURES, HARD_LIMITS, HOUR, random_plant

RULES = (
    "follows",
    "feeds",
    "yields",
    "fractions",
    "unlimited",
    "ovens",
    "speeds",
    "transfers",
    "max_waits",
    "operators",
    "valid_from",
    "valid_until",
    "rotas",
    "under_way",
    "centres",
    "own_routings",
)
LIMITS = (*HARD_LIMITS, "max_waits", "valid_until")
"""The features and rules that can make a plant infeasible. Without them every plant has a plan."""
_NEED_STEPS = {"follows", "yields", "transfers", "max_waits"}


def factory_plant(
    seed: int,
    orders: int | None = None,
    *,
    tiny: bool = False,
    rules: Collection[str] | None = None,
    features: Collection[str] | None = None,
    without: Collection[str] = (),
    objectives: tuple[str, ...] | None = None,
) -> Plant:
    """A `random_plant` with the `rules` named, or a random third of them, less those in `without`.

    `without` may name features too. A `tiny` plant is for `tests.slot_search`.
    """
    rng = Random(f"factory {seed}")
    drawn = [rule for rule in RULES if rng.random() < (0.2 if rule in LIMITS else 0.33)]
    rules = set(drawn if rules is None else rules) - set(without)
    assert rules <= set(RULES), f"no such rules: {rules - set(RULES)}"
    if features is None:
        features = [f for f in FEATURES if rng.random() < (0.15 if f in LIMITS else 0.4)]
        features += ["steps"] * bool(rules & _NEED_STEPS) + ["shifts"] * ("rotas" in rules)
    plant = random_plant(
        seed,
        orders or (rng.choice((2, 2, 3)) if tiny else None),
        tiny=tiny,
        features=features,
        without=set(without) - set(RULES),
        objectives=objectives,
    )
    if not rules.isdisjoint(("yields", "fractions", "speeds", "operators", "ovens")):
        plant = _short_work_alone_is_unpausable(plant)
    for rule in (rule for rule in RULES if rule in rules):
        plant = getattr(_Rules(rng, tiny, plant), rule)()
    return plant


def with_costs(plant: Plant, seed: int) -> Plant:
    """The plant with money in it, and first among its objectives one that `random_plant` lacks."""
    rng = Random(f"costs {seed}")
    first = rng.choice(
        ("flow_time", "cost", "lots", "tardiness+2*changeover", "makespan+flow_time")
    )

    def money():
        return rng.choice((None, 24.0, 48.0, 240.0))

    return replace(
        plant,
        orders=tuple(replace(o, late_cost=money(), holding_cost=money()) for o in plant.orders),
        machines=tuple(replace(m, hourly_cost=float(rng.randint(1, 5))) for m in plant.machines),
        objectives=(first, *plant.objectives[:1]),
    )


def with_started_work(plant: Plant, seed: int) -> Plant:
    """Most orders have a step under way, often on a machine where another has one too."""
    rng, rows = Random(f"started {seed}"), list[Progress]()
    for job in work_of(replace(plant, progress=())).jobs:
        each = rng.choice(job.operations)
        taken = [o for o in each.options if any(row.machine == o.machine for row in rows)]
        option = rng.choice(taken or each.options)
        if rng.random() < 0.8:
            row = Progress(*each.key, rng.randrange(ceil(each.quantity)), option.machine)
            times = rng.choice(({}, {"started": -HOUR}, {"expected_end": HOUR * rng.randint(1, 3)}))
            rows.append(replace(row, mode=option.routing.mode, **times))
    return replace(plant, progress=tuple(rows))


def _short_work_alone_is_unpausable(plant):
    """Work must still fit the window that all calendars share, once the rules have added to it."""
    pieces = max(order.quantity for order in plant.orders) + 1
    rows = (
        replace(r, pausable=r.pausable or r.minutes_fixed + pieces * r.minutes_each > 4 * HOUR)
        for r in plant.routings
    )
    return replace(plant, routings=tuple(rows))


class _Rules:
    """Each rule is a method, which gives the plant with that rule in it."""

    def __init__(self, rng, tiny, plant):
        self.rng, self.tiny, self.plant = rng, tiny, plant
        self.steps = {
            product: sorted({row.step for row in plant.routings if row.product == product})
            for product in sorted({row.product for row in plant.routings})
        }

    def time(self, least, most):
        if self.tiny:
            return HOUR * self.rng.randint(least, most)
        return round(HOUR * self.rng.uniform(least, most), 2)

    def changed(self, table, chance, change):
        """`change` gives the new cells of a row."""
        rows = getattr(self.plant, table)
        rows = (replace(r, **change(r)) if self.rng.random() < chance else r for r in rows)
        self.plant = replace(self.plant, **{table: tuple(rows)})
        return self.plant

    def by_step(self, chance, change):
        """As `changed`, and alike for all the rows of a step."""
        cells = {
            (product, step): change(steps[:place]) if self.rng.random() < chance else {}
            for product, steps in self.steps.items()
            for place, step in enumerate(steps)
        }
        return self.changed("routings", 1, lambda row: cells[row.product, row.step])

    def on(self, machine, **cells):
        self.changed("machines", 1, lambda row: cells if row.machine == machine else {})

    def follows(self):
        def some(earlier):
            return {"follows": tuple(s for s in earlier if self.rng.random() < 0.5) or (0,)}

        return self.by_step(0.6, some)

    def feeds(self):
        orders = list(self.plant.orders)
        for place, order in enumerate(orders[:-1]):
            if not order.optional and self.rng.random() < 0.5:
                fed = self.rng.choice(orders[place + 1 :])
                step = self.rng.choice([None, *self.steps[fed.product]])
                orders[place] = replace(order, feeds=fed.order, feeds_step=step)
        return replace(self.plant, orders=tuple(orders))

    def yields(self):
        self.by_step(0.5, lambda _: {"step_yield": self.rng.choice((0.8, 0.9))})
        return self.changed("routings", 1, lambda row: {} if self.tiny else {"pausable": True})

    def fractions(self):
        parts = (0.5,) if self.tiny else (0.5, 0.25, 0.1)
        return self.changed(
            "orders", 0.5, lambda o: {"quantity": o.quantity + self.rng.choice(parts) - self.tiny}
        )

    def unlimited(self):
        name = self.plant.machines[0].machine
        self.on(name, count=UNLIMITED)
        self.changed("downtime", 1, lambda r: {"machine": name} if f"{name}#" in r.machine else {})
        flat = {"minutes_each": 0.0, "minutes_fixed": self.time(1, 4)}
        return self.changed("routings", 0.5, lambda row: flat if row.machine == name else {})

    def ovens(self):
        rng, name = self.rng, self.rng.choice(self.plant.machines[1:]).machine
        self.on(name, load_capacity=float(rng.randint(3, 6) if self.tiny else rng.randint(40, 150)))

        def baked(row):
            return {
                "minutes_each": row.minutes_each * (rng.random() < 0.2),
                "minutes_fixed": self.time(1, 2),
                "load_each": float(rng.choice((1, 1, 1, 2))),
                "family": rng.choice(("red", "red", "red", "green")),
            }

        return self.changed("routings", 1, lambda row: baked(row) if row.machine == name else {})

    def speeds(self):
        factors = (0.5, 2.0) if self.tiny else (0.8, 1.25, 1.5)
        return self.changed("machines", 0.4, lambda _: {"speed_factor": self.rng.choice(factors)})

    def transfers(self):
        sizes = (1, 1, 2) if self.tiny else (1, 5, 12)
        self.by_step(0.7, lambda _: {"transfer_pieces": self.rng.choice(sizes)})
        return self.changed(
            "routings", 0 if self.tiny else 0.1, lambda _: {"transfer_pieces": None}
        )

    def max_waits(self):
        def limit(row):
            return {"max_wait_minutes": row.wait_minutes + self.time(0, 1 if self.tiny else 4)}

        return self.changed("routings", 0.7 if self.tiny else 0.3, limit)

    def operators(self):
        rng, skills = self.rng, ("turn", "set")

        def calendar():
            return rng.choice(("", "days", "nights", "crew")) if self.plant.shifts else ""

        people = [Operator("all-rounder", skills, calendar())]
        for number in range(rng.randint(0, 1 if self.tiny else len(self.plant.machines))):
            count = rng.choice((1, 1, 1, 2))
            people.append(Operator(f"OP{number}", (rng.choice(skills),), calendar(), count))
        leave = [(self.time(0, 4), row) for row in people if rng.random() < 0.3]
        stops = [Downtime(at, at + self.time(1, 3), rng.choice(row.units)) for at, row in leave]
        self.changed("changeovers", 0.5, lambda _: {"operator_skill": "set"})
        self.changed("routings", 0.7, lambda _: {"operator_skill": rng.choice(skills)})
        self.changed("routings", 0.4, lambda _: {"operator_share": 0.5})
        return replace(self.plant, operators=tuple(people), downtime=(*self.plant.downtime, *stops))

    def valid_from(self):
        return self.changed("routings", 0.3, lambda _: {"valid_from": self.time(1, 5)})

    def valid_until(self):
        """Some rows run out. Of those, some have a successor at another rate."""
        rows = []
        for row in self.plant.routings:
            until = (row.valid_from or 0.0) + self.time(1, 6 if self.tiny else 30)
            draw = self.rng.random()
            rows.append(replace(row, valid_until=until) if draw < 0.4 else row)
            if draw < 0.25:
                rows.append(replace(row, valid_from=until, minutes_fixed=self.time(1, 2)))
        return replace(self.plant, routings=tuple(rows))

    def rotas(self):
        if not self.plant.shifts:
            return self.plant
        today, days = self.plant.clock.start.date(), tuple(range(7))
        extra = (
            Shift("days", days, 22 * HOUR, 2 * HOUR, valid_from=today, valid_until=today),
            Shift("nights", days, 4 * HOUR, 8 * HOUR, "", today + timedelta(1), every_weeks=2),
        )
        return replace(self.plant, shifts=self.plant.shifts + extra)

    def under_way(self):
        """Some untouched orders have a lot running, or a first step that ended a while ago."""
        rng, rows = self.rng, list(self.plant.progress)
        free = {m.machine for m in self.plant.machines}
        shared = {m.machine for m in self.plant.machines if m.unlimited or m.load_capacity}
        for order in self.plant.orders:
            if order.done or any(row.order == order.order for row in rows) or rng.random() < 0.4:
                continue
            step, *later = self.steps[order.product]
            ways = [r for r in self.plant.routings if (r.product, r.step) == (order.product, step)]
            way = rng.choice(ways)
            if later and rng.random() < 0.3:
                rows.append(Progress(order.order, step, 2 * order.quantity, ended=-self.time(0, 1)))
            elif way.machine in free and not way.substitute:
                free -= {way.machine} - shared
                end = self.time(1, 3) if rng.random() < 0.3 or not way.minutes_each else None
                done = rng.randint(0, max(0, int(order.quantity) - 1))
                rows.append(
                    Progress(order.order, step, done, way.machine, None, None, end, way.mode)
                )
        return replace(self.plant, progress=tuple(rows))

    def centres(self):
        """A new machine joins a plain one, whose rows then name their centre."""
        plain = [m for m in self.plant.machines if m.count == 1 and not m.load_capacity]
        if not plain:
            return self.plant
        name = self.rng.choice(plain).machine
        self.on(name, work_centre="cell")
        self.changed("routings", 1, lambda row: {"machine": "cell"} if row.machine == name else {})
        machines = (*self.plant.machines, Machine("spare", work_centre="cell"))
        return replace(self.plant, machines=machines)

    def own_routings(self):
        order = self.rng.choice(self.plant.orders)
        cells = {"product": "", "for_order": order.order, "minutes_each": 0.0}
        own = (
            replace(row, **cells, minutes_total=row.minutes_each * order.quantity)
            for row in self.plant.routings
            if row.product == order.product
        )
        return replace(self.plant, routings=(*self.plant.routings, *own))
