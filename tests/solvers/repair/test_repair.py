from dataclasses import replace
from random import Random

import pytest

from shopwright.evaluate.checker.repairs import check_repair
from shopwright.model import BadInput, Changeover, Infeasible, Machine, Order, Routing, Tool
from shopwright.model.events import Contradiction, Event
from shopwright.solvers.solve import solve
from tests.plants import HARD_LIMITS, random_plant
from tests.solvers.repair.days import (
    IN_TURN,
    STEP_BY_STEP,
    TWO_MACHINES,
    TWO_STEPS,
    lot,
    mishaps,
    places,
    repaired,
)

BREAKDOWN = Event(40, "down", "M1", until=100)
"""A then ends at 160. Behind it B would end at 210, and on M2 it ends at 140."""


def test_a_caught_lot_resumes_and_the_next_goes_round_the_breakdown():
    result = repaired(TWO_MACHINES, IN_TURN, 40, BREAKDOWN)
    assert places(result) == {"A/1/1": ("M1", 0, 160), "B/1/1": ("M2", 40, 140)}
    assert (result.measures["tardiness"], result.pushed_back["tardiness"]) == (60, 120)
    assert {move.lot: move.change for move in result.moves} == {"A/1/1": "longer", "B/1/1": "moved"}
    assert (result.status, result.bound) == ("optimal", 60)


def test_work_that_may_not_pause_resumes_too():
    rows = tuple(replace(row, pausable=False) for row in TWO_MACHINES.routings)
    result = repaired(replace(TWO_MACHINES, routings=rows), IN_TURN, 40, BREAKDOWN)
    assert places(result)["A/1/1"] == ("M1", 0, 160)


def test_a_lot_planned_during_a_breakdown_has_not_begun():
    result = repaired(TWO_MACHINES, IN_TURN, 110, Event(100, "down", "M1", until=400))
    assert places(result)["B/1/1"] == ("M2", 110, 210)


def test_fewer_moves_break_ties():
    """B could start sooner, which gains no tardiness."""
    plant, done = replace(TWO_MACHINES, objectives=("tardiness",)), Event(70, "done", order="A")
    assert places(repaired(plant, IN_TURN, 70, done))["B/1/1"] == ("M1", 100, 150)
    assert places(repaired(TWO_MACHINES, IN_TURN, 70, done))["B/1/1"] == ("M1", 70, 120)


@pytest.mark.parametrize(("price", "start"), [(29, 70), (31, 100)])
def test_a_move_is_made_only_if_it_gains_its_price(price, start):
    plant = replace(TWO_MACHINES, objectives=("makespan",))
    result = repaired(plant, IN_TURN, 70, Event(70, "done", order="A"), move_price=price)
    assert places(result)["B/1/1"][1] == start


@pytest.mark.parametrize(("freeze", "place"), [(61, ("M1", 160, 210)), (60, ("M2", 40, 140))])
def test_a_frozen_lot_keeps_its_machine_and_turn(freeze, place):
    assert places(repaired(TWO_MACHINES, IN_TURN, 40, BREAKDOWN, freeze=freeze))["B/1/1"] == place


def test_a_rush_order_goes_first_unless_a_pin_is_in_its_way():
    rush = Order("R", "a", 2, due=120, weight=10, split=False)
    plant = replace(TWO_MACHINES, orders=(*TWO_MACHINES.orders, rush))
    assert places(repaired(plant, IN_TURN, 60))["R/1/1"] == ("M1", 100, 120)
    pinned = places(repaired(plant, IN_TURN, 60, Event(60, "pin", order="B")))
    assert (pinned["B/1/1"], pinned["R/1/1"]) == (("M1", 100, 150), ("M1", 150, 170))


def test_a_pin_can_move_a_lot_and_one_that_cannot_hold_is_named():
    pin = Event(40, "pin", "M2", lot="B/1/1", until=55)
    assert places(repaired(TWO_MACHINES, IN_TURN, 40, pin))["B/1/1"] == ("M2", 55, 155)
    with pytest.raises(Infeasible, match="pins lot B/1/1 to M1 at minute 100"):
        repaired(TWO_MACHINES, IN_TURN, 40, BREAKDOWN, Event(40, "pin", order="B"))


def test_a_cancelled_order_keeps_only_what_has_begun():
    result = repaired(TWO_STEPS, STEP_BY_STEP, 50, Event(50, "cancel", order="A"))
    assert places(result) == {"A/1/1": ("M1", 0, 100)}
    assert result.measures["value"] == 0


def test_progress_moves_the_end_and_a_late_start_all_that_follows():
    slow = repaired(TWO_STEPS, STEP_BY_STEP, 60, Event(60, "progress", lot="A/1/1", quantity=3))
    assert places(slow) == {"A/1/1": ("M1", 0, 130), "A/2/1": ("M2", 130, 230)}
    late = repaired(TWO_STEPS, STEP_BY_STEP, 150, Event(20, "start", order="A", step=1))
    assert places(late) == {"A/1/1": ("M1", 20, 120), "A/2/1": ("M2", 120, 220)}


def test_scrap_is_made_again_from_the_first_step_and_earns_once():
    scrap = Event(150, "scrap", lot="A/2/1", quantity=2)
    result = repaired(TWO_STEPS, STEP_BY_STEP, 150, scrap)
    assert (places(result)["A/1/2"], places(result)["A/2/2"]) == (
        ("M1", 150, 170),
        ("M2", 200, 220),
    )
    assert result.measures["value"] == pytest.approx(20)
    assert repaired(TWO_STEPS, result.plan, 160, scrap).moves == ()


def test_a_changeover_under_way_is_not_lost():
    plant = replace(TWO_MACHINES, changeovers=(Changeover("a", "b", 30),), objectives=("makespan",))
    plan = (IN_TURN[0], lot("B", "M1", 130, 180, 5, setup=100))
    result = repaired(plant, plan, 120, Event(90, "done", order="A"))
    assert places(result)["B/1/1"] == ("M1", 130, 180)


def test_a_running_lot_keeps_its_tool_and_its_family_stays_mounted():
    rows = (Routing("a", "M1", 10, tools=("die",)), Routing("b", "M2", 10, tools=("die",)))
    plant = replace(TWO_MACHINES, routings=rows, tools=(Tool("die", 1),))
    plan = (IN_TURN[0], lot("B", "M2", 100, 150, 5))
    assert places(repaired(plant, plan, 40, BREAKDOWN))["B/1/1"] == ("M2", 160, 210)
    twins = replace(
        TWO_MACHINES,
        routings=TWO_MACHINES.routings[:2],
        machines=(Machine("M1", 2, family="b"),),
        changeovers=(Changeover("*", "*", 30),),
    )
    plan = (lot("A", "M1#1", 30, 130, 10, setup=0), lot("B", "M1#2", 100, 150, 5))
    result = repaired(twins, plan, 90, Event(90, "down", "M1#2", until=900))
    assert places(result)["B/1/1"] == ("M1#1", 160, 210)


def test_late_repeated_and_unordered_events_give_one_result():
    events = [Event(40, "down", "M1"), Event(100, "up", "M1"), Event(0, "start", order="A")]
    messy = [*events[::-1], *events, Event(0, "start", "M1", lot="A/1/1"), Event(50, "down", "M1")]
    plans = [repaired(TWO_MACHINES, IN_TURN, 100, *each).plan for each in (events, messy)]
    assert plans[0] == plans[1] and plans[0][0].end == 160


@pytest.mark.parametrize(
    ("events", "told"),
    [
        ([Event(5, "up", "M1")], "was not down"),
        ([BREAKDOWN, replace(BREAKDOWN, until=90)], "two ends"),
        ([Event(5, "start", order="A"), Event(9, "start", order="A")], "starts twice"),
        ([Event(5, "done", order="A"), Event(9, "start", order="A")], "before it starts"),
        ([BREAKDOWN, Event(50, "start", order="B")], "while M1 is down"),
        ([Event(5, "start", order="A"), Event(9, "start", order="B")], "before half"),
        ([Event(5, "progress", order="A", quantity=11)], "more than lot A/1/1 has"),
        ([Event(t, "progress", order="A", quantity=9 - t) for t in (1, 2)], "fewer pieces"),
        ([Event(5, "start", "M2", order="A")], "no routing"),
        ([Event(5, "down", "M11")], "Did you mean 'M1'"),
        ([Event(5, "done", lot="A/9/9")], "has no lot"),
        ([Event(70, "done", order="A")], "after --now"),
    ],
)
def test_contradictions_are_named(events, told):
    with pytest.raises(Contradiction, match=told):
        repaired(TWO_MACHINES, IN_TURN, 60, *events)


def test_limits_and_tables_that_the_past_breaks_are_refused():
    first, second = TWO_MACHINES.orders
    strict = replace(TWO_MACHINES, orders=(replace(first, deadline=120), second))
    with pytest.raises(Infeasible, match="deadline of order A"):
        repaired(strict, IN_TURN, 40, BREAKDOWN)
    with pytest.raises(BadInput, match="do not fit the tables"):
        repaired(replace(TWO_MACHINES, orders=(replace(first, done=4), second)), IN_TURN, 40)


def test_induction_serves_the_heavier_order_first():
    orders = (
        Order("A", "b", 5, due=50, split=False),
        Order("B", "b", 5, due=50, weight=3, split=False),
    )
    plant = replace(TWO_MACHINES, orders=orders, routings=TWO_MACHINES.routings[:2])
    plan = (replace(lot("A", "M1", 0, 50, 5), product="b"), lot("B", "M1", 50, 100, 5))
    result = repaired(plant, plan, 0, Event(0, "down", "M1", until=10), method="induction")
    assert places(result) == {"B/1/1": ("M1", 10, 60), "A/1/1": ("M1", 60, 110)}


@pytest.mark.parametrize("seed", range(25))
def test_any_day_can_be_repaired_twice_and_a_quiet_one_is_left_as_good(seed):
    random, plant = Random(seed), random_plant(seed, without=HARD_LIMITS)
    first = solve(plant, method="atc")
    plan, events, span = first.plan, [], first.measures["makespan"] / 6
    quiet = repaired(plant, plan, span, iterations=100)
    assert {each for each in plan if each.start < span} <= set(quiet.plan)
    assert quiet.measures[plant.objectives[0]] <= first.measures[plant.objectives[0]] + 1e-6
    for since in (span, 2 * span):
        told = {event.lot for event in events if event.lot}
        events += [
            e for e in mishaps(random, plant, plan, since, since + span) if e.lot not in told
        ]
        plan = repaired(plant, plan, since + span, *events, iterations=100).plan
        assert check_repair(plant, plan, events).faults == ()


def test_a_last_count_made_during_a_stop_ends_the_lot_where_the_stop_began():
    stop, count = Event(90, "down", "M1", until=120), Event(95, "progress", order="A", quantity=10)
    assert places(repaired(TWO_MACHINES, IN_TURN, 96, stop, count))["A/1/1"] == ("M1", 0, 90)
