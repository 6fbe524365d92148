"""The learner beside the simulator's known truth."""

import pytest

from shopwright.intake.learn.simulator import simulate, spoil
from tests.intake.learn.logs import in_minutes, learned


@pytest.fixture(scope="module")
def plant():
    simulation = simulate(seed=1, machines=8, products=14, days=150)
    spoiled = spoil(simulation, seed=1)
    result = learned(**in_minutes(spoiled))
    keys = ["product", "machine"]
    return simulation.truth.set_index(keys), result.routings.set_index(keys), result


def test_the_routings_are_the_true_ones(plant):
    truth, found, _ = plant
    assert set(found.index) == set(truth.index)


@pytest.mark.parametrize("figure", ["minutes_each", "kw"])
def test_every_figure_is_within_two_percent_and_unbiased_despite_the_faults(plant, figure):
    truth, found, _ = plant
    error = found[figure] / truth[figure] - 1
    assert error.abs().max() < 0.02
    assert abs(error.mean()) < 0.002


def test_spreads_are_near_the_truth(plant):
    truth, found, _ = plant
    assert (found["spread"] - truth["spread"]).abs().max() < 0.02
    assert (found["spread"] / truth["spread"]).mean() == pytest.approx(1, abs=0.05)


def test_every_row_is_accounted_for(plant):
    *_, result = plant
    runs, power = result.ledger
    for tally in (runs, power):
        assert min(tally.used, tally.rejected) > 0
        assert tally.read == tally.used + tally.filtered + tally.rejected
    assert runs.rejected == sum(row.table == "runs" for row in result.rejected)
    assert power.filtered > 0
