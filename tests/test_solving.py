import pytest

from shopwright import BadInput, solve
from shopwright.model import Order, Plant, Routing


@pytest.mark.parametrize(
    ("objective", "kw", "missing"),
    [("energy", None, "kw"), ("value", None, "column value"), ("energy_cost", 5.0, "tariff")],
)
def test_an_objective_with_nothing_to_count_is_refused(objective, kw, missing):
    plant = Plant((Order("o", "A", 1),), (Routing("A", "M", 10, kw=kw),))
    with pytest.raises(BadInput, match=missing):
        solve(plant, objective=objective)
