from dataclasses import replace
from datetime import datetime

from shopwright.model import Clock, Downtime, Lot, Operator, Order, Plant, Progress, Routing
from shopwright.tasks.changes import Side, compare

ROUTINGS = (Routing("P", "M1", 1.0), Routing("P", "M2", 1.0))


def side(hour, due, lots, downtime=()):
    clock = Clock(datetime(2026, 1, 5, hour))
    plant = Plant((Order("A", "P", 20, due=due),), ROUTINGS, downtime=downtime, clock=clock)
    plan = tuple(
        Lot(f"A/1/{number}", "A", "P", 1, machine, "", 10, start, start, start + 10)
        for number, (machine, start) in enumerate(lots, 1)
    )
    return Side(plant, plan, {}, {})


def test_a_later_start_and_new_lot_names_move_nothing():
    old = side(6, 600.0, [("M1", 60.0), ("M2", 60.0)], (Downtime(300.0, 360.0),))
    new = side(7, 540.0, [("M2", 0.0), ("M1", 0.0)], (Downtime(240.0, 300.0),))
    assert all(table.empty for table in compare(old, new).values())


def test_rows_of_one_order_or_period_are_told_apart_and_their_times_are_dates():
    def with_rows(hour, minutes, skills):
        it, noon = side(hour, None, []), (12 - hour) * 60.0
        rows = (
            Routing("", "M1", minutes, for_order="A", valid_until=noon),
            Routing("", "M1", 3.0, for_order="A", valid_from=noon),
            Routing("", "M1", 5.0, for_order="B"),
        )
        under_way = (Progress("A", 1, 5, "M1", expected_end=noon),)
        people = (Operator("day crew", skills),)
        it.plant = replace(it.plant, routings=rows, progress=under_way, operators=people)
        return it

    changes = compare(with_rows(6, 1.0, ("saw",)), with_rows(7, 2.0, ("saw", "mill")))
    assert changes["rates"][["for_order", "column", "before", "after"]].to_numpy().tolist() == [
        ["A", "minutes_each", 1.0, 2.0]
    ]
    assert changes["other tables"].to_numpy().tolist() == [
        ["operators", "day crew", "changed", "skills", "saw", "saw+mill"]
    ]


def test_the_same_minutes_from_a_later_start_are_other_moments():
    changes = compare(side(6, 600.0, [("M1", 0.0)]), side(7, 600.0, [("M1", 0.0), ("M2", 0.0)]))
    assert changes["orders"].to_numpy().tolist() == [
        ["A", "changed", "due", "2026-01-05T16:00:00+00:00", "2026-01-05T17:00:00+00:00"]
    ]
    assert changes["lots"][["change", "machine after"]].to_numpy().tolist() == [
        ["moved", "M1"],
        ["added", "M2"],
    ]
