"""Material planned with the machines, beside netting by due date first. All data is simulated.

Run: python -m benchmarks.material [--seconds 45] [--seeds 3] [--scale 1]
"""

import resource
from argparse import ArgumentParser
from dataclasses import replace
from random import Random
from time import monotonic

import shopwright
from shopwright.model import Component, Item, Order, Plant, Receipt, Routing, Stock
from shopwright.model.budget import make_budget
from shopwright.model.material.netting import netted
from shopwright.model.work import work_of
from shopwright.solvers.shop.scheduler import (
    ATC,
    LARGE,
    Incumbent,
    anneal,
    first_schedule,
    to_plan,
    tune,
)

DAY = 1440.0
LEVELS = (150, 400, 650, 850, 950, 2000)
"""Items on each level. The last level is bought, and every other is made."""
ORDERS = 360
DAYS = 40
"""The due dates lie within so many."""
LOAD = 0.85
"""The share of that time for which the machines have work."""


def assembly_plant(seed: int, scale: float = 1.0) -> Plant:
    """Each made item takes one to three items of the next level, and one that is bought."""
    rng = Random(seed)
    levels = [[f"L{at}-{n}" for n in range(round(size * scale))] for at, size in enumerate(LEVELS)]
    centres = max(2, round(12 * scale))
    bom, routings = [], []
    for at, items in enumerate(levels[:-1]):
        for item in items:
            steps = rng.randint(2, 4)
            for step in range(1, steps + 1):
                machine = f"M{at}-{rng.randrange(centres)}"
                each, fixed = rng.uniform(0.5, 2), rng.uniform(10, 40)
                routings.append(Routing(item, machine, each, step, minutes_fixed=fixed))
            parts = {*rng.sample(levels[at + 1], rng.randint(1, 3)), rng.choice(levels[-1])}
            bom += (
                Component(item, part, rng.choice((1, 1, 2)), rng.randint(1, steps))
                for part in sorted(parts)
            )
    orders = tuple(
        Order(
            f"SO{number}",
            rng.choice(levels[0]),
            rng.randint(5, 40),
            due=round(DAY * rng.uniform(3, DAYS)),
            weight=rng.choice((1, 1, 2, 4)),
            to_customer=True,
        )
        for number in range(round(ORDERS * scale))
    )
    items = tuple(Item(name, rng.randint(5, 25), multiple=10) for name in levels[-1])
    plant = Plant(orders, tuple(routings), bom=tuple(bom), items=items, objectives=("tardiness",))
    return _at_load(_with_supplies(plant, rng))


def _with_supplies(plant: Plant, rng: Random) -> Plant:
    """Stock covers a part of each item's gross need, and a receipt more of a bought one's."""
    gross: dict[str, float] = {}
    for needs in work_of(netted(plant)).stores.needs.values():
        for item, quantity in needs.items():
            gross[item] = gross.get(item, 0) + quantity
    bought = {row.item for row in plant.items}
    stock = [
        Stock(item, round(need * rng.uniform(0, 0.6 if item in bought else 0.25)))
        for item, need in gross.items()
    ]
    receipts = [
        Receipt(item, round(DAY * rng.uniform(1, 15)), round(need * rng.uniform(0.1, 0.3)))
        for item, need in gross.items()
        if item in bought
    ]
    return replace(plant, stock=tuple(stock), receipts=tuple(receipts))


def _at_load(plant: Plant) -> Plant:
    """Scales the minutes of each machine, so that all are equally busy."""
    busy: dict[str, float] = {}
    for operation in work_of(netted(plant)).operations.values():
        machine = operation.options[0].machine
        busy[machine] = busy.get(machine, 0) + operation.least_minutes
    factors = {machine: LOAD * DAYS * DAY / minutes for machine, minutes in busy.items()}
    rows = (
        replace(row, minutes_each=row.minutes_each * by, minutes_fixed=row.minutes_fixed * by)
        for row in plant.routings
        for by in [factors.get(row.machine, 1.0)]
    )
    return replace(plant, routings=tuple(rows))


def netting_first(plant: Plant, seconds: float, workers: int | None) -> float:
    """The tardiness where supplies go to the earliest due dates, and the search then keeps to that.

    Proposed orders take their dates from the orders that they are pegged to, as in MRP.
    """
    plant, budget = netted(plant), make_budget(seconds, workers)
    problem, schedule = first_schedule(plant, budget, ATC)
    best = Incumbent(replace(problem, pegging=None), schedule, budget, {})
    tune(best, budget.part(0.15 if len(problem.operations) < LARGE else 0.6), rounds=10**9)
    anneal(best, budget)
    verdict = shopwright.check(plant, to_plan(best.problem, best.schedule))
    assert verdict.ok, verdict.faults[0]
    return verdict.measures["tardiness"]


def compare(seed: int, scale: float, seconds: float, workers: int | None) -> None:
    plant = assembly_plant(seed, scale)
    began = monotonic()
    result = shopwright.solve(plant, seconds=seconds, workers=workers)
    told, took = result.material, monotonic() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    ours, theirs = result.figure, netting_first(plant, seconds, workers)
    cells = [seed, *(f"{len(each):,}" for each in (result.plan, told.proposals, told.purchases))]
    cells += [f"{took:.0f}", f"{peak:.1f}", *(f"{each / DAY:,.0f}" for each in (theirs, ours))]
    print(f"| {' | '.join(map(str, cells))} | {1 - ours / theirs:.0%} |", flush=True)


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=45)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--scale", type=float, default=1.0)
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    print(
        "| seed | lots | proposals | purchases | seconds | peak GB "
        "| netting first, days late | together, days late | less |"
    )
    print("|--:" * 9 + "|")
    shopwright.solve(assembly_plant(0, 0.1), seconds=3)  # So that no run waits for the compiler.
    for number in range(given.seeds):
        compare(number, given.scale, given.seconds, given.workers)
