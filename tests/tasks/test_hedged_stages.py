from dataclasses import replace

from shopwright.solvers.solve import make_budget
from shopwright.tables import write_model
from shopwright.tasks import stages
from tests.solvers.uncertainty.plants import GAMBLE, with_spread


def test_the_expectation_and_its_bound_survive_the_stages(tmp_path):
    overdue = tuple(replace(order, due=0) for order in GAMBLE.orders)
    plant = replace(with_spread(GAMBLE, 0.2), orders=overdue, hedge=True)
    write_model(plant, tmp_path / "model")
    stages.optimise(tmp_path / "model", "lagrange", make_budget(iterations=30), None, tmp_path)
    result = stages.evaluate(tmp_path / "model", tmp_path, tmp_path)
    assert result.plant.hedge and result.prices["M"] > 0
    # B first: 10 x E[b^2] + E[(a + b)^2], where E[b^2] = 104 and E[a^2] = 181 x 1.04.
    assert result.expected.low < 1040 + 104 + 188.24 + 200 < result.expected.high
    assert result.bound < result.summary()["expected"]
