"""Runs every kernel that works on a shop, with its indices checked. `.ci/slow` turns that on."""

from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from itertools import product
from pathlib import Path

import numba
import pytest

import shopwright
from benchmarks.shops import generated_shop
from shopwright import Infeasible, NoPlanFound, front, solve
from shopwright.model import Budget, CurvePoint, Price
from shopwright.solvers.pricing.ascent import priced_bound
from shopwright.solvers.repair.solve import replan
from shopwright.solvers.shop.flow import lists, tours
from shopwright.solvers.shop.ovens import method as ovens
from shopwright.solvers.shop.scheduler import ATC, Incumbent, first_schedule
from shopwright.solvers.shop.tabu import method as tabu
from tests.factory_plants import LIMITS, RULES, factory_plant
from tests.plants import FEATURES, HARD_LIMITS, random_plant
from tests.tabu_plants import uncoupled_plant

pytestmark = pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="needs NUMBA_BOUNDSCHECK=1")

SOLVERS = Path(shopwright.__file__).parent / "solvers"
NOT_ON_SHOPS = ("cells", "recipes")


def kernels():
    for path in SOLVERS.glob("*/**/*.py"):
        parts = path.relative_to(SOLVERS).with_suffix("").parts
        if parts[0] not in NOT_ON_SHOPS and "\n@kernel" in path.read_text("utf-8"):
            module = import_module(".".join(("shopwright.solvers", *parts)))
            jitted = filter(numba.extending.is_jitted, vars(module).values())
            yield from (each for each in jitted if each.targetoptions.get("nogil"))


def with_money(plant, objectives):
    first = plant.orders[0].order
    return replace(
        plant,
        routings=tuple(replace(row, value=2.0) for row in plant.routings),
        tariff=tuple(Price(600.0 * n, None if n == 3 else n % 4 - 0.5) for n in range(200)),
        curves=(CurvePoint(first, 0, -1), CurvePoint(first, 500, 1), CurvePoint(first, 900, 0)),
        objectives=objectives,
    )


def plan_and_repair(plant):
    result = solve(plant, method="search", iterations=2000)
    replan(plant, result.plan, result.measures["makespan"] / 3, move_price=1, iterations=500)


def under_chance(plant):
    routings = tuple(replace(row, spread=0.2) for row in plant.routings)
    plant = replace(plant, routings=routings, objectives=("tardiness",), hedge=True)
    solve(plant, iterations=300)


def challenge(search, plant):
    """The race would pass over a plant as small as this."""
    budget = Budget(iterations=200, workers=1)
    search.improve(Incumbent(*first_schedule(plant, budget, ATC), budget, {}), budget)


def test_no_kernel_strays_outside_its_arrays(monkeypatch):
    for windowed, seed in product((0, tabu.WINDOWED), range(6)):
        monkeypatch.setattr(tabu, "WINDOWED", windowed)
        solve(uncoupled_plant(seed), method="search", iterations=2000)
    for seed in range(40):
        plant = random_plant(seed, tiny=seed % 4 == 0)
        aims = [("value", "makespan"), ("energy_cost",)][seed % 2]
        for each in (plant, with_money(plant, aims)):
            with suppress(Infeasible, NoPlanFound):
                plan_and_repair(each)
    for seed in range(3):
        plant = random_plant(seed, features=FEATURES, without=HARD_LIMITS)
        under_chance(plant)
        for method, iterations in (("search", 1000), ("moead", 5)):
            front(with_money(plant, ("makespan", "value")), method=method, iterations=iterations)
        classic = generated_shop(60, seed, changeovers=False, tools=False, downtime=False)
        solve(classic, method="search", iterations=20_000)
    solve(generated_shop(30, 0, objective="tardiness"), method="search", iterations=100_000)
    for seed in range(20):
        plant = factory_plant(seed, tiny=seed % 4 == 0, rules=RULES if seed % 2 else None)
        for each in (plant, with_money(plant, ("energy_cost",))):
            with suppress(Infeasible, NoPlanFound):
                plan_and_repair(each)
    for seed in range(4):
        plant = factory_plant(seed, rules=RULES, without=LIMITS)
        plan_and_repair(plant)
        under_chance(plant)
        front(replace(plant, objectives=("makespan", "tardiness")), method="search", iterations=500)
    for seed in range(10):
        plant = factory_plant(seed, objectives=("tardiness",))
        priced_bound(plant, Budget(iterations=5), 1e5, 500.0 * (1 + seed))
    for seed in range(12):
        aims, without = [("makespan",), ("tardiness",)][seed % 2], (*HARD_LIMITS, "optional")
        challenge(lists, random_plant(seed, features=FEATURES, without=without, objectives=aims))
        plant = factory_plant(seed, rules=RULES, without=(*without, "valid_until"), objectives=aims)
        challenge(ovens, plant)
        challenge(
            tours,
            replace(
                plant,
                orders=tuple(replace(o, after=(), feeds="", feeds_step=None) for o in plant.orders),
            ),
        )
    assert [each.__name__ for each in kernels() if not each.signatures] == []
    assert len(set(kernels())) > 10
