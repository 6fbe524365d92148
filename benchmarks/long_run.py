"""A short search against a long one, on plants that no published result covers.

python -m benchmarks.long_run [--seconds 10] [--long 600] [--only TEXT ...]

All plants are simulated. The long run has another seed, and does not start from the short one.
"""

from argparse import ArgumentParser
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf
from pathlib import Path
from statistics import fmean

from benchmarks.markdown import head, number, percent, row
from benchmarks.shops import generated_shop
from shopwright import read, solve
from shopwright.model import NoPlanFound, Plant
from shopwright.model.calendars import DAY
from tests.factory_plants import RULES, factory_plant
from tests.plants import FEATURES, HARD_LIMITS

MACHINE_SHOP = Path(__file__).resolve().parents[1] / "examples" / "machine_shop"


def machine_shop() -> Plant:
    """Without its buffer, which only puts work off once the search is over."""
    return replace(read(MACHINE_SHOP), buffer=None)


def factory(orders: int, objective: str) -> Plant:
    """With every rule but deadlines and lapsing routings, and with greatest waits that outlast
    a night. Drawn at random, those limits would leave most large plants without a plan."""
    without = (*HARD_LIMITS, "valid_until")
    plant = factory_plant(1, orders, rules=RULES, features=FEATURES, without=without)
    routings = (
        row if (wait := row.max_wait_minutes) is None else replace(row, max_wait_minutes=wait + DAY)
        for row in plant.routings
    )
    return replace(plant, routings=tuple(routings), objectives=(objective,))


PLANTS: dict[str, Callable[[], Plant]] = {
    "machine-shop": machine_shop,
    "shop-300-tardiness": partial(generated_shop, 300, 1, objective="tardiness"),
    "shop-1000-makespan": partial(generated_shop, 1000, 1, objective="makespan"),
    "factory-30-tardiness": partial(factory, 30, "tardiness"),
    "factory-100-makespan": partial(factory, 100, "makespan"),
}


def best_rule(plant: Plant) -> dict[str, float]:
    """The figures of the dispatching rule that does best. They are infinite if none has a plan."""
    plans = [dict.fromkeys(plant.objectives, inf)]
    for method in ("edd", "spt", "atc"):
        with suppress(NoPlanFound):
            plans.append(solve(plant, method=method).measures)
    return min(plans, key=lambda figures: [figures[name] for name in plant.objectives])


def main(arguments: Sequence[str] | None = None) -> None:
    parser = ArgumentParser(description="A short search against a long one.")
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--long", type=float, default=600.0, help="the long run's seconds")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", metavar="TEXT", help="plants whose name holds a TEXT")
    options = parser.parse_args(arguments)
    names = [name for name in PLANTS if any(part in name for part in options.only or [""])]
    if not names:
        parser.error(f"--only matches no plant. Choose from {', '.join(PLANTS)}.")
    times = f"{options.seconds:g} s", f"{options.long:g} s"
    head("plant", "objective", "best rule", *times, "above it")
    gaps = []
    for name in names:
        plant = PLANTS[name]()
        short, long = (
            solve(plant, seconds=seconds, workers=options.workers, seed=options.seed + turn)
            for turn, seconds in enumerate((options.seconds, options.long))
        )
        by_rule = best_rule(plant)
        for objective in plant.objectives:
            figures = short.measures[objective], long.measures[objective]
            gap = max(figures[0], 1.0) / max(figures[1], 1.0) - 1  # None counts as one minute.
            gaps += [gap] * (objective == plant.objectives[0])
            row(name, objective, *map(number, (by_rule[objective], *figures)), percent(gap))
    row("mean", "the first", "", "", "", percent(fmean(gaps)))


if __name__ == "__main__":
    main()
