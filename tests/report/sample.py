"""A plan small enough to work out by hand.

Monday 5 January 2026 in Berlin, from 08:00. M2 works from 08:00 to 12:00, and M10 always.

    M2   o1 08:00-11:45, changeover to Tue 08:15, o2 Tue 08:15-09:15 (due Mon 18:00)
    M10  o3 08:00-09:40
"""

from dataclasses import replace
from datetime import datetime

from shopwright.evaluate import check
from shopwright.model import (
    Changeover,
    Clock,
    Lot,
    Machine,
    Order,
    Plant,
    Result,
    Routing,
    Shift,
    Tool,
)

PLANT = Plant(
    orders=(
        Order("o1", "A", 225, due=300),
        Order("o2", "B", 30, due=600, weight=2),
        Order("o3", "007", 100),
        Order("o4", "A", 5, done=5, due=0),
    ),
    routings=(
        Routing("A", "M2", 1, kw=8, tools=("mould",)),
        Routing("B", "M2", 2, kw=10),
        Routing("007", "M10", 1, kw=3, tools=("mould",)),
    ),
    machines=(Machine("M10"), Machine("M2", calendar="mornings"), Machine("spare")),
    changeovers=(Changeover("A", "B", 30, tools=("setter",)),),
    tools=(Tool("mould", 2), Tool("setter", 1)),
    shifts=(Shift("mornings", (0, 1, 2, 3, 4), 8 * 60, 12 * 60),),
    clock=Clock(datetime(2026, 1, 5, 8), "Europe/Berlin"),
)
PLAN = (
    Lot("o3/1/1", "o3", "007", 1, "M10", "", 100, 0, 0, 100, 5.0),
    Lot("o1/1/1", "o1", "A", 1, "M2", "", 225, 0, 0, 225, 30.0),
    Lot("o2/1/1", "o2", "B", 1, "M2", "", 30, 225, 1455, 1515, 10.0),
)


def result_of(plant=PLANT, plan=PLAN, bound=0.0):
    verdict = check(plant, plan)
    assert verdict.ok, verdict.faults
    return Result(plant, plan, "feasible", "auto", verdict.measures, bound, 1.0, verdict.declined)


def named_so(*names):
    """A result in which each name is that of a late order, its product, machine and tool."""
    plant = Plant(
        orders=tuple(Order(name, name, 1, due=1) for name in names),
        routings=tuple(Routing(name, name, 10, kw=1, tools=(name,)) for name in names),
        tools=tuple(Tool(name, 1) for name in names),
    )
    lot = Lot("", "", "", 1, "", "", 1, 0, 0, 10)
    return result_of(
        plant, tuple(replace(lot, lot=n, order=n, product=n, machine=n) for n in names)
    )
