from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest

from shopwright.model import (
    BadInput,
    Changeover,
    CurvePoint,
    Downtime,
    Machine,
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


SUBSTITUTED = {"orders": (ORDER, Order("top", "A", 1, weight=5)), **routing(substitute=True)}
FAULTS = [
    ({"orders": (ORDER, ORDER)}, "orders, entry 2, column order: 'o1' is a duplicate"),
    ({"routings": (ROUTING, ROUTING)}, "routings, entry 2.*duplicate"),
    (order(product="B"), "'B', of order 'o1', has no routing"),
    (order(order=7), "7 is not a name"),
    (order(quantity=-1), "column quantity: -1"),
    (order(quantity=2.5), "whole number"),
    (order(due=nan), "column due: nan"),
    (order(after=("o2",)), "'o2' is not in orders"),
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
]
SOUND = [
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
