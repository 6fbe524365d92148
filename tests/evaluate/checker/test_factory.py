"""The rules of a make-to-order factory, each with a plan that keeps it and plans that break it."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from shopwright.evaluate import check
from shopwright.model import (
    UNLIMITED,
    Changeover,
    Clock,
    Downtime,
    Lot,
    Machine,
    Operator,
    Order,
    Plant,
    Progress,
    Routing,
    Shift,
    Stint,
    Tool,
)

A, B = Order("A", "A", 1), Order("B", "B", 1)
MONDAY, WEEKDAYS, DAY = Clock(datetime(2026, 3, 2)), (0, 1, 2, 3, 4), 1440


def lot(order, machine, start, end, quantity=1, step=1, setup=None, load="", by=()):
    name, setup = f"{order}/{step}/{machine}/{start}", start if setup is None else setup
    stints = tuple(Stint(*each) for each in by)
    where = (order, order, step, machine, "", quantity)
    return Lot(name, *where, setup, start, end, load=load, operators=stints)


def broken(plant, *lots):
    return [fault.rule for fault in check(plant, lots).faults]


def test_an_order_with_rows_of_its_own_uses_no_others():
    own = Routing("", "mill", 0, for_order="A", minutes_total=45)
    plant = Plant((Order("A", "A", 9, done=3),), (Routing("A", "saw", 1), own))
    assert broken(plant, lot("A", "mill", 0, 30, 6)) == []
    assert broken(plant, lot("A", "saw", 0, 6, 6)) == ["routing"]


def test_a_centre_means_its_machines_at_their_speeds_unless_a_row_is_closer():
    machines = (
        Machine("new", 2, work_centre="turning"),
        Machine("old", work_centre="turning", speed_factor=0.5),
    )
    routings = Routing("A", "turning", 20, minutes_fixed=10), Routing("A", "new#2", 5)
    plant = Plant((A,), routings, machines)
    for machine, minutes in (("new#1", 30), ("new#2", 5), ("old", 60)):
        assert broken(plant, lot("A", machine, 0, minutes)) == []
    assert broken(plant, lot("A", "old", 0, 30)) == ["duration"]
    assert broken(plant, lot("A", "turning", 0, 30)) == ["machine"]
    learned = replace(plant, routings=(Routing("A", "old", 30, learned=True),))
    assert broken(learned, lot("A", "old", 0, 30)) == []


@pytest.mark.parametrize(
    ("start", "end", "rules"),
    [(99, 109, []), (100, 110, ["valid"]), (200, 205, []), (200, 210, ["duration"])],
)
def test_a_lot_follows_the_row_that_is_valid_when_it_starts(start, end, rules):
    routings = Routing("A", "M", 10, valid_until=100), Routing("A", "M", 5, valid_from=200)
    assert broken(Plant((A,), routings), lot("A", "M", start, end)) == rules


def test_a_start_in_closed_hours_keeps_no_period():
    plant = Plant((A,), (Routing("A", "M", 10, valid_until=100),), downtime=(Downtime(0, 150),))
    assert broken(plant, lot("A", "M", 50, 160)) == ["valid"]
    later = Plant((A,), (Routing("A", "M", 10, valid_from=100),))
    assert broken(later, lot("A", "M", 99, 109)) == ["valid"]


def test_steps_side_by_side_both_end_before_the_next():
    rows = ("saw", ()), ("paint", (1,)), ("sew", (1,)), ("bench", (2, 3))
    routings = (Routing("A", m, 10, n, follows=f) for n, (m, f) in enumerate(rows, 1))
    plant = Plant((A,), tuple(routings))
    saw, sew = lot("A", "saw", 0, 10), lot("A", "sew", 10, 20, step=3)
    bench = lot("A", "bench", 20, 30, step=4)
    assert broken(plant, saw, lot("A", "paint", 10, 20, step=2), sew, bench) == []
    assert broken(plant, saw, lot("A", "paint", 11, 21, step=2), sew, bench) == ["step"]


def test_a_part_is_needed_at_its_step_and_a_closed_order_holds_up_nothing():
    orders = replace(A, after=("gone",)), replace(B, feeds="A", feeds_step=2)
    routings = Routing("A", "weld", 30), Routing("A", "bench", 10, 2), Routing("B", "mill", 50)
    plant, rest = Plant(orders, routings), (lot("A", "weld", 0, 30), lot("B", "mill", 0, 50))
    assert broken(plant, *rest, lot("A", "bench", 50, 60, step=2)) == []
    assert broken(plant, *rest, lot("A", "bench", 49, 59, step=2)) == ["after"]
    first = replace(plant, orders=(A, replace(B, feeds="A")))
    assert broken(first, *rest, lot("A", "bench", 50, 60, step=2)) == ["after"]


@pytest.mark.parametrize(
    ("done", "first", "second"),
    [({}, 50, 40), ({1: 20}, 30, 40), ({2: 10}, 38, 30), ({1: 45, 2: 10}, 5, 30)],
)
def test_a_loss_is_made_up_by_the_step_before(done, first, second):
    routings = Routing("A", "M", 1), Routing("A", "N", 1, 2, step_yield=0.8)
    progress = tuple(Progress("A", *each) for each in done.items())
    plant = Plant((Order("A", "A", 40),), routings, progress=progress)
    last = lot("A", "N", 60, 60 + second, second, step=2)
    assert broken(plant, lot("A", "M", 0, first, first), last) == []
    assert broken(plant, lot("A", "M", 0, first - 1, first - 1), last) == ["quantity"]


@pytest.mark.parametrize(
    ("one", "other", "rules"), [(5, 7.5, []), (5.25, 7.25, ["pieces"]), (5, 7, ["quantity"])]
)
def test_all_lots_but_one_are_whole(one, other, rules):
    plant = Plant((Order("A", "A", 12.5),), (Routing("A", "M", 1),))
    assert broken(plant, lot("A", "M", 0, one, one), lot("A", "M", 20, 20 + other, other)) == rules


def in_tens(each, wait=0, **tables):
    first = Routing("A", "M", 1, transfer_pieces=10, wait_minutes=wait)
    return Plant((Order("A", "A", 60),), (first, Routing("A", "N", each, 2)), **tables)


@pytest.mark.parametrize(
    ("each", "wait", "start"), [(1, 0, 10), (2, 7, 17), (0.5, 0, 35), (0, 0, 60)]
)
def test_the_next_step_starts_late_enough_never_to_run_out(each, wait, start):
    for begins, rules in ((start, []), (start - 0.1, ["transfer"])):
        second = lot("A", "N", begins, begins + 60 * each, 60, step=2)
        assert broken(in_tens(each, wait), lot("A", "M", 0, 60, 60), second) == rules


def test_a_pause_of_the_step_before_starves_the_next():
    """M stops from 25 to 125, so the third ten arrive at 130. N needs them after 40."""
    plant, first = in_tens(2, downtime=(Downtime(25, 125, "M"),)), lot("A", "M", 0, 160, 60)
    assert broken(plant, first, lot("A", "N", 90, 210, 60, step=2)) == []
    assert broken(plant, first, lot("A", "N", 89, 209, 60, step=2)) == ["transfer"]


def test_pieces_that_were_done_are_there_already():
    plant = in_tens(1, progress=(Progress("A", 1, 10),))
    assert broken(plant, lot("A", "M", 0, 50, 50), lot("A", "N", 0, 60, 60, step=2)) == []
    assert broken(plant, lot("A", "M", 1, 51, 50), lot("A", "N", 0, 60, 60, step=2)) == ["transfer"]


def test_a_greatest_wait_ends_when_work_really_begins():
    routings = Routing("A", "mixer", 10, max_wait_minutes=5), Routing("A", "oven", 30, 2)
    plant = Plant((A,), routings, downtime=(Downtime(0, 100, "oven"),))
    assert broken(plant, lot("A", "mixer", 85, 95), lot("A", "oven", 100, 130, step=2)) == []
    for start in (94, 100):
        baked = lot("A", "oven", start, 130, step=2)
        assert broken(plant, lot("A", "mixer", 84, 94), baked) == ["max_wait"]


def test_an_unlimited_machine_has_no_queue_no_changeover_and_no_idling():
    plater = Machine("M", UNLIMITED, family="old", idle_kw=60)
    routings = Routing("A", "M", 10), Routing("B", "M", 10)
    plant = Plant((A, B), routings, (plater,), (Changeover("*", "*", 5),))
    assert broken(plant, lot("A", "M", 0, 10), lot("B", "M", 0, 10)) == []
    measures = check(plant, (lot("A", "M", 0, 10), lot("B", "M", 50, 60))).measures
    assert (measures["changeover"], measures["energy"]) == (0, 0)


@pytest.mark.parametrize(
    ("day", "works"), [(2, False), (5, True), (9, False), (14, True), (28, False)]
)
def test_a_rota_holds_in_every_second_week_between_its_dates(day, works):
    """From Thursday the 5th, which is day 3, until Monday the 16th, which is day 14."""
    rota = Shift("rota", tuple(range(7)), 0, 60, "", date(2026, 3, 5), date(2026, 3, 16), 2)
    machines = (Machine("M", calendar="rota"),)
    plant = Plant((A,), (Routing("A", "M", 60),), machines, shifts=(rota,), clock=MONDAY)
    assert check(plant, (lot("A", "M", day * DAY, day * DAY + 60),)).ok == works


OVEN = Plant(
    (Order("A", "A", 10), Order("B", "B", 10)),
    (
        Routing("A", "oven", 0, minutes_fixed=60, family="hot", load_each=5, kw=30),
        Routing("B", "oven", 0, minutes_fixed=80, family="hot", load_each=5, kw=15),
    ),
    (Machine("oven", family="cold", load_capacity=100),),
    (Changeover("*", "*", 20),),
)
SHARED = tuple(lot(name, "oven", 20, 100, 10, setup=0, load="1") for name in "AB")


def test_a_load_lasts_as_its_longest_lot_and_counts_once():
    verdict = check(OVEN, SHARED)
    assert verdict.ok
    assert (verdict.measures["changeover"], verdict.measures["energy"]) == (20, 40)
    assert verdict.machines["oven"].work_minutes == 80


def test_what_cannot_share_a_load():
    one, other = SHARED
    assert broken(OVEN, *(replace(each, end=80) for each in SHARED)) == ["duration"]
    assert broken(OVEN, one, replace(other, end=110)) == ["load"]
    assert "overlap" in broken(OVEN, one, replace(other, load="2"))
    for capacity, rule in ((99, "load_capacity"), (None, "overlap")):
        oven = replace(OVEN.machines[0], load_capacity=capacity)
        assert rule in broken(replace(OVEN, machines=(oven,)), *SHARED)
    warm = OVEN.routings[0], replace(OVEN.routings[1], family="warm")
    assert broken(replace(OVEN, routings=warm), *SHARED) == ["load_family"]


@pytest.mark.parametrize(
    ("fills", "rules"),
    [((400, 400, 100), []), ((450, 450), ["load_capacity"] * 2), ((300, 300, 200, 100), ["split"])],
)
def test_a_step_too_large_for_a_load_runs_in_as_many_as_it_needs(fills, rules):
    order, tank = Order("A", "A", 900, split=False, min_lot=200), Machine("M", load_capacity=400)
    plant = Plant((order,), (Routing("A", "M", 0, minutes_fixed=50),), (tank,))
    lots = (lot("A", "M", 50 * n, 50 * n + 50, pieces) for n, pieces in enumerate(fills))
    assert broken(plant, *lots) == rules


TURNING = Plant(
    (A,),
    (Routing("A", "M", 720, operator_skill="turn"),),
    shifts=(Shift("early", WEEKDAYS, 0, 480), Shift("late", WEEKDAYS, 480, 960)),
    clock=MONDAY,
    operators=(
        Operator("Ada", ("turn",), "early"),
        Operator("Bo", ("turn",), "late"),
        Operator("Cy", ("grind",)),
        Operator("crew", ("turn",), count=2),
    ),
)


@pytest.mark.parametrize(
    ("end", "stints", "rules"),
    [
        (720, [("Ada", 0, 480), ("Bo", 480, 720)], []),
        (1680, [("Ada", 0, 480), ("Ada", 1440, 1680)], []),
        (720, [("crew#2", 0, 300), ("crew#2", 300, 720)], []),
        (720, [], ["duration"]),
        (720, [("Ada", 0, 480)], ["duration"]),
        (720, [("Ada", 0, 720)], ["operator_shift"]),
        (720, [("Cy", 0, 720)], ["skill"]),
        (720, [("crew", 0, 720)], ["operator"]),
        (720, [("crew#1", 0, 800)], ["operator"]),
        (720, [("crew#1", 0, 720), ("Ada", 0, 480)], ["operator"]),
        (720, [("Ada", 0, 100), ("crew#1", 100, 720)], ["operator_leaves"]),
    ],
)
def test_work_goes_on_only_with_a_skilled_operator_who_stays(end, stints, rules):
    assert broken(TURNING, lot("A", "M", 0, end, by=stints)) == rules


def test_leave_ends_a_stint_and_a_handover_is_no_pause():
    whole = replace(TURNING.routings[0], pausable=False)
    plant = replace(TURNING, routings=(whole,), downtime=(Downtime(100, 200, "Ada"),))
    assert broken(plant, lot("A", "M", 0, 720, by=[("Ada", 0, 100), ("crew#1", 100, 720)])) == []
    paused = lot("A", "M", 0, 730, by=[("Ada", 0, 100), ("crew#1", 110, 730)])
    assert broken(plant, paused) == ["pausable"]
    through = lot("A", "M", 0, 720, by=[("Ada", 0, 480), ("Bo", 480, 720)])
    assert broken(plant, through) == ["operator_shift"]


@pytest.mark.parametrize(("share", "rules"), [(0.5, []), (0.6, ["operator_share"])])
def test_one_operator_tends_two_machines_at_half_each(share, rules):
    routings = (Routing(n, n, 60, operator_skill="turn", operator_share=share) for n in "AB")
    plant = Plant((A, B), tuple(routings), operators=(Operator("Ada", ("turn",)),))
    assert broken(plant, *(lot(n, n, 0, 60, by=[("Ada", 0, 60)]) for n in "AB")) == rules


def test_a_changeover_takes_a_whole_operator():
    plant = Plant(
        (A, B),
        (Routing("A", "M", 10), Routing("B", "N", 30, operator_skill="set", operator_share=0.1)),
        (Machine("M", family="old"),),
        (Changeover("*", "*", 20, operator_skill="set"),),
        operators=(Operator("Ada", ("set",)),),
    )
    mounted = lot("A", "M", 20, 30, setup=0, by=[("Ada", 0, 20)])
    after, during = (lot("B", "N", at, at + 30, by=[("Ada", at, at + 30)]) for at in (20, 19))
    assert broken(plant, mounted, after) == []
    assert broken(plant, mounted, during) == ["operator_share"]
    assert broken(plant, replace(mounted, operators=()), after) == ["changeover"]


def test_a_greatest_wait_before_an_oven_with_an_operator_across_a_weekend():
    """The baker leaves on Friday at 08:00, with 20 of 80 minutes to go, and is back on Monday."""
    friday, monday = 4 * DAY + 480, 7 * DAY
    bake = tuple(replace(row, step=2, operator_skill="bake") for row in OVEN.routings)
    mix = tuple(Routing(name, f"mixer {name}", 1, max_wait_minutes=5) for name in "AB")
    baker = Operator("Ada", ("bake",), "early")
    plant = Plant(
        OVEN.orders,
        mix + bake,
        OVEN.machines,
        shifts=TURNING.shifts,
        clock=MONDAY,
        operators=(baker,),
    )

    def plan(start, end, *stints):
        mixed = [lot(name, f"mixer {name}", start - 10, start, 10) for name in "AB"]
        return [*mixed, *(lot(n, "oven", start, end, 10, 2, load="1", by=stints) for n in "AB")]

    over = plan(
        friday - 60, monday + 20, ("Ada", friday - 60, friday), ("Ada", monday, monday + 20)
    )
    assert broken(plant, *over) == []
    assert (
        broken(plant, *plan(friday, monday + 80, ("Ada", monday, monday + 80))) == ["max_wait"] * 2
    )


def test_a_tool_of_a_load_and_its_changeover_is_held_once_whichever_lot_stands_first():
    rows = (Routing(n, "oven", 10, family="red", tools=("rack",) * (n == "A")) for n in "AB")
    plant = Plant(
        (A, B),
        tuple(rows),
        (Machine("oven", family="blue", load_capacity=2),),
        changeovers=(Changeover("*", "*", 5, tools=("rack",)),),
        tools=(Tool("rack", 1),),
    )
    load = [lot(name, "oven", 5, 15, setup=0, load="oven/1") for name in "AB"]
    assert broken(plant, *load) == broken(plant, *reversed(load)) == []
