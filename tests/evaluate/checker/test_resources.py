"""Changeover ranks, tools and calendars."""

from dataclasses import replace
from datetime import datetime

import pytest

from shopwright.evaluate import OpenHours, check
from shopwright.model import (
    Changeover,
    Clock,
    Downtime,
    Lot,
    Machine,
    Order,
    Plant,
    Routing,
    Shift,
    Tool,
)

RANKED = [
    Changeover("old", "p", 1, "M"),
    Changeover("old", "*", 2, "M"),
    Changeover("*", "p", 3, "M"),
    Changeover("*", "*", 4, "M"),
    Changeover("old", "p", 5),
    Changeover("old", "*", 6),
    Changeover("*", "p", 7),
    Changeover("*", "*", 8),
]
DAILY = tuple(range(7))


def lot(name, machine, setup_start, start, end):
    return Lot(name, name, name, 1, machine, "", 1, setup_start, start, end)


@pytest.mark.parametrize("first", range(8))
def test_the_highest_ranked_changeover_applies(first):
    plant = Plant(
        (Order("p", "p", 1),),
        (Routing("p", "M", 1),),
        (Machine("M", count=2, family="old"),),
        tuple(reversed(RANKED[first:])),
    )
    assert check(plant, (lot("p", "M#2", 0, 9, 10),)).measures["changeover"] == first + 1


def two_machines(routing_tools, changeover_tools, count):
    return Plant(
        (Order("p", "p", 1), Order("q", "q", 1)),
        (Routing("p", "M", 10, tools=routing_tools), Routing("q", "N", 10, tools=("T",))),
        (Machine("M", family="old"),),
        (Changeover("*", "*", 5, tools=changeover_tools),),
        (Tool("T", count),),
    )


@pytest.mark.parametrize(
    ("routing_tools", "changeover_tools", "count", "other_starts", "ok"),
    [
        (("T",), (), 1, 0, False),  # held from the changeover's start
        (("T",), (), 1, 29, False),
        (("T",), (), 1, 30, True),
        ((), ("T",), 1, 4, False),
        ((), ("T",), 1, 5, True),  # given back when the changeover is complete
        (("T",), ("T",), 2, 0, True),  # named by both, held once
        (("T", "T"), (), 2, 0, False),
        (("T",), ("T", "T"), 2, 4, False),
        (("T",), ("T", "T"), 2, 5, True),
    ],
)
def test_tools_are_counted(routing_tools, changeover_tools, count, other_starts, ok):
    plan = (lot("p", "M", 0, 20, 30), lot("q", "N", other_starts, other_starts, other_starts + 10))
    faults = check(two_machines(routing_tools, changeover_tools, count), plan).faults
    assert {(f.rule, *sorted(f.lots)) for f in faults} == (set() if ok else {("tool", "p", "q")})


def test_lots_of_no_length_run_in_the_order_in_which_they_stand():
    plant = Plant(
        (Order("p", "p", 1), Order("q", "q", 1)),
        (Routing("p", "M", 0), Routing("q", "M", 0)),
        changeovers=(Changeover("q", "p", 5),),
        downtime=(Downtime(0, 10),),
    )
    p, q = lot("p", "M", 3, 3, 3), lot("q", "M", 3, 3, 3)
    assert check(plant, (p, q)).ok
    assert [fault.rule for fault in check(plant, (q, p)).faults] == ["changeover"]
    assert [fault.rule for fault in check(plant, (p, replace(q, end=4))).faults] == ["duration"]


def on_shifts(start, *shifts):
    return Plant(
        (Order("p", "p", 1),),
        (Routing("p", "M", 600),),
        (Machine("M", calendar="c"),),
        shifts=shifts,
        clock=Clock(start, "Europe/Berlin"),
    )


@pytest.mark.parametrize(("month", "day", "hours"), [(3, 29, 7), (6, 7, 8), (10, 25, 9)])
def test_a_night_shift_follows_the_local_clock(month, day, hours):
    plant = on_shifts(datetime(2025, month, day, 21), Shift("c", DAILY, 22 * 60, 6 * 60))
    assert OpenHours(plant, 1000).windows("M", 0, 1000) == [(60, 60 + 60 * hours)]


def test_shifts_reach_in_from_the_eve_and_join_where_they_touch():
    monday = datetime(2025, 6, 2, 1)
    plant = on_shifts(monday, Shift("c", (6,), 22 * 60, 6 * 60), Shift("c", (0,), 6 * 60, 8 * 60))
    week = 7 * 1440
    assert OpenHours(plant, week).windows("M", 0, week) == [(0, 420), (week - 180, week)]


def test_work_pauses_while_its_tool_is_off_shift_and_messages_give_dates():
    plant = on_shifts(datetime(2025, 6, 2), Shift("c", DAILY, 0, 0), Shift("d", DAILY, 360, 840))
    plant = replace(plant, routings=(Routing("p", "M", 600, tools=("T",)),))
    plant = replace(plant, tools=(Tool("T", 1, "d"),))
    assert check(plant, (lot("p", "M", 360, 360, 1440 + 480),)).ok
    (fault,) = check(plant, (lot("p", "M", 360, 360, 960),)).faults
    assert "M with T is open for only 480" in fault.message and "2025-06-02 16:00" in fault.message
