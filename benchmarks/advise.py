"""Whether `advise` finds a planted bottleneck, on simulated shops.

python -m benchmarks.advise [--plants 10] [--first 0] [--operations 600] [--seconds 20]
"""

from argparse import ArgumentParser
from dataclasses import replace
from datetime import datetime
from random import Random
from time import monotonic

from benchmarks import markdown
from shopwright.live.advice.advising import advise
from shopwright.live.drafts.draft import Draft
from shopwright.model import Clock, Machine, Order, Plant, Receipt, Routing, Shift, Tool
from shopwright.model.budget import make_budget
from shopwright.model.calendars import DAY
from shopwright.model.rows import Component, Operator
from shopwright.solvers.solve import solve

KINDS = ("machine", "shift", "overtime", "tool", "operator", "delivery")
MACHINES, STEPS, DAYS = 12, 5, 15
"""Orders are released over so many working days."""
LOAD, OVERLOAD = 0.6, 1.5
"""Work as a share of the open time: of most resources, and of the planted one."""
WEEKDAYS = (0, 1, 2, 3, 4)
HOURS = {"two shifts": (6, 22), "one shift": (6, 14), "short days": (6, 13.5)}


def planted(kind: str, seed: int, operations: int = 600) -> tuple[Plant, str]:
    """A job shop on two shifts, and the name of its bottleneck.

    Every shop has tools, skills and deliveries, and tight dates that make a few orders late anyway.
    """
    random = Random(f"{kind} {seed}")
    names = [f"M{number}" for number in range(1, MACHINES + 1)]
    random.shuffle(names)
    slow, tools = names[0], {"jig": names[1:4], "gauge": names[4:7]}
    skills = {"welding": names[7:10], "grinding": names[10:]}
    tool, skill, item = random.choice([*tools]), "welding", random.choice(["bar", "sheet", "tube"])
    count = operations // STEPS
    routes = [random.sample(names, STEPS) for _ in range(count)]
    calendar = {"shift": "one shift", "overtime": "short days"}.get(kind, "two shifts")
    loads = dict.fromkeys(names, LOAD)
    hours = HOURS[calendar][1] - HOURS[calendar][0]
    if kind in ("machine", "shift", "overtime"):
        loads[slow] = (1.35 if kind == "overtime" else OVERLOAD) * hours / 16
    if kind in ("tool", "operator"):
        loads |= dict.fromkeys(tools[tool] if kind == "tool" else skills[skill], OVERLOAD / 3)
    sizes = {(n, m): random.uniform(0.4, 1.6) for n, route in enumerate(routes) for m in route}
    total = {name: sum(size for (_, m), size in sizes.items() if m == name) for name in names}
    orders, routings, bom = [], [], []
    for number, route in enumerate(routes):
        name, day = f"O{number + 1}", number * DAYS // count
        due = day + random.randint(4, 6) * max(1, round(600 / operations) // 2)
        orders.append(Order(name, name, 1, release=_morning(day), due=_morning(due)))
        bom.append(Component(name, random.choice(["bar", "sheet", "tube"]), 1))
        for step, machine in enumerate(route, 1):
            minutes = sizes[number, machine] / total[machine] * loads[machine] * DAYS * 960
            needs = tuple(each for each, on in tools.items() if machine in on)
            needed = next((each for each, on in skills.items() if machine in on), "")
            way = Routing(name, machine, round(minutes), step, tools=needs, operator_skill=needed)
            routings.append(way)
    crew = [
        Operator(f"{each} {number}", (each,), "two shifts")
        for each, on in skills.items()
        for number in range(1, 2 if (kind, each) == ("operator", skill) else len(on) + 1)
    ]
    plant = Plant(
        tuple(orders),
        tuple(routings),
        tuple(Machine(m, calendar=calendar if m == slow else "two shifts") for m in sorted(names)),
        tools=tuple(Tool(each, 1 if (kind, each) == ("tool", tool) else 2) for each in tools),
        shifts=tuple(
            Shift(each, WEEKDAYS, 60 * HOURS[each][0], 60 * HOURS[each][1])
            for each in sorted({calendar, "two shifts"})
        ),
        operators=tuple(crew),
        bom=tuple(bom),
        receipts=_receipts(orders, bom, item if kind == "delivery" else ""),
        clock=Clock(datetime(2026, 1, 5, 6)),
        objectives=("tardiness",),
    )
    if kind == "machine":  # It runs around the clock, so that only another machine helps.
        machines = (replace(m, calendar="") if m.machine == slow else m for m in plant.machines)
        rows = (
            replace(r, minutes_each=round(r.minutes_each * 168 / 80)) if r.machine == slow else r
            for r in routings
        )
        plant = replace(plant, machines=tuple(machines), routings=tuple(rows))
    return plant, {"tool": tool, "operator": skill, "delivery": item}.get(kind, slow)


def _morning(working_day: int) -> float:
    return (working_day // 5 * 7 + working_day % 5) * DAY


def _receipts(orders: list[Order], bom: list[Component], late: str) -> tuple[Receipt, ...]:
    """Each item comes every Monday, for that week's orders. One of `late` is over a week late."""
    pieces: dict[tuple[str, int], int] = {}
    for order, row in zip(orders, bom, strict=True):
        key = row.component, int(order.release // (7 * DAY))
        pieces[key] = pieces.get(key, 0) + 1
    return tuple(
        Receipt(item, _morning(5 * week + 6 * (item == late and week == 2)), quantity)
        for (item, week), quantity in pieces.items()
    )


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    for flag, default in {"plants": 10, "first": 0, "operations": 600, "seconds": 20}.items():
        parser.add_argument(f"--{flag}", type=int, default=default)
    parser.add_argument("--workers", type=int)
    given, hits = parser.parse_args(), 0
    markdown.head("plant", "planted", "late", "tried", "first", "saves", "found", "seconds")
    for seed in range(given.first, given.first + given.plants):
        kind = KINDS[seed % len(KINDS)]
        plant, name = planted(kind, seed, given.operations)
        result = solve(plant, seconds=given.seconds / 10, workers=given.workers)
        began, budget = monotonic(), make_budget(given.seconds, given.workers)
        advice = advise(Draft(result.plant, result.plan, result.plan), budget).advice
        best = next(iter(advice.gains), None)
        hits += (hit := bool(best and best.resource == name))
        markdown.row(
            *(str(seed), f"{kind}: {name}", str(advice.unchanged.orders)),
            str(len(advice.findings)),
            *((f"{best.kind}: {best.resource}", str(best.orders_saved)) if best else ("none", "")),
            *("yes" if hit else "no", f"{monotonic() - began:.0f}"),
        )
    print(f"\nThe planted bottleneck is first in {hits} of {given.plants} simulated plants.")


if __name__ == "__main__":
    main()
