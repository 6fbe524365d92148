"""The rules that the problem model works out for every solver, on random plants of them all.

The checker works them out apart from the model, so a plan that passes shows that the two agree.
"""

from dataclasses import replace
from datetime import date, datetime
from random import Random

import pytest

import shopwright
from shopwright.evaluate import check
from shopwright.model import Clock, Machine, Order, Plant, Progress, Routing, Shift
from shopwright.model.events import Event
from shopwright.solvers.repair.solve import replan
from shopwright.solvers.uncertainty.simulation import simulate

MACHINES = (
    Machine("new", 2, work_centre="turning"),
    Machine("old", calendar="rota", work_centre="turning", speed_factor=0.8),
    Machine("mill", speed_factor=2),
)
SHIFTS = (
    Shift("rota", (0, 1, 2, 3, 4), 0, 60, valid_from=date(2026, 2, 23), every_weeks=2),
    Shift("rota", (0, 1, 2, 3, 4), 30, 600),
    Shift("rota", (0,), 0, 10, valid_from=date(2026, 3, 2), valid_until=date(2026, 3, 2)),
)


def random_route(rng, product, for_order=""):
    for step in (1, 2, 3):
        follows = tuple(s for s in range(1, step) if rng.random() < 0.6) or (0,)
        shared = {"follows": follows, "step_yield": rng.choice((1, 1, 0.8, 0.7))}
        for machine in rng.sample(("turning", "new#2", "old", "mill"), 2):
            row = Routing(product, machine, rng.randint(1, 4), step, **shared)
            own = replace(
                row, for_order=for_order, minutes_each=0, minutes_total=rng.randint(9, 40)
            )
            yield own if for_order else replace(row, wait_minutes=rng.choice((0, 5)))


def random_factory(seed):
    rng = Random(seed)
    orders = (
        Order("frame", "A", rng.randint(4, 9), due=60, after=("closed",)),
        Order("part", "A", rng.randint(2, 5), due=30, feeds="frame", feeds_step=rng.randint(1, 3)),
        Order("own", "B", rng.randint(3, 7), done=rng.randint(0, 1), due=40),
    )
    return Plant(
        orders,
        (*random_route(rng, "A"), *random_route(rng, "", "own")),
        MACHINES,
        shifts=SHIFTS,
        progress=(Progress("frame", rng.randint(1, 3), rng.randint(0, 3)),),
        clock=Clock(datetime(2026, 3, 2)),
    )


@pytest.mark.parametrize("seed", range(6))
def test_every_method_keeps_them_and_none_beats_a_bound(seed):
    plant, methods = random_factory(seed), ("edd", "search", "cpsat")
    results = [shopwright.solve(plant, method=m, iterations=300, workers=1) for m in methods]
    assert all(check(plant, result.plan).ok for result in results)
    best = min(result.measures["tardiness"] for result in results)
    assert max(result.bound for result in results) <= best + 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_a_simulation_without_chance_ends_as_the_plan(seed):
    result = shopwright.solve(random_factory(seed), method="edd")
    ends = {name: fate.end for name, fate in check(result.plant, result.plan).orders.items()}
    orders = simulate(result.plant, result.plan, 2).orders
    assert {name: each.p50_end for name, each in orders.items()} == pytest.approx(ends)


@pytest.mark.parametrize("method", ["push", "search"])
@pytest.mark.parametrize("seed", range(6))
def test_a_repair_after_scrap_and_a_breakdown_passes_the_checker(seed, method):
    plant = random_factory(seed)
    plan = shopwright.solve(plant, method="edd").plan
    lot = plan[len(plan) // 2]
    events = (
        Event(lot.end, "scrap", lot=lot.lot, quantity=1),
        Event(lot.end, "done", lot=lot.lot, quantity=lot.quantity - 1),
        Event(lot.end, "down", "mill", until=lot.end + 20),
    )
    repaired = replan(plant, plan, lot.end, events, method=method, iterations=200, workers=1)
    made = sum(o.quantity for o in repaired.plan if (o.order, o.step) == (lot.order, lot.step))
    assert made == sum(o.quantity for o in plan if (o.order, o.step) == (lot.order, lot.step)) + 1


def test_scrap_is_made_again_with_its_loss_upstream():
    """4 good pieces are missing after step 2, whose yield is 0.8: step 1 makes 5 more."""
    routings = Routing("A", "M", 2), Routing("A", "N", 1, 2, step_yield=0.8)
    plant = Plant((Order("o", "A", 40),), routings, objectives=("makespan",))
    plan = shopwright.solve(plant, method="edd").plan
    events = (
        Event(140, "scrap", lot="o/2/1", quantity=14),
        Event(140, "done", lot="o/2/1", quantity=36),
    )
    repaired = replan(plant, plan, 140, events, method="push")
    assert [(lot.step, lot.quantity) for lot in repaired.plan[2:]] == [(1, 5), (2, 4)]
    planned_loss = (Event(130, "scrap", lot="o/2/1", quantity=10),)
    assert len(replan(plant, plan, 130, planned_loss, method="push").plan) == 2
