from dataclasses import replace

from shopwright.model import Order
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
