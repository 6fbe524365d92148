"""The tools that work which has begun leaves to the rest of a repair."""

from shopwright.model import Changeover, Lot, Machine, Order, Plant, Routing, Tool
from shopwright.solvers.repair.solve import replan


def test_an_earlier_changeover_of_a_longer_lot_does_not_free_a_tool_that_is_in_use():
    """A has the crane for its changeover until 10, and then B until 30. So C's begins at 30."""
    plant = Plant(
        tuple(Order(name, name, 1) for name in "ABC"),
        (
            Routing("A", "M1", 50, family="new"),
            Routing("B", "M2", 20, family="old", tools=("crane",)),
            Routing("C", "M3", 5, family="new"),
        ),
        tuple(Machine(name, family="old") for name in ("M1", "M2", "M3")),
        changeovers=(Changeover("old", "new", 10, tools=("crane",)),),
        tools=(Tool("crane", 1),),
    )
    times = {"A": ("M1", 0, 10, 60), "B": ("M2", 10, 10, 30), "C": ("M3", 30, 40, 45)}
    plan = tuple(Lot(f"{n}/1/1", n, n, 1, on, "", 1, *at) for n, (on, *at) in times.items())
    repaired = replan(plant, plan, 20, method="push").plan
    assert next(lot.setup_start for lot in repaired if lot.order == "C") == 30
