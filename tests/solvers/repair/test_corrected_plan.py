"""Where the tables have lots under way, they outrank the plan."""

import pytest

from shopwright.model import Lot, Machine, Order, Plant, Progress, Routing, Tool
from shopwright.solvers.repair.solve import replan


@pytest.mark.parametrize(("mode", "load_of_c"), [("", "oven/2"), ("slow", "oven/3")])
def test_a_further_tool_puts_a_started_lot_into_the_running_load(mode, load_of_c):
    """With one rack, B had to follow A. With two, both bake until 60, and C must wait for them."""
    plant = Plant(
        tuple(Order(name, "P", 1) for name in "ABC"),
        (
            Routing("P", "oven", 0, minutes_fixed=60, tools=("rack",)),
            Routing("P", "oven", 0, minutes_fixed=90, tools=("rack",), mode="slow"),
        ),
        (Machine("oven", load_capacity=2),),
        tools=(Tool("rack", 2),),
        progress=tuple(Progress(name, 1, 0, "oven", expected_end=60) for name in "AB"),
    )
    start_of_c = 150 if mode else 60
    times = {
        "A": ("", "oven/1", 0, 60),
        "B": (mode, "oven/2", 60, 150 if mode else 120),
        "C": ("", load_of_c, start_of_c, start_of_c + 60),
    }
    plan = tuple(
        Lot(f"{n}/1/1", n, "P", 1, "oven", way, 1, start, start, end, load=load)
        for n, (way, load, start, end) in times.items()
    )
    a, b, c = sorted(replan(plant, plan, 0, method="push").plan, key=lambda lot: lot.order)
    assert [(lot.mode, lot.start, lot.end) for lot in (a, b)] == [("", 0, 60)] * 2
    assert a.load == b.load != c.load
    assert (c.start, c.end) == (start_of_c, start_of_c + 60)
