"""The line methods beside the LP bound, on simulated plants. Run: python -m benchmarks.lines"""

from collections.abc import Iterable
from dataclasses import replace
from random import Random
from statistics import mean
from time import monotonic

from shopwright.evaluate import check
from shopwright.model import Budget, NoPlanFound, Order, Plant, Routing
from shopwright.solvers.lines import knapsack, lp, lp_knapsack
from shopwright.solvers.lines import optimiser as auto

METHODS = {
    "lp": lp.solve,
    "knapsack": knapsack.solve,
    "lp-knapsack": lp_knapsack.solve,
    "auto": auto.solve,
}
TABLE_1 = [(m, n, p) for p in (200, 1000, 5000) for m, n in ((2, 4), (6, 8), (10, 10))]
SIZES = ((31, 57, 1.0), (310, 570, 5.0))
SEEDS = range(5)
TARGET = 0.001


def line_plant(seed: int, machines: int, products: int, pieces: int | None = None) -> Plant:
    """One order a product, of 500 to 9,000 pieces, at 0.2 to 1.5 minutes on 2 to 8 machines."""
    rng = Random(seed)
    names = [f"M{number}" for number in range(1, machines + 1)]
    orders, routings = [], []
    for number in range(1, products + 1):
        orders.append(Order(f"O{number}", f"P{number}", pieces or rng.randint(500, 9000)))
        for name in rng.sample(names, rng.randint(2, min(8, machines))):
            minutes, kw = round(rng.uniform(0.2, 1.5), 3), round(rng.uniform(20, 90), 1)
            routings.append(Routing(f"P{number}", name, minutes, kw=kw))
    return Plant(tuple(orders), tuple(routings), objectives=("makespan",))


def shortest(plant: Plant) -> float:
    return lp.solve(plant, Budget()).bounds["makespan"]


def for_energy(plant: Plant) -> Plant:
    return replace(plant, objectives=("energy",), within=1.3 * shortest(plant))


def with_due_dates(plant: Plant, earliest: float, latest: float) -> Plant:
    """Due dates drawn between two multiples of the shortest makespan, and weights of 1 to 3."""
    rng, minutes = Random(0), shortest(plant)
    orders = tuple(
        replace(order, due=rng.uniform(earliest, latest) * minutes, weight=rng.randint(1, 3))
        for order in plant.orders
    )
    return replace(plant, orders=orders, objectives=("tardiness", "makespan"))


def trial(method: str, plant: Plant, seconds: float) -> tuple[dict[str, float], float, float]:
    """The checked measures, the seconds taken, and the bound on the last objective."""
    began = monotonic()
    found = METHODS[method](plant, Budget(seconds))
    taken = monotonic() - began
    verdict = check(plant, found.plan)
    assert verdict.ok, verdict.faults[0]
    return verdict.measures, taken, found.bounds[plant.objectives[-1]]


def table(headings: list[str], rows: Iterable[list[str]]) -> None:
    print(f"| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
    print()


def comparison(label: str, plant: Plant, seconds: float) -> list[str]:
    goal = plant.objectives[0]
    bound = trial("lp", plant, seconds)[2]
    cells = [label, goal, f"{bound:,.1f}"]
    for method in METHODS:
        try:
            measures, taken, _ = trial(method, plant, seconds)
            cells.append(f"+{abs(measures[goal] / bound - 1):.2%}, {taken:.2f} s")
        except NoPlanFound:
            cells.append("no room")
    return cells


def comparisons() -> Iterable[list[str]]:
    cases = [(f"{m} / {n} / {p}", line_plant(0, m, n, p), 1.0) for m, n, p in TABLE_1]
    cases += [(f"{m} / {n} / 500 to 9,000", line_plant(0, m, n), s) for m, n, s in SIZES]
    for vary in (lambda plant: plant, for_energy):
        for label, plant, seconds in cases:
            yield comparison(label, vary(plant), seconds)


def targets() -> Iterable[list[str]]:
    for machines, products, seconds in SIZES:
        for vary in (lambda plant: plant, for_energy):
            plants = [vary(line_plant(seed, machines, products)) for seed in SEEDS]
            goal = plants[0].objectives[0]
            trials = [trial("auto", plant, seconds) for plant in plants]
            gaps = [measures[goal] / bound - 1 for measures, _, bound in trials]
            slowest = max(taken for _, taken, _ in trials)
            met = "yes" if max(gaps) <= TARGET else "NO"
            figures = [f"{mean(gaps):.3%}", f"{max(gaps):.3%}", f"{slowest:.2f} s", met]
            yield [f"{machines} x {products}", goal, f"{seconds:g}", *figures]


def due_dates() -> Iterable[list[str]]:
    for machines, products, seconds in SIZES:
        for earliest, latest in ((0.7, 1.5), (0.1, 0.9)):
            plant = with_due_dates(line_plant(0, machines, products), earliest, latest)
            cells = [f"{machines} x {products}", f"{earliest} to {latest}"]
            for method in ("lp", "auto"):
                measures, taken, _ = trial(method, plant, seconds)
                cells += [f"{measures['tardiness']:,.0f}", f"{measures['makespan']:,.0f}"]
            yield [*cells, f"{taken:.2f}"]


def main() -> None:
    table(["machines / orders / pieces", "objective", "LP bound", *METHODS], comparisons())
    table(["size", "objective", "seconds", "mean gap", "worst gap", "slowest", "met"], targets())
    measures = [f"{m} {name}" for m in ("lp", "auto") for name in ("tardiness", "makespan")]
    table(["size", "due dates", *measures, "auto seconds"], due_dates())


if __name__ == "__main__":
    main()
