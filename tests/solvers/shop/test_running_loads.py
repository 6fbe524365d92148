"""The annealer's moves on loads, in an oven whose first load is under way."""

import pytest

from shopwright import solve
from tests.factory_plants import LIMITS, factory_plant, with_started_work


@pytest.mark.parametrize("seed", range(3))
def test_no_move_takes_a_running_lot_for_part_of_a_later_load(seed):
    rules = ("ovens", "operators", "transfers")
    plant = factory_plant(152, 5, rules=rules, without=LIMITS, objectives=("tardiness",))
    plant = with_started_work(plant, 152)
    plan = solve(plant, method="search", iterations=5000, workers=1, seed=seed).plan
    assert {lot.lot for lot in plan if lot.load == "M3/1"} == {"O2/2/1", "O3/5/1"}
