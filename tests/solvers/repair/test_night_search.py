import pytest

from shopwright.model import Plant, Routing
from tests.solvers.repair.test_night import lot, night, order


@pytest.mark.parametrize("weight", [9, 1])
def test_a_calm_night_brings_a_whole_order_forward(weight):
    """X stood last on six machines. Going first, it ends at 60 and makes nobody late.

    With a weight of 1, that does not pay at the price with which the search begins.
    """
    routings = tuple(Routing("a", f"M{step}", 10, step) for step in range(1, 7))
    names = [*(f"O{number}" for number in range(40)), "X"]
    orders = [order(name, 1, due=1000, weight=9) for name in names[:-1]]
    orders.append(order("X", 1, due=60, weight=weight))
    last = tuple(
        lot(name, 10 * (place + step - 1), f"M{step}", step, pieces=1)
        for place, name in enumerate(names)
        for step in range(1, 7)
    )
    result, moves = night(Plant(tuple(orders), routings), last, "search", 1000)
    assert (result.measures["tardiness"], len(moves.moves)) == (0, 12)
