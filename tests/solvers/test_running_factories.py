"""Factories with work under way, through all that is done with a plan once it is made."""

from dataclasses import replace
from datetime import datetime
from random import Random

import pytest

from shopwright import front, solve
from shopwright.evaluate.explain import Explainer
from shopwright.live.drafts.draft import Draft
from shopwright.live.drafts.moving import move
from shopwright.live.drafts.pushing import push_back
from shopwright.model import Clock, Machine, Operator, Order, Plant, Routing, Shift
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
