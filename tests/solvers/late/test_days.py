"""A buffer and the later objectives through repairs and nights."""

from dataclasses import replace

import pytest

from shopwright import solve
from shopwright.model import Order, Plant, Routing
from shopwright.model.budget import make_budget
from shopwright.model.events import Event
from shopwright.model.kept import ends_of
from shopwright.solvers.repair.night import plan_night
from shopwright.solvers.repair.solve import replan
from shopwright.solvers.repair.stability import Stability
from tests.plants import HARD_LIMITS, random_plant

ROUTINGS = Routing("A", "M", 100), Routing("B", "M", 100)
ORDERS = Order("a", "A", 1, due=600), Order("b", "B", 1, due=1100)
PLANT = Plant(ORDERS, ROUTINGS, objectives=("tardiness",), buffer=100)
RUSHED = replace(PLANT, orders=(*ORDERS, Order("rush", "A", 1, release=400, due=500)))


def night(plant, last, freeze=0.0):
    budget = make_budget(iterations=500)
    return plan_night(plant, "auto", budget, last, Stability(freeze=freeze))[0]


@pytest.fixture(scope="module")
def plan():
    made = solve(PLANT, method="edd").plan
    assert ends_of(made) == {"a": 500, "b": 1000}
    return made


def test_a_quiet_night_and_a_quiet_repair_change_nothing(plan):
    assert night(PLANT, plan).plan == plan
    assert replan(PLANT, plan, 50, iterations=500).moves == ()


def test_a_night_brings_work_forward_for_a_rush_order_and_no_further(plan):
    result = night(RUSHED, plan)
    ends = ends_of(result.plan)
    assert (result.figure, ends["rush"], ends["b"]) == (0, 500, 1000)
    assert ends["a"] in (400, 600)


def test_a_night_does_not_put_off_frozen_work(plan):
    relaxed = replace(PLANT, orders=tuple(replace(o, due=o.due + 300) for o in ORDERS))
    assert ends_of(night(relaxed, plan, freeze=450).plan) == {"a": 500, "b": 1300}


def test_a_repair_starts_just_in_time_for_a_stop(plan):
    stop = Event(50, "down", "M", until=60), Event(880, "down", "M", until=1200)
    result = replan(PLANT, plan, 50, stop, iterations=500)
    assert (result.figure, ends_of(result.plan)) == (0, {"a": 500, "b": 880})


def test_a_repair_leaves_frozen_work_where_it_is(plan):
    relaxed = replace(PLANT, orders=tuple(replace(o, due=o.due + 300) for o in ORDERS))
    result = replan(relaxed, plan, 50, freeze=400, iterations=500)
    assert ends_of(result.plan) == {"a": 500, "b": 1300}


def test_a_repair_counts_flow_time_and_delay_from_what_has_begun():
    """The first step ran from 0 to 10. The second waits for its machine until 50."""
    routings = Routing("A", "M1", 10), Routing("A", "M2", 10, step=2), Routing("B", "M3", 10)
    orders = Order("a", "A", 1, due=55), Order("b", "B", 1, due=2)
    plant = Plant(orders, routings, objectives=("max_tardiness", "flow_time"))
    stop = [Event(5, "down", "M2", until=50)]
    result = replan(plant, solve(plant, method="edd").plan, 10, stop, iterations=500)
    assert (result.figure, result.bound, result.measures["flow_time"]) == (8, 8, 70)


@pytest.mark.parametrize("seed", range(8))
def test_the_checker_passes_a_buffered_repair_and_night(seed, caplog):
    plant = random_plant(seed, 6, without=HARD_LIMITS, objectives=("tardiness+2*changeover",))
    orders = (replace(o, due=o.due and 4 * float(o.due) + 300) for o in plant.orders)
    plant = replace(plant, orders=tuple(orders), buffer=30.0)
    old = solve(plant, method="edd").plan
    middle = old[len(old) // 2]
    stop = [Event(middle.start, "down", middle.machine, until=middle.end + 20)]
    repaired = replan(plant, old, middle.start, stop, iterations=300)
    begun = [lot for lot in old if lot.end <= middle.start]
    assert {(o.lot, o.start) for o in begun} <= {(o.lot, o.start) for o in repaired.plan}
    assert night(plant, old).plan
    assert not caplog.records
