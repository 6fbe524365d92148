"""Repairs on simulated shops: `python -m benchmarks.replan [breakdown] [weeks]`."""

import sys
from dataclasses import replace
from math import log1p, sqrt
from random import Random
from statistics import fmean

from benchmarks.shops import generated_shop
from benchmarks.weeks import RULES, Week
from shopwright.live.supervisor.loop import Supervisor
from shopwright.model import Plant
from shopwright.model.events import Event
from shopwright.solvers.repair.solve import replan
from shopwright.solvers.solve import solve

OPERATIONS, MACHINES, DOWN_MINUTES, SECONDS = 150, 8, 300, 5
SPREAD, SLOWER = 0.3, 5
"""A week's steps take 50 to 500 minutes, which makes it about 100 hours long."""
REPAIRS = {
    "induction": {"method": "induction"},
    "atc": {"method": "atc"},
    "auto": {"seconds": SECONDS},
    "auto, 50 a move": {"seconds": SECONDS, "move_price": 50},
}


def first_plan(plant: Plant):
    return solve(plant, method="search", iterations=150_000, workers=1)


def breakdown(seeds: range) -> None:
    """A quarter of the way through the plan, a machine drawn at random goes down."""
    print("| shop | pushed back | " + " | ".join(REPAIRS) + " |\n" + "|---" * 6 + "|")
    for seed in seeds:
        plant = generated_shop(OPERATIONS, seed, machines=MACHINES, objective="tardiness,makespan")
        old = first_plan(plant)
        now = round(old.measures["makespan"] / 4)
        events = [
            Event(now, "down", f"M{Random(seed).randint(1, MACHINES)}", until=now + DOWN_MINUTES)
        ]
        pushed = replan(plant, old.plan, now, events, method="push")
        cells = [f"{pushed.measures['tardiness']:,.0f} ({pushed.moved})"]
        for options in REPAIRS.values():
            result = replan(plant, old.plan, now, events, **options)
            share = result.measures["tardiness"] / pushed.measures["tardiness"]
            cells.append(f"{share:.2f} ({result.moved})")
        print(f"| {seed} | " + " | ".join(cells) + " |", flush=True)


def weekly_shop(seed: int) -> Plant:
    off = dict.fromkeys(("changeovers", "tools", "downtime"), False)
    plant = generated_shop(OPERATIONS, seed, machines=MACHINES, objective="tardiness", **off)
    orders = (replace(o, release=SLOWER * o.release, due=SLOWER * o.due) for o in plant.orders)
    rows = (replace(r, minutes_each=SLOWER * r.minutes_each, spread=SPREAD) for r in plant.routings)
    return replace(plant, orders=tuple(orders), routings=tuple(rows))


def weeks(seeds: range) -> None:
    """Every policy meets the same times and the same three breakdowns."""
    names = ["no repair", *RULES, "watch, induction", "watch, auto"]
    print("| week | " + " | ".join(names) + " |\n" + "|---" * (len(names) + 1) + "|")
    rows = []
    for seed in seeds:
        plant, random, sigma = weekly_shop(seed), Random(seed), sqrt(log1p(SPREAD**2))
        first = first_plan(plant)
        luck = {
            (o.order, o.step): random.lognormvariate(-(sigma**2) / 2, sigma) for o in first.plan
        }
        times = [random.uniform(0, 0.7 * first.measures["makespan"]) for _ in range(3)]
        stops = [
            Event(time, "down", machine, until=time + random.uniform(240, 720))
            for time, machine in zip(times, random.sample(sorted(plant.units), 3), strict=True)
        ]
        policies = [None, *RULES, Supervisor(plant, "induction"), Supervisor(plant)]
        rows.append([Week(plant, first.plan, luck, stops, each).tardiness() for each in policies])
        print(f"| {seed} | " + " | ".join(f"{cost:,.0f}" for cost in rows[-1]) + " |", flush=True)
    means = [fmean(column) for column in zip(*rows, strict=True)]
    print("| mean, of no repair | " + " | ".join(f"{m / means[0]:.2f}" for m in means) + " |")


if __name__ == "__main__":
    parts = sys.argv[1:] or ["breakdown", "weeks"]
    if "breakdown" in parts:
        breakdown(range(1, 6))
    if "weeks" in parts:
        weeks(range(1, 4))
