"""Repairs of plans with loads, operators, transfer batches and greatest waits."""

from dataclasses import replace

import pytest

from shopwright import solve
from shopwright.model import Operator, Order, Plant, Routing
from shopwright.model.events import Event
from shopwright.solvers.repair.solve import replan
from tests.factory_plants import LIMITS, RULES, factory_plant
from tests.solvers.shop.test_coupled import HOUR, MAKESPAN, bakery


def first_plan(plant):
    return solve(plant, method="search", iterations=500, workers=1).plan


def pushed(plant, plan, now, *events):
    return replan(plant, plan, now, events, method="push")


def test_a_report_on_one_lot_tells_of_its_load():
    plan = first_plan(bakery())
    repaired = pushed(bakery(), plan, 5 * HOUR, Event(270, "done", lot=plan[-1].lot)).plan
    assert [(lot.start, lot.end, lot.load) for lot in repaired[2:]] == [(120, 270, "oven/1")] * 2


def test_doughs_that_are_not_mixed_yet_wait_for_a_broken_oven():
    plant = bakery(4)
    repaired = pushed(plant, first_plan(plant), 120, Event(120, "down", "oven", until=600))
    assert [lot.end for lot in repaired.plan if lot.step == 1] == [60, 120, 660, 720]
    assert any("may wait only 60" in warning for warning in repaired.warnings)


def test_another_operator_takes_over_from_one_who_leaves():
    plant = Plant(
        (Order("A", "pin", 1),),
        (Routing("pin", "lathe", 100, operator_skill="turn"),),
        operators=(Operator("Ann", ("turn",)), Operator("Bob", ("turn", "mill"))),
        objectives=MAKESPAN,
    )
    (lot,) = pushed(plant, first_plan(plant), 50, Event(40, "down", "Ann", until=500)).plan
    assert [(s.operator, s.start, s.end) for s in lot.operators] == [
        ("Ann", 0, 40),
        ("Bob", 40, 100),
    ]


def test_a_step_goes_on_overlapping_one_that_has_begun():
    """The last ten of 100 pieces arrive at minute 200, when the faster step has done 90."""
    plant = Plant(
        (Order("A", "pin", 100),),
        (Routing("pin", "saw", 2, step=1, transfer_pieces=10), Routing("pin", "mill", 1, step=2)),
        objectives=MAKESPAN,
    )
    repaired = replan(plant, first_plan(plant), 50, iterations=100)
    assert [(lot.start, lot.end) for lot in repaired.plan] == [(0, 200), (110, 210)]


@pytest.mark.parametrize("seed", range(12))
def test_a_random_factory_is_repaired_after_a_breakdown(seed):
    plant = replace(factory_plant(seed, rules=RULES, without=LIMITS), objectives=("tardiness",))
    plan = first_plan(plant)
    lot = plan[len(plan) // 2]
    stop = Event(lot.start + 1, "down", lot.machine, until=lot.start + 200)
    repaired = replan(plant, plan, lot.start + 5, [stop], iterations=200)
    assert repaired.measures["tardiness"] <= repaired.pushed_back["tardiness"] + 1e-6
