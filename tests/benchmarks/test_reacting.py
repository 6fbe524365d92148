from pytest import approx

from benchmarks.reacting import react
from shopwright.model import Order, Plant, Routing
from shopwright.solvers.shop.scheduler import EDD, SPT
from shopwright.solvers.uncertainty import simulate
from tests.solvers.uncertainty.plants import GAMBLE, even, in_order


def test_a_rule_meets_the_luck_of_a_simulation():
    planned = simulate(GAMBLE, in_order(GAMBLE, ("A", "M"), ("B", "M")), 200, seed=4)
    assert list(react(GAMBLE, EDD, 200, seed=4)["penalty"]) == list(planned.measures["penalty"])


def test_a_rule_sees_no_draw_beforehand():
    """The shortest mean is B's. Knowing the draw, A would go first when it takes a minute."""
    orders = (Order("A", "a", 1, due=0), Order("B", "b", 1, due=0))
    plant = Plant(orders, (Routing("a", "M", even(1, 21)), Routing("b", "M", 10)))
    assert react(plant, SPT, 100)["tardiness"].mean() == approx(10 + 21)


def test_a_rule_reacts_to_arrivals():
    """A goes first if it is there at 0. If it comes at 8, B has been made by then."""
    orders = (Order("A", "a", 1, release=even(0, 8), due=1), Order("B", "b", 1, due=2))
    plant = Plant(orders, (Routing("a", "M", 5), Routing("b", "M", 5)))
    assert set(react(plant, EDD, 100)["makespan"]) == {10, 13}
