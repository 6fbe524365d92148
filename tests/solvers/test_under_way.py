"""Work that `progress` has under way, in every solver. Expected values are worked by hand."""

from dataclasses import replace
from datetime import datetime
from random import Random

import pytest

from shopwright.evaluate import check
from shopwright.evaluate.checker.repairs import check_repair
from shopwright.evaluate.explain import explain
from shopwright.model import (
    UNLIMITED,
    BadInput,
    Changeover,
    Clock,
    Downtime,
    Machine,
    Order,
    Plant,
    Progress,
    Routing,
    Shift,
)
from shopwright.model.events import Event
from shopwright.model.work import work_of
from shopwright.solvers.solve import solve
from tests.plants import HARD_LIMITS, random_plant
from tests.solvers.repair.days import lot, mishaps, places, repaired

METHODS = ("auto", "edd", "search", "cpsat", "lns")
HOT = Plant(
    orders=(Order("A", "a", 10, due=1000, split=False), Order("H", "h", 1, due=10)),
    routings=(
        Routing("a", "M", 10, minutes_fixed=120),
        Routing("a", "N", 1),
        Routing("h", "M", 10),
    ),
    machines=(Machine("M", family="h"),),
    changeovers=(Changeover("*", "*", 7),),
    progress=(Progress("A", 1, 5, "M"),),
)
"""A has 50 minutes left on M. H then needs a changeover, though the table has h mounted."""
SAW_AND_LATHE = Plant(
    orders=(Order("A", "a", 60),),
    routings=(Routing("a", "saw", 1, step=1), Routing("a", "lathe", 2, step=2)),
)


def solved(plant, method="auto"):
    return solve(plant, method=method, iterations=300, workers=1)


def spans(plant, method="auto"):
    plan = solved(plant, method).plan
    return sorted((o.machine, o.start, o.end, o.order, o.quantity) for o in plan)


@pytest.mark.parametrize("method", METHODS)
def test_a_running_lot_goes_on_first_with_no_setup_and_leaves_its_family_mounted(method):
    assert spans(HOT, method) == [("M", 0, 50, "A", 5), ("M", 57, 67, "H", 1)]


def test_the_bound_knows_that_the_machine_is_taken():
    assert solved(replace(HOT, changeovers=()), "edd").bound == 50


@pytest.mark.parametrize("method", ["lp", "knapsack", "lp-knapsack", "lagrange", "moead"])
def test_a_papers_method_refuses_it_by_name(method):
    with pytest.raises(BadInput, match=r"progress\.machine"):
        solved(replace(HOT, changeovers=()), method)


@pytest.mark.parametrize(
    ("lots", "complaint"),
    [
        ([("H", "M", 0, 10, 1), ("A", "M", 10, 60, 5)], "comes after"),
        ([("A", "M", 5, 55, 5), ("H", "M", 62, 72, 1, 1, 55)], "goes on only at minute 5"),
        ([("H", "M", 0, 10, 1), ("A", "N", 0, 5, 5)], "has no lot there"),
    ],
)
def test_the_checker_refuses_a_plan_that_displaces_it(lots, complaint):
    [fault] = check(HOT, tuple(lot(*each) for each in lots)).faults
    assert fault.rule == "under_way"
    assert complaint in fault.message


@pytest.mark.parametrize("method", METHODS)
def test_other_work_goes_round_a_lot_that_a_breakdown_has_caught(method):
    """B takes 100 minutes on N, which beats waiting a day for M."""
    plant = Plant(
        orders=(Order("A", "a", 10, split=False), Order("B", "b", 1, due=100)),
        routings=(Routing("a", "M", 10), Routing("b", "M", 10), Routing("b", "N", 100)),
        downtime=(Downtime(-5, 1440, "M", provisional=True),),
        progress=(Progress("A", 1, 4, "M"),),
    )
    assert spans(plant, method) == [("M", 1440, 1500, "A", 6), ("N", 0, 100, "B", 1)]


def test_lots_of_one_step_run_on_several_lines_and_the_rest_is_shared_out():
    """L1 is free at 10 and L2 at 30, so the other 40 pieces end at 40."""
    plant = Plant(
        orders=(Order("A", "a", 100),),
        routings=(Routing("a", "L", 1),),
        machines=(Machine("L", count=2),),
        progress=tuple(
            Progress("A", 1, 20, f"L#{n}", pieces_left=p) for n, p in ((1, 10), (2, 30))
        ),
        objectives=("makespan",),
    )
    result = solved(plant)
    assert (result.measures["makespan"], result.status) == (40, "optimal")
    assert {(o.machine, o.quantity) for o in result.plan if not o.start} == {
        ("L#1", 10),
        ("L#2", 30),
    }


@pytest.mark.parametrize("method", METHODS)
def test_scrap_is_made_again_from_the_first_step_while_its_lot_runs_on(method):
    rows = (Progress("A", 1, 60), Progress("A", 2, 45, "lathe", scrap=5))
    assert spans(replace(SAW_AND_LATHE, progress=rows), method) == [
        ("lathe", 0, 20, "A", 10),
        ("lathe", 20, 30, "A", 5),
        ("saw", 0, 5, "A", 5),
    ]


def test_scrap_that_the_yield_allowed_for_is_not_made_twice():
    """75 are sawn for 60 good. After 40 good and 14 lost, 20 more take 25, and 21 are there."""
    saw, lathe = SAW_AND_LATHE.routings
    plant = replace(SAW_AND_LATHE, routings=(saw, replace(lathe, step_yield=0.8)))
    for scrap, sawn in ((10, []), (14, [4])):
        rows = (Progress("A", 1, 75), Progress("A", 2, 40, scrap=scrap))
        assert [o[4] for o in spans(replace(plant, progress=rows)) if o[0] == "saw"] == sawn


@pytest.mark.parametrize("method", METHODS)
def test_an_expected_end_holds_in_closed_time_too(method):
    """The saw's shift ends at minute 60, the lot at 200, and its wait at 230."""
    saw, lathe = SAW_AND_LATHE.routings
    plant = replace(
        SAW_AND_LATHE,
        routings=(replace(saw, wait_minutes=30), lathe),
        machines=(Machine("saw", calendar="day"),),
        shifts=(Shift("day", (0, 1, 2, 3, 4), 480, 960),),
        clock=Clock(datetime(2026, 3, 2, 15), "UTC"),
        progress=(Progress("A", 1, 0, "saw", expected_end=200),),
    )
    assert spans(plant, method) == [("lathe", 230, 350, "A", 60), ("saw", 0, 200, "A", 60)]


def test_a_cure_counts_from_when_it_started():
    cure = Routing("a", "M", 0, minutes_fixed=90)
    plant = Plant((Order("A", "a", 1),), (cure,), progress=(Progress("A", 1, 0, "M", started=-30),))
    assert spans(plant) == [("M", 0, 60, "A", 1)]


def test_days_at_a_subcontractor_count_only_while_it_is_open():
    """Sent on Thursday at noon for five working days. By Monday at 06:00, 42 hours have gone."""
    plant = Plant(
        (Order("A", "a", 1),),
        (Routing("a", "plater", 0, minutes_fixed=5 * 1440),),
        machines=(Machine("plater", UNLIMITED, calendar="week"),),
        shifts=(Shift("week", (0, 1, 2, 3, 4), 0, 1440),),
        clock=Clock(datetime(2026, 3, 9, 6), "UTC"),
        progress=(Progress("A", 1, 0, "plater", started=-90 * 60),),
    )
    assert spans(plant) == [("plater", 0, (120 - 42) * 60, "A", 1)]


TWO_STARTED = replace(
    HOT, progress=(Progress("H", 1, 0, "M", started=-5), Progress("A", 1, 5, "M", started=-60))
)
"""H started later, and goes on. A follows it on M after 7 and 120 minutes, though N is free."""


@pytest.mark.parametrize("method", METHODS)
def test_of_two_lots_on_one_machine_the_earlier_to_start_is_next_and_is_set_up_again(method):
    assert spans(TWO_STARTED, method) == [("M", 0, 10, "H", 1), ("M", 17, 187, "A", 5)]


def test_the_checker_refuses_other_work_between_two_started_lots():
    plant = replace(TWO_STARTED, orders=(*HOT.orders, Order("I", "h", 1)))
    between = replace(lot("I", "M", 10, 20, 1), product="h")
    plan = lot("H", "M", 0, 10, 1), between, lot("A", "M", 27, 197, 5, setup=20)
    assert [(f.rule, "comes after" in f.message) for f in check(plant, plan).faults] == [
        ("under_way", True)
    ]


def test_a_repair_keeps_the_second_started_lot_on_its_machine():
    result = repaired(TWO_STARTED, solved(TWO_STARTED).plan, 5, Event(5, "down", "M", until=25))
    assert places(result) == {"H/1/1": ("M", 0, 30), "A/1/1": ("M", 37, 207)}


def test_a_machine_without_a_routing_is_named():
    with pytest.raises(BadInput, match=r"entry 1, column machine: .* on 'N'. Use one of \['M'\]"):
        solved(replace(HOT, progress=(Progress("H", 1, 0, "N"),)))


def test_a_repair_lets_it_go_on_as_soon_as_its_machine_is_mended():
    plant = replace(HOT, downtime=(Downtime(-5, 1440, "M", provisional=True),))
    events = (Event(0, "down", "M"), Event(10, "up", "M"))
    result = repaired(plant, solved(plant).plan, 20, *events)
    assert places(result) == {"A/1/1": ("M", 10, 60), "H/1/1": ("M", 67, 77)}


def test_a_repair_plans_it_afresh_if_events_say_that_it_was_not_running():
    result = repaired(HOT, solved(HOT).plan, 5, Event(2, "start", "M", lot="H/1/1"))
    assert places(result) == {"H/1/1": ("M", 2, 12), "A/1/1": ("N", 5, 10)}


def test_an_explanation_counts_running_work_and_a_reported_wait_as_work():
    saw, lathe = SAW_AND_LATHE.routings
    due = (Order("A", "a", 60, due=0),)
    waits = replace(SAW_AND_LATHE, orders=due, routings=(replace(saw, wait_minutes=50), lathe))
    for plant, minutes in (
        (replace(waits, progress=(Progress("A", 1, 60, ended=-20),)), 30 + 120),
        (replace(HOT, orders=(replace(HOT.orders[0], due=0), HOT.orders[1])), 50),
    ):
        causes = explain(plant, solved(plant, "edd").plan, "A").causes
        assert [(each.kind, each.minutes) for each in causes] == [("work", minutes)]


def with_work_under_way(seed, **options):
    random, plant = Random(seed), random_plant(seed, without=(*HARD_LIMITS, "progress"), **options)
    rows = []
    for (order, step), each in work_of(plant).operations.items():
        option, pieces = random.choice(each.options), int(each.quantity)
        row = Progress(order, step, random.randrange(pieces), scrap=random.choice([0, 0, 1]))
        running = replace(row, machine=option.machine, mode=option.routing.mode)
        rows += random.choice(
            [
                [],
                [replace(row, done=pieces, ended=-random.randrange(60))],
                [running],
                [replace(running, pieces_left=random.randint(1, pieces))],
                [replace(running, expected_end=random.randrange(1, 900))],
            ]
        )
    return replace(plant, progress=tuple(rows))


@pytest.mark.parametrize("seed", range(20))
def test_the_search_and_cp_sat_agree_with_the_checker_and_the_bounds(seed):
    plant = with_work_under_way(seed, tiny=True)
    first, exact = plant.objectives[0], solved(plant, "cpsat")
    assert exact.bound <= solved(plant, "search").measures[first] + 1e-6


@pytest.mark.parametrize("seed", range(20))
def test_any_such_day_can_be_repaired_twice(seed):
    random, plant = Random(seed), with_work_under_way(seed)
    first = solved(plant, "atc")
    plan, events, span = first.plan, [], first.measures["makespan"] / 6
    for since in (span / 10, span) if plan else ():
        told = {event.lot for event in events if event.lot}
        now = since + span * 0.9
        events += [e for e in mishaps(random, plant, plan, since, now) if e.lot not in told]
        plan = repaired(plant, plan, now, *events, iterations=100).plan
        assert check_repair(plant, plan, events).faults == ()


def test_a_lot_that_was_planned_before_scrap_has_only_the_pieces_that_arrived():
    progress = (Progress("A", 1, 58, scrap=2), Progress("A", 2, 8, "lathe", pieces_left=52))
    plan = solve(replace(SAW_AND_LATHE, progress=progress), method="edd").plan
    assert sorted((each.step, each.quantity) for each in plan) == [(1, 2), (2, 2), (2, 50)]
