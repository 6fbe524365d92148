"""Load by period. Machines work from 06:00 to 14:00, Monday to Friday, unless a test says not."""

from dataclasses import replace
from datetime import datetime

import pytest

from shopwright import check, solve
from shopwright.evaluate.capacity import Capacity
from shopwright.model import (
    UNLIMITED,
    Changeover,
    Clock,
    Downtime,
    Machine,
    Operator,
    Order,
    Plant,
    Progress,
    Routing,
    Shift,
    Stint,
)
from shopwright.report.capacity import load_rows, shortfalls
from tests.evaluate.explain.test_lateness import lot
from tests.plants import HARD_LIMITS, random_plant

HOUR, DAY = 60, 1440
SUNDAY_NIGHT = 7 * DAY - 6 * HOUR
SHOP = Plant(
    (),
    (Routing("a", "M", HOUR),),
    (Machine("M", calendar="days"), Machine("N", calendar="days")),
    shifts=(Shift("days", (0, 1, 2, 3, 4), 6 * HOUR, 14 * HOUR),),
    clock=Clock(datetime(2026, 1, 5, 6)),
)


def column(plant, name, plan=None, by="week"):
    found = {}
    for row in load_rows(Capacity(plant, plan, by)):
        found.setdefault(row["resource"], []).append(row[f"{name}_hours"])
    return found


def test_work_counts_where_it_is_due_and_is_short_only_if_it_cannot_be_done_earlier():
    orders = (
        Order("overdue", "a", 4, due=-DAY),
        Order("midnight", "a", 6, due=SUNDAY_NIGHT),
        Order("next", "a", 70, done=10, due=8 * DAY),
        Order("undated", "a", 3),
    )
    plant = replace(SHOP, orders=orders)
    assert [each.name for each in Capacity(plant).periods] == [
        "2026-01-05",
        "2026-01-12",
        "undated",
    ]
    assert column(plant, "needed")["M"] == [10, 60, 3]
    assert column(plant, "open")["M"] == [40, 40, 0]
    assert shortfalls(Capacity(plant)) == []
    stopped = replace(plant, downtime=(Downtime(0, 2 * DAY, "M"),))
    assert shortfalls(Capacity(stopped)) == ["M is 6 h short by the end of the week of 12 Jan."]


def test_work_with_a_choice_goes_where_there_is_room():
    machines = tuple(replace(row, work_centre="C") for row in SHOP.machines)
    orders = Order("B", "b", 30, due=DAY), Order("A", "a", 20, due=DAY)
    routings = *SHOP.routings, Routing("b", "C", HOUR)
    plant = replace(SHOP, orders=orders, routings=routings, machines=machines)
    assert column(plant, "needed") == {"C": [50], "M": [25], "N": [25]}
    assert column(plant, "open")["C"] == [80]
    assert Capacity(plant).resources[1].cells[0].needed == pytest.approx({"A": 1200, "B": 300})


def test_a_part_without_a_date_is_due_when_its_assembly_needs_it():
    orders = Order("top", "b", 16, due=7 * DAY + 8 * HOUR), Order("part", "a", 5, feeds="top")
    plant = replace(SHOP, orders=orders, routings=(*SHOP.routings, Routing("b", "N", HOUR)))
    assert column(plant, "needed") == {"M": [5, 0], "N": [0, 16]}


@pytest.mark.parametrize(("monday", "hours"), [((3, 23), 167), ((10, 19), 169)])
def test_a_week_in_which_the_clocks_change(monday, hours):
    clock = Clock(datetime(2026, *monday), "Europe/Berlin")
    plant = Plant((Order("A", "a", 200, due=8 * DAY),), SHOP.routings, clock=clock)
    plan = (lot("A", "M", 0, 200 * HOUR, 200),)
    assert column(plant, "open", plan)["M"] == [hours, 168]
    assert column(plant, "planned", plan)["M"] == [hours, 200 - hours]
    assert column(plant, "open", by="day")["M"][5:8] == [24, hours - 144, 24]


def test_skills_changeovers_and_nights_in_a_plan():
    plant = replace(
        SHOP,
        orders=(Order("A", "a", 10, due=DAY),),
        routings=(Routing("a", "M", HOUR, operator_skill="M", operator_share=0.5),),
        machines=(Machine("M", calendar="days", family="x"),),
        changeovers=(Changeover("*", "*", HOUR, operator_skill="set"),),
        operators=(Operator("Ann", ("M", "set"), "days"),),
    )
    stints = Stint("Ann", 0, 480), Stint("Ann", DAY, DAY + 180)
    plan = (lot("A", "M", 60, DAY + 180, 10, setup=0, operators=stints),)
    assert check(plant, plan).ok
    assert column(plant, "needed", plan, "day")["M (skill)"] == [0, 5]
    assert column(plant, "planned", plan, "day") == {
        "M": [8, 3],
        "M (skill)": [3.5, 1.5],
        "set": [1, 0],
        "all operators": [4.5, 1.5],
    }


def test_an_oven_counts_a_load_once_and_a_subcontractor_not_at_all():
    routings = tuple(Routing(name, "HT", 0, minutes_fixed=4 * HOUR, family="F") for name in "ab")
    plant = Plant(
        (Order("A", "a", 2, due=DAY), Order("B", "b", 3, due=DAY), Order("C", "c", 1, due=DAY)),
        (*routings, Routing("c", "plater", DAY)),
        (Machine("HT", load_capacity=10), Machine("plater", UNLIMITED)),
    )
    plan = lot("A", "HT", 0, 240, 2, load="1"), lot("B", "HT", 0, 240, 3, load="1")
    plan += (lot("C", "plater", 0, DAY, 1),)
    assert (column(plant, "needed", plan), column(plant, "planned", plan)) == (
        {"HT": [2]},
        {"HT": [4]},
    )


def test_work_under_way_counts_with_what_is_left_and_a_far_date_is_later():
    orders = Order("A", "a", 10, due=DAY), Order("B", "a", 7, due=9000 * DAY)
    plant = replace(SHOP, orders=orders, progress=(Progress("A", 1, 4, machine="M"),))
    needed = column(plant, "needed")["M"]
    assert (needed[0], needed[-1], len(needed)) == (6, 7, 105)


def test_a_load_with_a_known_end_takes_the_open_time_until_then():
    plant = replace(
        SHOP,
        orders=(Order("A", "a", 1, due=DAY), Order("B", "b", 1, due=DAY)),
        routings=tuple(Routing(name, "M", 0, minutes_fixed=30, family="F") for name in "ab"),
        machines=(Machine("M", calendar="days", load_capacity=2),),
        progress=(
            Progress("A", 1, 0, "M", expected_end=DAY + 2 * HOUR),
            Progress("B", 1, 0, "M", expected_end=-5),
        ),
    )
    assert column(plant, "needed")["M"] == [(8 + 2) / 2]


@pytest.mark.parametrize("seed", range(12))
def test_planned_hours_are_the_checkers_and_fit_the_open_ones(seed):
    plant = random_plant(seed, without=HARD_LIMITS, objectives=("tardiness",))
    plan = solve(plant, method="edd", iterations=1, workers=1).plan
    planned, open_ = (column(plant, name, plan, "day") for name in ("planned", "open"))
    for name, own in check(plant, plan).machines.items():
        minutes = own.work_minutes + own.changeover_minutes
        assert sum(planned[name]) == pytest.approx(minutes / HOUR, abs=0.01)
        assert all(a <= b + 1e-3 for a, b in zip(planned[name], open_[name], strict=True))
