"""Single lots among booked ones, with times worked out by hand."""

from dataclasses import replace

import pytest

from shopwright.model import Changeover, Downtime, Machine, Order, Plant, Routing, Tool
from shopwright.model.ways import Ways
from shopwright.solvers.shop.scheduler import ENDLESS, Timetable
from tests.solvers.repair.days import STEP_BY_STEP, TWO_STEPS, lot

ONE_DIE = Plant(
    (Order("A", "a", 10), Order("B", "b", 5)),
    (Routing("a", "M1", 10, tools=("die",)), Routing("b", "M2", 10, tools=("die",))),
    tools=(Tool("die", 1),),
)


def timetable(plant, lots):
    return Timetable(plant, Ways(plant), lots, 0.0, ENDLESS)


def times(lot):
    return lot.setup_start, lot.start, lot.end


@pytest.mark.parametrize(("wanted", "start"), [(0, 0), (50, 50), (51, 200), (150, 200)])
def test_a_lot_takes_a_tool_in_a_gap_only_if_it_delays_no_booked_lot(wanted, start):
    booked, other = lot("A", "M1", 100, 200, 10), lot("B", "M2", wanted, wanted + 50, 5)
    table = timetable(ONE_DIE, (booked, other))
    table.book(booked)
    assert times(table.timed(other)) == (start, start, start + 50)
    assert table.floor().held == {"die": [200]}


def test_a_step_waits_only_for_lots_that_were_handed_over():
    first, second = TWO_STEPS.routings
    plant = replace(TWO_STEPS, routings=(replace(first, wait_minutes=15), second))
    table, late = timetable(plant, STEP_BY_STEP), lot("A", "M1", 30, 130, 10)
    table.reserve(late)
    assert table.timed(STEP_BY_STEP[1]) == STEP_BY_STEP[1]
    table.hand_over(late)
    assert (table.ready(("A", 2)), table.timed(STEP_BY_STEP[1]).end) == (145, 245)


def test_a_changeover_is_brought_forward_over_a_stop():
    """Of its 30 minutes, 10 lie after the stop and 20 before it."""
    plant = replace(
        ONE_DIE,
        machines=(Machine("M2", family="a"),),
        changeovers=(Changeover("a", "b", 30),),
        downtime=(Downtime(60, 90, "M2"),),
    )
    wanted = lot("B", "M2", 100, 150, 5)
    assert times(timetable(plant, (wanted,)).timed(wanted)) == (40, 100, 150)
