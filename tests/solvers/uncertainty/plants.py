"""Small plants under chance, and their expectations by enumeration."""

from dataclasses import replace
from itertools import permutations, product
from math import prod
from random import Random

from shopwright.model import Lot, Machine, Order, Plant, Routing, Uncertain
from shopwright.model.work import open_jobs


def even(*values):
    return Uncertain((value, 1 / len(values)) for value in values)


GAMBLE = Plant(
    (Order("A", "a", 1, due=19), Order("B", "b", 1, due=20, weight=10)),
    (Routing("a", "M", even(1, 19)), Routing("b", "M", 10)),
    objectives=("penalty",),
)
"""On the means A goes first and nothing is late. B first expects a penalty of 50, A first 405."""


def in_order(plant, *lots):
    """A plan of (order, machine), or (order, machine, step), whose times only give the order."""
    orders = {order.order: order for order in plant.orders}
    return tuple(
        Lot(f"L{at}", name, row.product, *(step or [1]), machine, "", row.quantity, at, at, at + 1)
        for at, (name, machine, *step) in enumerate(lots)
        for row in [orders[name]]
    )


def tiny_plant(seed, objective="penalty"):
    """Four operations, with chance in times, arrivals, due dates and weights."""
    random = Random(seed)
    unit = random.choice((1, 1, 0.37))

    def number(low, high, chance):
        draws = [random.randint(low, high) * unit for _ in range(2)]
        return even(*draws) if random.random() < chance else draws[0]

    orders, routings = [], []
    for name, steps in zip("ABC", random.choice(((2, 2), (2, 1, 1))), strict=False):
        terms = {"release": number(0, 4, 0.3), "due": number(2, 12, 0.3)}
        early = random.choice((0, 0, 0.5))
        orders.append(
            Order(name, name, 1, weight=number(1, 4, 0.2), earliness_weight=early, **terms)
        )
        for step in range(1, steps + 1):
            wait = random.choice((0, 0, 2))
            for machine in random.sample("MN", random.choice((1, 1, 1, 2))):
                routings.append(Routing(name, machine, number(1, 9, 0.5), step, wait_minutes=wait))
    machines = (Machine("M"), Machine("N", count=random.choice((1, 1, 2))))
    return Plant(tuple(orders), tuple(routings), machines, objectives=(objective,))


def expectation(plant, plan):
    """The exact expected first objective, for a plant of plain machines and unsplit steps."""
    lots = sorted(plan, key=lambda lot: (lot.start, lot.end))
    routings = {(r.product, r.step, r.machine): r for r in plant.routings}
    rows = [routings[lot.product, lot.step, plant.units[lot.machine].machine] for lot in lots]
    leads = {job.order.order: job.lead for job in open_jobs(plant)}
    numbers = [row.minutes_each for row in rows] + [order.release for order in plant.orders]
    total = 0.0
    for draws in product(*map(_outcomes, numbers)):
        values = [value for value, _ in draws]
        ready = dict(zip((o.order for o in plant.orders), values[len(lots) :], strict=True))
        free, starts, ends = {}, {}, {}
        for lot, row, minutes in zip(lots, rows, values, strict=False):
            start = max(ready[lot.order], free.get(lot.machine, 0), lot.not_before or 0)
            starts.setdefault(lot.order, start)
            ends[lot.order] = free[lot.machine] = start + minutes * lot.quantity
            ready[lot.order] = ends[lot.order] + row.wait_minutes
        costs = [
            chance * _cost(plant, o, ends[o.order] - due, due - leads[o.order] - starts[o.order])
            for o in plant.orders
            for due, chance in _outcomes(o.due)
        ]
        figure = max(ends.values()) if plant.objectives[0] == "makespan" else sum(costs)
        total += prod(chance for _, chance in draws) * figure
    return total


def _cost(plant, order, late, early):
    late, early = max(0, round(late, 9)), max(0, early)
    return {
        "penalty": order.weight * late**2 + order.earliness_weight * early**2,
        "tardiness": order.weight * late,
        "late_orders": order.weight * (late > 0),
    }.get(plant.objectives[0], 0)


def _outcomes(number):
    return getattr(number, "outcomes", [(number, 1)])


def every_plan(plant):
    """Each order of work and choice of machines, with and without waits against earliness."""
    jobs = open_jobs(plant)
    ideal = {
        job.order.order: job.order.due - job.lead for job in jobs if job.order.earliness_weight
    }
    operations = [operation for job in jobs for operation in job.operations]
    for sequence in permutations(operations):
        steps = [(each.order.order, each.step) for each in sequence]
        if any(
            step > 1 and (name, step - 1) not in steps[:at] for at, (name, step) in enumerate(steps)
        ):
            continue
        for options in product(*(each.options for each in sequence)):
            lots = [(n, option.machine, s) for (n, s), option in zip(steps, options, strict=True)]
            plan = in_order(plant, *lots)
            yield plan
            if ideal:
                yield tuple(replace(lot, not_before=ideal.get(lot.order)) for lot in plan)


def best_expectation(plant):
    return min(expectation(plant, plan) for plan in every_plan(plant))


def with_spread(plant, spread):
    return replace(plant, routings=tuple(replace(row, spread=spread) for row in plant.routings))
