"""What choosing recipes with the schedule saves. Run: python -m benchmarks.levels [PLANTS]

The simulated works is planned with all its recipes, with only the fastest of each routing, and with
only the thriftiest. Every search has the same iterations, so no figure depends on the clock.
"""

import sys
from dataclasses import replace
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import shopwright
from benchmarks.fronts import header, row
from shopwright.evaluate.pareto import hypervolume
from shopwright.model import Infeasible, NoPlanFound, Plant, Result, Routing
from shopwright.solvers.levels.example import write_example

PLANTS = 4
EFFORT = {"method": "search", "iterations": 100_000, "workers": 2}
SLACK = 1.05
"""The cap on the makespan, over the least that was found."""
COSTS = ("energy", "energy_cost")
FRONTS = ("value,energy_cost", "makespan,energy")
OFFERS = ("fastest", "thriftiest", "all")

Offers = dict[str, Plant]


def offers_of(plant: Plant) -> Offers:
    """All are planned on mean times, as a front is."""
    routings = [replace(r, minutes_fixed=float(r.minutes_fixed)) for r in plant.routings]

    def only(rank):
        def best(routing: Routing) -> Routing:
            place = (routing.product, routing.step, routing.machine)
            return min((r for r in routings if (r.product, r.step, r.machine) == place), key=rank)

        return [routing for routing in routings if routing is best(routing)]

    kept = (only(lambda r: r.minutes_each), only(lambda r: r.minutes_each * r.kw), routings)
    return {n: replace(plant, routings=tuple(rows)) for n, rows in zip(OFFERS, kept, strict=True)}


def solved(plant: Plant, objective: str, start: Result | None = None) -> Result | None:
    try:
        plan = start.plan if start else None
        return shopwright.solve(plant, objective=objective, warm_start=plan, **EFFORT)
    except (Infeasible, NoPlanFound):
        return None


def same_due_dates(plant: Plant) -> tuple[Result, dict]:
    """No order may end later than it is due, or than in the least tardy plan."""
    prompt = solved(plant, "tardiness")
    ends = {lot.order: lot.end for lot in sorted(prompt.plan, key=lambda lot: lot.end)}
    orders = tuple(replace(o, deadline=max(o.due, ends[o.order])) for o in plant.orders)
    return prompt, {"orders": orders}


def same_cap(plant: Plant) -> tuple[Result, dict]:
    quick = solved(plant, "makespan")
    return quick, {"within": SLACK * quick.measures["makespan"]}


def savings(plants: dict[int, Offers], limits_of) -> None:
    """One recipe alone sets the limits, and all three searches begin from its plan."""
    against = ("saved on fastest", "on thriftiest")
    title = limits_of.__name__.replace("_", " ")
    header(f"{title} as", "plant", "kWh", *against, "cost", *against)
    for setter, (seed, offers) in product(OFFERS[:2], plants.items()):
        start, limits = limits_of(offers[setter])
        cells = []
        for cost in COSTS:
            results = [solved(replace(plant, **limits), cost, start) for plant in offers.values()]
            *alone, chosen = (result and result.measures[cost] for result in results)
            cells += [f"{chosen:,.0f}"]
            cells += [f"{1 - chosen / other:.1%}" if other else "no plan" for other in alone]
        row(setter, seed, *cells)


def fronts(plants: dict[int, Offers]) -> None:
    """Every plan of the other two is open to `all`, so what it lacks of 100% its search missed."""
    header("hypervolume, of the three fronts together", *OFFERS)
    for objectives in FRONTS:
        for seed, offers in plants.items():
            found = [
                shopwright.front(plant, objectives, points=100, **EFFORT).points
                for plant in offers.values()
            ]
            together = np.vstack(found)
            corner = together.max(axis=0) + 0.1 * np.ptp(together, axis=0)
            whole = hypervolume(together, corner)
            row(f"{objectives}, {seed}", *(f"{hypervolume(f, corner) / whole:.1%}" for f in found))


def main(count: int = PLANTS) -> None:
    plants = {}
    with TemporaryDirectory() as scratch:
        for seed in range(count):
            write_example(Path(scratch), seed)
            plants[seed] = offers_of(shopwright.read(scratch))
    savings(plants, same_due_dates)
    savings(plants, same_cap)
    fronts(plants)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
