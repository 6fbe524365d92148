"""The default method on lines that have downtime."""

from dataclasses import replace

import pytest

from benchmarks.lines import line_plant
from shopwright import solve
from shopwright.model import Downtime, Infeasible
from tests.brute_force import optimum
from tests.plants import random_plant
from tests.solvers.lines.test_auto import FEATURES


@pytest.mark.parametrize("seed", range(12))
def test_tiny_plants_reach_the_optimum_of_brute_force(seed):
    plant = random_plant(seed, tiny=True, features=(*FEATURES, "downtime"))
    if (best := optimum(plant)) is None:
        with pytest.raises(Infeasible):
            solve(plant, iterations=2000, workers=1)
        return
    result = solve(plant, iterations=2000, workers=1)
    assert [result.measures[goal] for goal in plant.objectives] == pytest.approx(best.values)
    assert result.bound <= best.values[0] + 1e-6


def test_a_stop_of_all_lines_costs_only_its_own_length():
    plant = replace(line_plant(0, 12, 20), objectives=("makespan",))
    unstopped = solve(plant, method="lp").measures["makespan"]
    stopped = replace(plant, downtime=(Downtime(machine="", start=600, end=900),))
    result = solve(stopped, iterations=200, workers=1)
    assert result.measures["makespan"] == pytest.approx(unstopped + 300, abs=2)
