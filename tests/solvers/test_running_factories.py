"""Factories with work under way, through all that is done with a plan once it is made."""

from dataclasses import replace
from datetime import datetime
from random import Random

import pytest

from shopwright import check, front, solve
from shopwright.evaluate.explain import Explainer
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.moving import move
from shopwright.live.drafts.pushing import push_back
from shopwright.model import (
    Clock,
    Downtime,
    Machine,
    Operator,
    Order,
    Plant,
    Progress,
    Routing,
    Shift,
    Stint,
)
from shopwright.model.budget import make_budget
from shopwright.model.events import Event
from shopwright.model.work import work_of
from shopwright.solvers.repair.night import plan_night
from shopwright.solvers.repair.solve import replan
from shopwright.solvers.repair.stability import Stability
from shopwright.solvers.uncertainty.simulation import simulate
from tests.factory_plants import LIMITS, factory_plant, with_started_work

QUICK = {"iterations": 200, "workers": 1}
SEEDS = range(1, 5)


def busy_factory(seed):
    rules = ("ovens", "unlimited", "operators", *Random(seed).sample(("feeds", "transfers"), 1))
    plant = factory_plant(seed, 5, rules=rules, without=LIMITS, objectives=("tardiness",))
    plant = with_started_work(plant, seed)
    return plant, solve(plant, method="search", **QUICK)


def places(plant, plan):
    return {key: (o.machine, o.quantity) for key, o in work_of(plant).running_lots(plan).items()}


@pytest.mark.parametrize("seed", SEEDS)
def test_nights_buffers_fronts_and_repairs_let_it_go_on(seed):
    plant, first = busy_factory(seed)
    stopped = Random(seed).choice(first.plan)
    stop = Event(stopped.start + 1, "down", stopped.machine, until=stopped.start + 200)
    budget, calm = make_budget(iterations=200), Stability(freeze=120)
    results = (
        plan_night(replace(plant, buffer=30.0), "search", budget, first.plan, calm)[0],
        *front(plant, "tardiness,makespan", points=2, **QUICK).plans.values(),
        replan(plant, first.plan, stop.time + 5, [stop], method="push"),
        replan(plant, first.plan, stop.time + 5, [stop], **QUICK),
    )
    assert all(places(plant, each.plan) == places(plant, first.plan) for each in results)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_simulation_without_chance_and_an_explanation_give_the_plans_lateness(seed):
    plant, first = busy_factory(seed)
    steady = replace(plant, routings=tuple(replace(row, spread=0.0) for row in plant.routings))
    assert simulate(steady, first.plan, 2).measures["tardiness"] == pytest.approx(first.figure)
    weights = {order.order: order.weight for order in plant.orders}
    late = Explainer(plant, first.plan).late()
    explained = sum(weights[each.order] * cause.minutes for each in late for cause in each.causes)
    assert explained == pytest.approx(first.figure, abs=1e-3)


HELD = Plant(
    orders=(Order("A", "pin", 10, due=500, holding_cost=1440.0),),
    routings=(Routing("pin", "saw", 2, operator_skill="saw"),),
    machines=(Machine("saw", count=2),),
    operators=(Operator("Ann", ("saw",)),),
    downtime=(Downtime(0, 30, "Ann"),),
    progress=(Progress("A", 1, 0, "saw"),),
    objectives=("cost",),
)
"""Holding A costs 1 a minute, from its first start until minute 500. Ann comes at minute 30."""
BOTH_HELD = replace(
    HELD,
    orders=(*HELD.orders, replace(HELD.orders[0], order="B")),
    progress=(*HELD.progress, Progress("B", 1, 0, "saw")),
)


@pytest.mark.parametrize("method", ["cpsat", "search"])
@pytest.mark.parametrize(("plant", "starts"), [(HELD, [30]), (BOTH_HELD, [30, 50])])
def test_neither_a_holding_cost_nor_a_buffer_puts_off_an_attended_lot(method, plant, starts):
    result = solve(plant, method=method, buffer=10, **QUICK)
    assert [lot.start for lot in result.plan] == starts
    assert result.figure == pytest.approx(sum(500 - start for start in starts))


def test_the_cost_of_going_on_at_once_is_proved_least():
    result = solve(replace(BOTH_HELD, downtime=()), method="cpsat", **QUICK)
    assert (result.status, result.figure) == ("optimal", pytest.approx(500 + 480))


@pytest.mark.parametrize(("started", "times"), [(1, [50, 30]), (2, [30, 60])])
def test_only_other_work_under_way_may_keep_the_operator(started, times):
    """B is new work in the first case. In the second, it leaves Ann idle from minute 50."""
    plan = sorted(solve(BOTH_HELD, method="edd").plan, key=lambda lot: lot.order)
    progress = tuple(Progress(lot.order, 1, 0, lot.machine) for lot in plan[:started])
    plan = tuple(
        replace(o, setup_start=at, start=at, end=at + 20, operators=(Stint("Ann", at, at + 20),))
        for o, at in zip(plan, times, strict=True)
    )
    (fault,) = check(replace(BOTH_HELD, progress=progress), plan).faults
    assert f"goes on only at minute {max(times)}, although Ann has no other" in fault.message


def test_a_search_does_not_save_holding_cost_by_waiting_for_a_busy_operator():
    crew = replace(BOTH_HELD, operators=(Operator("crew", ("saw",), count=2),), downtime=())
    plant = replace(
        crew, orders=(*crew.orders, Order("C", "pin", 10, due=0, late_cost=1.0, split=False))
    )
    result = solve(plant, method="search", iterations=2000, workers=1)
    assert [lot.start for lot in result.plan] == [0, 0, 20]


def test_a_running_lot_does_not_wait_for_last_nights_operator_while_another_is_free():
    last = solve(BOTH_HELD, method="edd").plan
    wider = replace(BOTH_HELD, operators=(*HELD.operators, Operator("Bo", ("saw",))))
    wider = replace(wider, downtime=())
    night = plan_night(wider, "search", make_budget(iterations=200), last, Stability())[0]
    assert [lot.start for lot in night.plan] == [0, 0]


SAW_AND_MILL = Routing("pin", "saw", 2, transfer_pieces=50), Routing("pin", "mill", 1, step=2)


def test_a_repair_knows_of_the_batches_that_were_there_at_the_start():
    """60 pieces wait for the mill, and the other 40 come at minute 80."""
    plant = Plant((Order("A", "pin", 100),), SAW_AND_MILL, progress=(Progress("A", 1, 60, "saw"),))
    plan = solve(plant, method="edd").plan
    assert [(lot.start, lot.end) for lot in plan] == [(0, 80), (20, 120)]
    assert replan(plant, plan, 30, method="push").moves == ()


@pytest.mark.parametrize("events", [[], [Event(25, "down", "mill", until=40)]])
def test_pushing_leaves_a_step_that_may_split_overlapping_one_that_has_begun(events):
    """The second 50 pieces come at minute 200, so the mill starts at 150."""
    plant = Plant((Order("A", "pin", 100, split=True),), SAW_AND_MILL, (Machine("mill", count=2),))
    saw, mill = solve(replace(plant, orders=(Order("A", "pin", 100),)), method="edd").plan
    assert (mill.start, mill.end) == (150, 250)
    repaired = replan(plant, (saw, mill), 30, events, method="push")
    assert repaired.moves == () and repaired.pushed_back["makespan"] == 250


def test_scrap_of_a_started_order_is_made_again_before_its_release():
    order = Order("A", "pin", 100, release=500)
    plant = Plant((order,), SAW_AND_MILL, progress=(Progress("A", 2, 0, "mill"),))
    plan, scrap = solve(plant, method="edd").plan, [Event(10, "scrap", lot="A/2/1", quantity=5)]
    for now in (10, 15):
        plan = replan(plant, plan, now, scrap, method="edd").plan
        assert [(lot.start, lot.end) for lot in plan if lot.step == 1] == [(10, 20)]


def test_a_started_lot_in_line_pauses_and_outlasts_its_routings_dates_in_a_repair_too():
    rows = Routing("pin", "saw", 2), Routing("hub", "saw", 3, pausable=False, valid_from=900)
    plant = Plant(
        (Order("A", "pin", 5), Order("B", "hub", 10)),
        rows,
        downtime=(Downtime(20, 50, "saw"),),
        progress=(Progress("B", 1, 0, "saw"), Progress("A", 1, 0, "saw")),
    )
    plan = replan(plant, solve(plant, method="edd").plan, 15, method="push").plan
    assert [(lot.start, lot.end) for lot in plan] == [(0, 10), (10, 70)]


def test_pushing_a_part_holds_up_the_step_after_those_that_are_under_way():
    """B and C have both started on the saw, although they come after the part."""
    orders = Order("part", "hub", 10), *(Order(n, "pin", 5, after=("part",)) for n in "BC")
    rows = Routing("pin", "saw", 2), SAW_AND_MILL[1], Routing("hub", "lathe", 1)
    plant = Plant(orders, rows, progress=(Progress("C", 1, 0, "saw"), Progress("B", 1, 0, "saw")))
    plan = solve(plant, method="edd").plan
    draft = push_back(move(Draft(plant, plan, plan), "part/1/1", "lathe", 100), "part/1/1")
    assert draft.verdict.ok and [lot.start for lot in draft.plan] == [0, 10, 100, 110, 115]


MONDAY = 3 * 1440 - 11 * 60
WEEKEND = Plant(
    orders=(Order("A", "door", 10, due=0), Order("B", "door", 10, due=0)),
    routings=(
        Routing("door", "booth", 6, step=1, max_wait_minutes=60, pausable=False),
        Routing("door", "oven", 0, 2, minutes_fixed=180, pausable=False, operator_skill="cure"),
    ),
    machines=(Machine("booth", calendar="day"), Machine("oven", load_capacity=20)),
    operators=(Operator("curer", ("cure",), "day"),),
    shifts=(Shift("day", (0, 1, 2, 3, 4), 360, 840),),
    clock=Clock(datetime(2026, 3, 6, 11)),
    objectives=("tardiness",),
)
"""Friday at 11:00. No load can be coated and cured by 14:00, so all waits for Monday at 06:00."""


def hours(plan):
    """At which the two coatings and the two cures start, counted from Monday at 00:00."""
    return sorted((lot.start - MONDAY) / 60 for lot in plan)


@pytest.fixture(scope="module")
def monday():
    return solve(WEEKEND, method="search", iterations=1000, workers=1).plan


def test_a_greatest_wait_before_an_attended_oven_holds_across_a_weekend(monday):
    night = plan_night(WEEKEND, "auto", make_budget(iterations=200), monday, Stability())[0]
    picked = front(WEEKEND, "tardiness,makespan", **QUICK)
    plans = monday, night.plan, picked.plans[picked.picked].plan
    assert [hours(plan) for plan in plans] == [[6, 7, 8, 8]] * 3
    assert simulate(WEEKEND, monday, 2).keeps_limits == 1
    first = Explainer(WEEKEND, monday).explain(monday[0].order)
    assert sum(cause.minutes for cause in first.causes) == MONDAY + 11 * 60


@pytest.mark.parametrize("method", ["push", "search"])
@pytest.mark.parametrize(
    ("stopped", "until", "starts"), [("oven", 9, [7, 8, 9, 9]), ("curer", 12, [30, 31, 32, 32])]
)
def test_the_coating_waits_for_a_broken_oven_or_its_operator(
    monday, method, stopped, until, starts
):
    stop = Event(MONDAY, "down", stopped, until=MONDAY + until * 60)
    assert hours(replan(WEEKEND, monday, MONDAY, [stop], method=method, **QUICK).plan) == starts


@pytest.mark.parametrize(("hour", "starts"), [(10, [8, 9, 10, 10]), (13, [30, 31, 32, 32])])
def test_pushing_takes_the_coating_along_with_a_load_that_was_moved(monday, hour, starts):
    load = monday[-1].lot
    draft = push_back(move(Draft(WEEKEND, monday, monday), load, "oven", MONDAY + hour * 60), load)
    assert draft.verdict.ok and hours(draft.plan) == starts
