"""Simulated job shops with the constraints of real plants, in whole minutes."""

from dataclasses import replace
from itertools import permutations
from math import ceil, sqrt
from random import Random
from statistics import fmean

from shopwright.model import Changeover, Downtime, Machine, Order, Plant, Routing, Tool

FAMILIES = tuple(f"F{number}" for number in range(1, 7))
TOOL_SHARE = 0.25
"""The share of steps that need the fixture of their family."""
TOOL_LOAD = 0.7
"""The most that fixtures are used, on average, while every machine is busy."""
MINUTES_BETWEEN_STOPS = 600


def generated_shop(
    operations: int,
    seed: int,
    *,
    machines: int | None = None,
    objective: str = "makespan",
    changeovers: bool = True,
    due_dates: bool = True,
    releases: bool = True,
    tools: bool = True,
    downtime: bool = True,
) -> Plant:
    """A shop of exactly that many operations. A switch leaves the rest of the shop unchanged.

    An order has 4 to 10 steps, each of 10 to 100 minutes on 1 to 3 machines. With L the mean load
    of a machine, releases fall within L/4, and an order, of weight 1 to 5, is due its own work plus
    up to L/2 after that. It belongs to one of six families, between which a changeover takes 5 to
    30 minutes. A machine stops for 30 to 120 minutes about every ten hours. `objective` may be a
    list joined with commas.
    """
    random = Random(seed)
    count = machines or min(200, max(3, round(0.9 * sqrt(operations))))
    names = [f"M{number}" for number in range(1, count + 1)]
    products = {
        f"P{number}": _steps(random, f"P{number}", steps, names)
        for number, steps in enumerate(_step_counts(random, operations), 1)
    }
    work = {
        product: sum(fmean(row.minutes_each for row in step) for step in steps)
        for product, steps in products.items()
    }
    load = sum(work.values()) / count
    orders = [_order(random, p, work[p], load, releases, due_dates) for p in products]
    routings = [row for steps in products.values() for step in steps for row in step]
    changes = [Changeover(a, b, random.randint(5, 30)) for a, b in permutations(FAMILIES, 2)]
    stops = [stop for name in names for stop in _stops(random, name, 1.5 * load)]
    fixtures = ceil(count * TOOL_SHARE / len(FAMILIES) / TOOL_LOAD)
    return Plant(
        orders=tuple(orders),
        routings=tuple(row if tools else replace(row, tools=()) for row in routings),
        machines=tuple(Machine(name) for name in names),
        changeovers=tuple(changes) if changeovers else (),
        tools=tuple(Tool(f"fixture-{family}", fixtures) for family in FAMILIES if tools),
        downtime=tuple(stops) if downtime else (),
        objectives=tuple(objective.split(",")),
    )


def _step_counts(random: Random, operations: int) -> list[int]:
    counts = []
    while operations > 10:
        counts.append(random.randint(4, min(10, operations - 4)))
        operations -= counts[-1]
    return [*counts, operations]


def _steps(random: Random, product: str, steps: int, machines: list[str]) -> list[list[Routing]]:
    family = random.choice(FAMILIES)
    rows = []
    for step in range(1, steps + 1):
        tools = (f"fixture-{family}",) if random.random() < TOOL_SHARE else ()
        able = random.sample(machines, min(random.randint(1, 3), len(machines)))
        rows.append(
            [
                Routing(product, name, random.randint(10, 100), step, tools=tools, family=family)
                for name in able
            ]
        )
    return rows


def _order(
    random: Random, product: str, work: float, load: float, releases: bool, due_dates: bool
) -> Order:
    release = random.randint(0, int(load / 4)) * releases
    due = release + round(work) + random.randint(0, int(load / 2))
    weight = random.randint(1, 5)
    order = Order(product.replace("P", "O"), product, 1, release=release)
    return replace(order, due=due, weight=weight) if due_dates else order


def _stops(random: Random, machine: str, until: float) -> list[Downtime]:
    stops = []
    start = random.randint(0, MINUTES_BETWEEN_STOPS)
    while start < until:
        stops.append(Downtime(start, start + random.randint(30, 120), machine))
        start += random.randint(MINUTES_BETWEEN_STOPS // 2, MINUTES_BETWEEN_STOPS * 3 // 2)
    return stops
