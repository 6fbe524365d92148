"""The bound from prices, against exhaustive search and values worked out by hand."""

from dataclasses import replace
from datetime import datetime
from itertools import permutations, product
from random import Random

import pytest

from shopwright import check, solve
from shopwright.evaluate.bounds.objectives import bounds
from shopwright.evaluate.bounds.paths import paths
from shopwright.model import Budget, Clock, Downtime, Machine, Order, Plant, Routing, Shift
from shopwright.model.features import Support
from shopwright.model.work import open_jobs
from shopwright.solvers.pricing import chains
from shopwright.solvers.pricing.ascent import priced_bound
from tests.brute_force import optimum
from tests.material_plants import with_material
from tests.plants import HARD_LIMITS, random_plant
from tests.solvers.test_factories import SEEDS, tiny_factory


def bound_of(plant, figure, horizon, objective="tardiness"):
    """The ascent aims well past the figure, so that nothing but the relaxation holds it back."""
    plant = replace(plant, objectives=(objective,))
    return priced_bound(plant, Budget(iterations=80), 1.5 * figure + 1, horizon)


def urgent(plant):
    """Every order is late, so that every wait counts."""
    return replace(plant, orders=tuple(replace(order, due=0.0) for order in plant.orders))


def test_no_bound_is_above_the_optimum_of_a_shop(monkeypatch):
    gains = 0
    for seed, name in zip(range(60), list(chains.COSTS) * 20, strict=True):
        plant = random_plant(seed, tiny=True, without=("split",) * (seed % 4), objectives=(name,))
        plant = urgent(plant) if seed % 2 else plant
        monkeypatch.setattr(chains, "MOST_SLOTS", 60 if seed % 5 else 7)
        if best := optimum(plant):
            bound = bound_of(plant, best.values[0], best.measures["makespan"] + 1, name)
            assert bound <= best.values[0] * (1 + 1e-9) + 1e-6, seed
            gains += bound > bounds(plant)[name] + 1e-6
    assert gains


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_is_above_the_best_plan_of_a_factory(seed):
    plant, best = tiny_factory(seed)
    for each in (plant, urgent(plant)) if best else ():
        measures = check(each, best.plan).measures
        bound = bound_of(each, measures["tardiness"], measures["makespan"] + 1)
        assert bound <= measures["tardiness"] * (1 + 1e-9) + 1e-6


@pytest.mark.parametrize("slots", [7, 60], ids=["wider than steps", "narrower"])
def test_minutes_need_not_be_whole(slots, monkeypatch):
    monkeypatch.setattr(chains, "MOST_SLOTS", slots)
    for seed in range(20):
        random = Random(seed)
        rows = [[random.uniform(0.1, 9) for _ in range(6)] for _ in range(2 + seed % 2)]
        orders = [
            Order(f"{k}", f"{k}", 1, 0, *row[:2], weight=row[2]) for k, row in enumerate(rows)
        ]
        routings = [
            Routing(f"{k}", f"M{step}", minutes, step)
            for k, row in enumerate(rows)
            for step, minutes in enumerate(row[3:], 1)
        ]
        stop = Downtime(start := random.uniform(5, 20), start + random.uniform(0.1, 3))
        plant = Plant(tuple(orders), tuple(routings), downtime=(stop,))
        least = min(tardiness_of_flow(turns, stop) for turns in permutations(rows))
        assert bound_of(plant, least, 40) <= least + 1e-6


def tardiness_of_flow(rows, stop):
    """Of orders that pass three machines in this sequence."""
    free, total = [0, 0, 0], 0
    for now, due, weight, *steps in rows:
        for machine, minutes in enumerate(steps):
            now = max(now, free[machine])
            if now < stop.end and now + minutes > stop.start:
                now += stop.end - max(now, stop.start)
            now = free[machine] = now + minutes
        total += weight * max(0, now - due)
    return total


def test_a_delay_that_falls_between_slots_is_rounded_down(monkeypatch):
    monkeypatch.setattr(chains, "MOST_SLOTS", 40)
    steps = (Routing("A", "saw", 10, 1), Routing("A", "mill", 5, 2))
    plant = Plant((Order("o", "A", 1, due=0),), steps, downtime=(Downtime(12, 13.9, "saw"),))
    slots = chains.chains_of(plant, paths(plant, open_jobs(plant)), horizon=40).slots
    # Sawing that starts at 3 or later meets the stop, and so ends 1.9 minutes later still.
    assert slots["following"][:5].tolist() == [0, 1, 2, 4, 5]


def queues(*machines, orders=4, **tables):
    """So many orders of an hour at each machine, all due at once."""
    names = [row.machine for row in machines]
    book = [Order(f"{name}{k}", name, 1, due=0) for name, k in product(names, range(orders))]
    routings = [Routing(name, name, 0, minutes_fixed=60) for name in names]
    return Plant(tuple(book), tuple(routings), machines, objectives=("tardiness",), **tables)


TWO_HOURS_A_DAY = {
    "shifts": (Shift("short", tuple(range(7)), 0, 120),),
    "clock": Clock(datetime(2026, 1, 5)),
}


@pytest.mark.parametrize(
    ("plant", "hours", "horizon"),
    [
        (queues(Machine("A"), Machine("B")), 2 * (1 + 2 + 3 + 4), 240),
        (queues(Machine("A", count=2)), 1 + 1 + 2 + 2, 120),
        (queues(Machine("A", load_capacity=2)), 1 + 1 + 2 + 2, 120),
        (queues(Machine("A", calendar="short"), **TWO_HOURS_A_DAY), 1 + 2 + 25 + 26, 1560),
    ],
    ids=["two queues", "two units", "an oven", "a calendar"],
)
def test_the_bound_comes_near_the_cost_of_a_queue(plant, hours, horizon):
    bound = priced_bound(plant, Budget(iterations=400), 60 * hours, horizon)
    assert 0.9 * 60 * hours <= bound <= 60 * hours + 1e-6


def test_auto_adds_up_the_queues_that_the_quick_bound_sees_one_at_a_time(monkeypatch):
    monkeypatch.setattr("shopwright.solvers.support.CP_SAT", Support())
    plant = queues(Machine("A"), Machine("B"), orders=6)
    plant = replace(plant, orders=tuple(replace(order, release=1) for order in plant.orders))
    least = 2 * (60 * 21 + 6)
    result = solve(plant, iterations=100_000, workers=1)
    assert bounds(plant)["tardiness"] < 0.95 * least <= result.bound <= result.figure == least


@pytest.mark.parametrize("seed", range(8))
def test_no_bound_is_above_a_plan_that_waits_for_material(seed):
    shop = random_plant(seed, tiny=True, without=(*HARD_LIMITS, "split"), objectives=("tardiness",))
    result = solve(with_material(urgent(shop), seed, tiny=True), iterations=500)
    bound = bound_of(result.plant, result.figure, result.measures["makespan"] + 1)
    assert bound <= result.figure * (1 + 1e-9) + 1e-6
