from dataclasses import replace

from shopwright.model import Changeover, Machine, Order, Progress
from shopwright.solvers.solve import solve
from tests.solvers.repair.days import TWO_MACHINES, lot, places

RUSH = Order("R", "a", 2, due=20, weight=10, split=False)
TONIGHT = replace(TWO_MACHINES, orders=(Order("A", "a", 10, done=6, split=False), RUSH))
YESTERDAY = (lot("A", "M1", -60, 40, 10),)


def test_a_lot_under_way_goes_on_before_a_rush_order():
    result = solve(TONIGHT, warm_start=YESTERDAY, iterations=500, workers=1)
    assert places(result) == {"A/1/1": ("M1", 0, 40), "R/1/1": ("M1", 40, 60)}
    assert result.status == "feasible"


def test_only_a_hard_limit_interrupts_it():
    plant = replace(TONIGHT, orders=(TONIGHT.orders[0], replace(RUSH, deadline=20)))
    assert places(solve(plant, warm_start=YESTERDAY, iterations=500))["R/1/1"] == ("M1", 0, 20)


def test_a_lot_that_is_only_presumed_to_run_is_set_up_as_the_tables_ask():
    rows = tuple(replace(row, minutes_fixed=5) for row in TONIGHT.routings)
    changing = {"machines": (Machine("M1", family="b"),), "changeovers": (Changeover("b", "a", 7),)}
    result = solve(
        replace(TONIGHT, routings=rows, **changing), warm_start=YESTERDAY, iterations=500
    )
    assert places(result) == {"A/1/1": ("M1", 7, 52), "R/1/1": ("M1", 52, 77)}


def test_the_search_sees_it_and_sends_other_work_elsewhere():
    """Behind A on M1, B would be 10 minutes late. On M2 it is on time."""
    plant = replace(TONIGHT, orders=(TONIGHT.orders[0], Order("B", "b", 1, due=40)))
    assert places(solve(plant, warm_start=YESTERDAY, iterations=500))["B/1/1"] == ("M2", 0, 20)


def test_what_the_tables_have_running_outranks_it():
    plant = replace(TONIGHT, progress=(Progress("R", 1, 1, "M1"),))
    result = solve(plant, warm_start=YESTERDAY, iterations=500)
    assert places(result) == {"R/1/1": ("M1", 0, 10), "A/1/1": ("M1", 10, 50)}
