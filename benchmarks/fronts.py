"""Fronts on simulated books and lines. Run: python -m benchmarks.fronts [PART ...]"""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from time import process_time

import numpy as np

import shopwright
from shopwright.evaluate.pareto import Points, hypervolume, nondominated, spread
from shopwright.model import Plant
from shopwright.solvers.shop.scheduler import flatten
from shopwright.solvers.value.books import FULL_UNTIL, ZERO_AT, book

CORNER = (ZERO_AT + 1, 0.0)
"""A minute past the end of the curve, and value 0."""
VARIANTS = {"selection": True, "standard": False}
TABLE_2 = {  # Seconds of the curve: profit, makespan and elements with selection; then without.
    (5000, 10000): (12174, 9299, 6, 12965, 51787),
    (5000, 15000): (16321, 10690, 7, 16293, 53555),
    (10000, 15000): (19286, 12402, 8, 18842, 46537),
    (10000, 20000): (22262, 16195, 9, 21391, 49345),
    (15000, 20000): (23787, 18292, 9, 23816, 46537),
    (15000, 25000): (27777, 24028, 10, 26131, 47293),
    (20000, 25000): (31137, 23434, 9, 31446, 48692),
    (20000, 30000): (35243, 26125, 10, 34807, 48692),
    (25000, 30000): (38005, 25556, 10, 36616, 51894),
    (25000, 35000): (41880, 32090, 12, 40791, 51894),
    (30000, 35000): (43198, 32090, 12, 42781, 55558),
    (30000, 40000): (50849, 37440, 13, 43892, 47562),
    (35000, 40000): (50849, 37440, 13, 45799, 47562),
    (35000, 45000): (53037, 41397, 12, 47032, 47562),
}


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    print("|---" + "|--:" * (len(names) - 1) + "|")


def small() -> None:
    header("8 elements", "exact plans", "`auto`, s", "`search` in 5 s: plans", "hypervolume")
    for seed in range(2):
        for variant, optional in VARIANTS.items():
            plant = book(8, seed, optional=optional)
            exact = shopwright.front(plant, seconds=5)
            assert exact.status == "optimal"
            found = shopwright.front(plant, method="search", seconds=5)
            share = hypervolume(found.points, CORNER) / hypervolume(exact.points, CORNER)
            sizes = (len(exact.plans), f"{exact.seconds:.2f}", len(found.plans))
            row(f"book {seed}, {variant}", *sizes, f"{share:.2%}")


def nsga2(plant: Plant, seconds: float) -> Points:
    """On the paper's chromosome and our compiled evaluator, with all that it ever found."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.operators.crossover.ux import UniformCrossover

    from shopwright.solvers.value.genes import Chromosomes, Redraw

    task = Chromosomes(flatten(plant), plant.objectives)
    first = task.drawn(100, np.random.default_rng(0))
    best = task.evaluate(first)
    algorithm = NSGA2(100, first, crossover=UniformCrossover(), mutation=Redraw())
    algorithm.setup(task, termination=("n_gen", 10**9), seed=0)
    end = process_time() + seconds
    while process_time() < end:
        algorithm.next()
        best = np.vstack([best, algorithm.pop.get("F")])
        best = best[nondominated(best)]
    return best


def medium() -> None:
    header("14 elements, hypervolume", "`auto`, 5 s", "`moead`, 300 x 500", "NSGA-II, 50 s")
    for variant, optional in VARIANTS.items():
        plant = book(14, optional=optional)
        fronts = [
            shopwright.front(plant, seconds=5).points,
            shopwright.front(plant, method="moead", iterations=500).points,
            nsga2(plant, 50),
        ]
        corner = CORNER if optional else (2 * ZERO_AT, 0.0)  # All 14 cannot be made by zero_at.
        row(variant, *(f"{hypervolume(points, corner):,.0f}" for points in fronts))


def best_alone(plant: Plant, objective: str) -> float:
    """Only `value` lets `solve` decline, so for another objective optional orders are left out."""
    if objective != "value":
        plant = replace(plant, orders=tuple(each for each in plant.orders if not each.optional))
    return shopwright.solve(plant, objective=objective, seconds=30).measures[objective]


def ends(name: str, plant: Plant) -> None:
    header(name, "plans", "widest gap", "seconds", "its end", "`solve`, 30 s", "behind")
    found = shopwright.front(plant, seconds=30)
    for column, objective in enumerate(plant.objectives):
        alone = best_alone(plant, objective)
        end = abs(found.points[:, column].min())
        behind = (alone - end if objective == "value" else end - alone) / (alone or 1)
        shape = (len(found.plans), f"{spread(found.points):.3f}", f"{found.seconds:.1f}")
        row(objective, *shape, f"{end:,.1f}", f"{alone:,.1f}", f"{behind:.2%}")


def large() -> None:
    """The curve is stretched with the book, and half of the orders may be declined."""
    stretch = 200 / 14
    plant = book(200, 0, FULL_UNTIL * stretch, ZERO_AT * stretch)
    orders = [replace(order, optional=place % 2 == 0) for place, order in enumerate(plant.orders)]
    ends("200 orders", replace(plant, orders=tuple(orders)))


def lines() -> None:
    ends("31 x 57 lines", shopwright.read(Path(__file__).parents[1], objective="makespan,energy"))


def table2() -> None:
    """Of each front, the plan of the most value. The paper's figures stand in brackets."""
    selecting = ("selection: value", "makespan, s", "elements")
    header("curve, s", *selecting, "standard: value", "makespan, s")
    ours = []
    for (full_until, zero_at), theirs in TABLE_2.items():
        figures = []
        for optional in VARIANTS.values():
            plant = book(14, 0, full_until / 60, zero_at / 60, optional)
            best = shopwright.solve(plant, objective="value", method="moead", iterations=500)
            figures += [best.measures["value"], 60 * best.measures["makespan"], len(best.plan)]
        ours.append(figures[:5])
        pairs = (f"{a:,.0f} ({b:,})" for a, b in zip(ours[-1], theirs, strict=True))
        row(f"{full_until:,} to {zero_at:,}", *pairs)
    means = [map(fmean, zip(*table, strict=True)) for table in (ours, TABLE_2.values())]
    row("mean", *(f"{a:,.1f} ({b:,.1f})" for a, b in zip(*means, strict=True)))


PARTS: dict[str, Callable[[], None]] = {
    part.__name__: part for part in (small, medium, large, lines, table2)
}

if __name__ == "__main__":
    shopwright.front(book(3), method="search", iterations=10)  # Loads the compiled code.
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
