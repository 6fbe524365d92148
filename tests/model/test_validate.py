from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest

from shopwright.model import (
    UNLIMITED,
    BadInput,
    Changeover,
    CurvePoint,
    Downtime,
    Machine,
    Operator,
    Order,
    Plant,
    Price,
    Progress,
    Routing,
    Shift,
    Tool,
    Uncertain,
)
from shopwright.model.validate import validate

ORDER, ROUTING = Order("o1", "A", 10), Routing("A", "M", 1.0)
PLANT = Plant((ORDER,), (ROUTING,))


def order(**changes):
    return {"orders": (replace(ORDER, **changes),)}


def routing(**changes):
    return {"routings": (replace(ROUTING, **changes),)}


def steps(*follows):
    rows = (replace(ROUTING, step=step, follows=each) for step, each in enumerate(follows, 1))
    return {"routings": tuple(rows)}


def periods(until, start):
    return {"routings": (replace(ROUTING, valid_until=until), replace(ROUTING, valid_from=start))}


SUBSTITUTED = {"orders": (ORDER, Order("top", "A", 1, weight=5)), **routing(substitute=True)}
FAULTS = [
    ({"orders": (ORDER, ORDER)}, "orders, entry 2, column order: 'o1' is a duplicate"),
    ({"routings": (ROUTING, ROUTING)}, "routings, entry 2.*duplicate"),
    (order(product="B"), "'B', of order 'o1', has no routing"),
    (order(order=7), "7 is not a name"),
    (order(quantity=-1), "column quantity: -1"),
    (order(quantity=5, min_lot=2.5), "whole number"),
    (order(due=nan), "column due: nan"),
    (order(after="o2"), "tuple of names"),
    (order(after=("o1",)), "cycle: o1 after o1"),
    (order(full_until=9, zero_at=5), "before full_until"),
    (order(weight=Uncertain([(1, 0.5), (2, 0.4)])), "add up to 1"),
    (routing(minutes_each=inf), "column minutes_each: inf"),
    (routing(minutes_each=Uncertain([(-1, 0.5), (9, 0.5)])), r"\[-1, 9\] cannot be used"),
    (routing(tools=("jig",)), "'jig' is not in tools"),
    ({**routing(tools=("jig", "jig")), "tools": (Tool("jig", 1),)}, "needed 2 times"),
    ({"machines": (Machine("M", calendar="day"),)}, "'day' is not in shifts"),
    ({"machines": (Machine("M", 0),)}, "column count: 0"),
    ({"machines": (Machine("M", 2), Machine("M#2"))}, "'M#2' is one of the machines"),
    ({"changeovers": (Changeover("*", "*", 5, "N"),)}, "'N' is not in machines"),
    ({"downtime": (Downtime(0, 5, "N"),)}, "'N' is not in machines"),
    ({"downtime": (Downtime(9, 5),)}, "4 minutes before the start"),
    ({"shifts": (Shift("day", (0,), 0, 60),)}, "shifts need a start date"),
    ({"tariff": (Price(60, 1), Price(0, 1))}, "Sort the rows"),
    ({"curves": (CurvePoint("o2", 0, 1),)}, "'o2' is not in orders"),
    ({"progress": (Progress("o1", 2, 1),)}, "has no step 2"),
    (SUBSTITUTED, "only substitute routings"),
    ({"objectives": ("speed",)}, "not an objective"),
    ({"within": -1}, "within"),
    (steps((2,), ()), "entry 1, column follows: .* cycle: 1 after 2 after 1"),
    (steps((), (3,)), "there is no step 3"),
    (steps((), (0, 1)), "0 means none"),
    (periods(60, 50), "periods of validity overlap"),
    (routing(valid_from=5, valid_until=5), "not after valid_from"),
    (routing(minutes_total=5), "goes with for_order"),
    (routing(for_order="o1", minutes_total=5), "also has minutes_each"),
    (routing(for_order="o1", product="B"), "order 'o1' is for 'A'"),
    (routing(product=""), "'' is not a name"),
    (routing(wait_minutes=9, max_wait_minutes=5), "below the 9 of wait_minutes"),
    (routing(step_yield=95), "such as 95%"),
    (routing(operator_skill="turn"), "'turn' is not in the skills of operators"),
    ({**routing(load_each=5), "machines": (Machine("M", load_capacity=4),)}, "one piece takes 5"),
    ({"machines": (Machine("M", speed_factor=0),)}, "column speed_factor: 0"),
    ({"operators": (Operator("M", ("turn",)),)}, "'M' is also a machine"),
    (order(feeds="o1"), "column feeds: .* cycle"),
    (order(feeds_step=1), "goes with feeds"),
    ({"orders": (ORDER, Order("o2", "A", 1, feeds="o1", feeds_step=4))}, "'o1' has no step 4"),
]
SOUND = [
    order(after=("closed",), feeds="shipped", quantity=2.5),
    routing(product="", for_order="o1"),
    steps((2,), (0,)),
    periods(60, 60),
    {"machines": (Machine("M", UNLIMITED),)},
    {"operators": (Operator("crew", ("turn",), count=2),), "downtime": (Downtime(0, 5, "crew#2"),)},
    {"orders": (ORDER, Order("old", "gone", 5, done=5))},
    {"machines": (Machine("M", 2),), "downtime": (Downtime(-5, 5, "M#2"),)},
    {**SUBSTITUTED, "progress": (Progress("o1", 1, 10),)},
    order(quantity=np.int64(3), due=np.float64(-60)),
]


@pytest.mark.parametrize(("changes", "message"), FAULTS)
def test_a_fault_is_named(changes, message):
    with pytest.raises(BadInput, match=message):
        validate(replace(PLANT, **changes))


@pytest.mark.parametrize("changes", SOUND)
def test_an_unusual_plant_is_sound(changes):
    assert validate(replace(PLANT, **changes)) is None
