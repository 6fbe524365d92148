"""Ten pieces of a minute each, as lots of four and six."""

from dataclasses import replace

import pytest

from shopwright import check, solve
from shopwright.model import CurvePoint, Downtime, Found, Lot, Order, Plant, Routing, named
from shopwright.solvers.shop import portfolio as auto
from shopwright.solvers.shop.merging import merged

STOP = (Downtime(4, 9, "M"),)


def plant_of(downtime=(), **routing):
    routings = (Routing("A", "M", 1, kw=60, **routing),)
    return Plant((Order("a", "A", 10),), routings, downtime=downtime, objectives=("makespan",))


def two_lots(first_end, second_start, second_end):
    times = ((4, 0, 0, first_end), (6, second_start, second_start, second_end))
    return named(Lot("", "a", "A", 1, "M", "", *each) for each in times)


@pytest.mark.parametrize(
    ("plant", "times", "lots"),
    [
        (plant_of(), (4, 4, 10), [(10, 0, 10)]),
        (plant_of(minutes_fixed=2), (6, 6, 14), [(10, 0, 12)]),
        (plant_of(STOP), (4, 9, 15), [(10, 0, 15)]),
        (plant_of(STOP, pausable=False), (4, 9, 15), [(4, 0, 4), (6, 9, 15)]),
        (plant_of(), (4, 5, 11), [(4, 0, 4), (6, 5, 11)]),
    ],
    ids=["plain", "set up once", "over a stop", "may not pause", "a wait between"],
)
def test_lots_that_run_back_to_back_become_one(plant, times, lots):
    plan = merged(plant, Found(two_lots(*times))).plan
    assert [(lot.quantity, lot.start, lot.end) for lot in plan] == lots
    assert check(plant, plan).ok


def test_three_lots_become_one_though_two_of_them_already_save_time():
    times = ((4, 0, 0, 6), (3, 6, 6, 11), (3, 11, 11, 16))
    plan = named(Lot("", "a", "A", 1, "M", "", *each) for each in times)
    [lot] = merged(plant_of(minutes_fixed=2), Found(plan)).plan
    assert (lot.quantity, lot.end, lot.kwh) == (10, 12, 12)


def test_lots_stay_apart_where_an_earlier_end_is_worth_less():
    rising = (CurvePoint("a", 0, 0), CurvePoint("a", 14, 1))
    plant = replace(plant_of(minutes_fixed=2, value=1), curves=rising, objectives=("value",))
    assert len(merged(plant, Found(two_lots(6, 6, 14))).plan) == 2


def test_auto_merges_under_either_limit(monkeypatch):
    monkeypatch.setattr(auto, "solve", lambda *_: Found(two_lots(4, 9, 15)))
    assert len(solve(plant_of(STOP)).plan) == 1
    assert len(solve(plant_of(STOP), iterations=1).plan) == 1
