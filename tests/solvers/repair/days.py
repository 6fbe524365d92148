"""Days that go wrong at random, and a floor small enough to repair by hand."""

from dataclasses import replace
from random import Random

from shopwright.model import Lot, Order, Plant, Routing
from shopwright.model.events import Event
from shopwright.solvers.repair.solve import replan

TWO_MACHINES = Plant(
    orders=(Order("A", "a", 10, due=100, split=False), Order("B", "b", 5, due=150, split=False)),
    routings=(Routing("a", "M1", 10), Routing("b", "M1", 10), Routing("b", "M2", 20)),
)
"""A works 100 minutes on M1. B works 50 there, or 100 on M2."""


def lot(order, machine, start, end, quantity, step=1, setup=None):
    name, setup = f"{order}/{step}/1", start if setup is None else setup
    return Lot(name, order, order.lower(), step, machine, "", quantity, setup, start, end)


IN_TURN = (lot("A", "M1", 0, 100, 10), lot("B", "M1", 100, 150, 5))

TWO_STEPS = Plant(
    orders=(Order("A", "a", 10, due=200),),
    routings=(Routing("a", "M1", 10, step=1, value=1), Routing("a", "M2", 10, step=2, value=1)),
)
STEP_BY_STEP = (lot("A", "M1", 0, 100, 10), lot("A", "M2", 100, 200, 10, step=2))


def repaired(plant, plan, now, *events, **options):
    return replan(plant, plan, now, events, **{"iterations": 2000, "workers": 1} | options)


def places(result):
    return {each.lot: (each.machine, each.start, each.end) for each in result.plan}


def mishaps(random: Random, plant, plan, since, now):
    """Breakdowns, cancellations, and reports on the lots that are under way at `since`."""
    events = []
    for _ in range(random.randint(0, 2)):
        name = random.choice([*plant.units, *(tool.tool for tool in plant.tools)])
        time = random.uniform(since, now)
        until = random.choice([time + random.uniform(0, 400), time + 60, None])
        events.append(Event(time, "down", name, until=until))
    if random.random() < 0.3:
        events.append(Event(random.uniform(since, now), "cancel", order=random.choice(plan).order))
    for each in (each for each in plan if each.start < since < each.end):
        report = Event(random.uniform(since, now), "done", lot=each.lot)
        pieces = random.randint(1, each.quantity)
        events += random.choice(
            [
                [],
                [report],
                [replace(report, quantity=pieces)],
                [replace(report, kind="scrap", quantity=pieces)],
                [replace(report, kind="progress", quantity=pieces - 1)],
                [replace(report, kind="progress", until=now + 30)],
            ]
        )
    for each in (each for each in plan if since < each.start < now and random.random() < 0.1):
        if not events:
            events.append(Event(random.uniform(since, now), "start", lot=each.lot))
    return events
