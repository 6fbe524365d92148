"""A night beside the last plan. Every lot takes 10 minutes a piece, and all figures are by hand."""

from dataclasses import replace

import pytest

from shopwright.evaluate import check
from shopwright.model import Downtime, Lot, Order, Plant, Progress, Routing
from shopwright.model.budget import make_budget
from shopwright.model.deciding import decide
from shopwright.model.decisions import Decisions, Pin, Promise
from shopwright.report.night_moves import moves_section
from shopwright.solvers.repair.last_plan import LastPlan
from shopwright.solvers.repair.night import plan_night
from shopwright.solvers.repair.stability import Stability
from shopwright.solvers.shop.scheduler import to_plan
from shopwright.solvers.solve import solve
from tests.plants import HARD_LIMITS, random_plant

ONE = (Routing("a", "M1", 10),)
TWO = (*ONE, Routing("a", "M2", 10))


def order(name, pieces=10, **terms):
    return Order(name, "a", pieces, split=False, **terms)


def lot(name, start, machine="M1", step=1, pieces=10, number=1):
    where = (name, "a", step, machine, "", pieces)
    return Lot(f"{name}/{step}/{number}", *where, start, start, start + 10 * pieces)


def night(plant, last, method="auto", iterations=4000, **stability):
    budget = make_budget(iterations=iterations, workers=1)
    return plan_night(plant, method, budget, last, Stability(**stability))


def queue(result, machine="M1"):
    return "".join(each.order for each in result.plan if each.machine == machine)


A_THEN_B = (lot("A", 0), lot("B", 100))


def pair(weight):
    """A then B has the tardiness 100 + 200 x weight, and B then A 200 + 100 x weight."""
    return Plant((order("A", due=0), order("B", due=0, weight=weight)), ONE)


@pytest.mark.parametrize("method", ["auto", "search"])
@pytest.mark.parametrize(("weight", "turns"), [(1.06, "AB"), (1.07, "BA")])
def test_sequences_change_only_for_a_gain_of_two_percent(weight, turns, method):
    """6 of 312 is 1.9%, and 7 of 314 is 2.2%."""
    assert queue(night(pair(weight), A_THEN_B, method)[0]) == turns


@pytest.mark.parametrize(("weight", "forgone"), [(1.06, None), (2, 400)])
def test_a_night_says_what_its_freeze_costs(weight, forgone):
    result, moves = night(pair(weight), A_THEN_B, freeze=1440)
    assert (queue(result), moves.forgone) == ("AB", forgone)
    notes = {part.title: part for part in moves_section(result, moves).parts}
    assert ("What calm costs" in notes) == (forgone is not None)


def test_a_plan_that_was_kept_is_not_called_optimal_and_has_the_bound_of_all_plans():
    result, moves = night(pair(1.06), A_THEN_B)
    assert (result.status, result.measures["tardiness"]) == ("feasible", pytest.approx(312))
    assert result.bound <= 306 + 1e-6 and moves.moves == ()


@pytest.mark.parametrize(("price", "turns"), [(49, "BA"), (51, "AB")])
def test_each_moved_lot_costs_the_move_price(price, turns):
    """Swapping gains 100, and gives both lots another turn."""
    assert queue(night(pair(2), A_THEN_B, move_price=price)[0]) == turns


def test_the_account_says_what_moved_and_why():
    _, moves = night(pair(2), A_THEN_B)
    assert (moves.lots, moves.in_turn) == (2, 500)
    assert [(m.lot, m.follows_after, m.why, m.order_gains) for m in moves.moves] == [
        ("B/1/1", "", "Its order would have been later.", 100),
        ("A/1/1", "B/1/1", "B/1/1 goes ahead of it.", -100),
    ]


RUSH = Plant((order("A"), order("B"), order("R", due=0)), ONE, objectives=("tardiness",))


@pytest.mark.parametrize(("freeze", "turns"), [(0, "RAB"), (100, "ARB"), (101, "ABR")])
def test_new_work_moves_nothing_and_goes_behind_the_frozen_lots(freeze, turns):
    result, moves = night(RUSH, A_THEN_B, freeze=freeze)
    assert (queue(result), moves.moves) == (turns, ())


@pytest.mark.parametrize("as_promise", [False, True])
def test_a_firm_date_breaks_no_more_of_the_freeze_than_it_must(as_promise):
    plant = replace(RUSH, orders=(*RUSH.orders[:2], order("R", due=0, deadline=200)))
    if as_promise:
        plant = decide(RUSH, Decisions(promises=(Promise("R", 200),)))
    result, _ = night(plant, A_THEN_B, freeze=1440)
    assert queue(result) == "ARB" and not result.broken


def test_a_pin_holds_though_the_work_before_it_is_late():
    plant = Plant((order("A", 15), order("B"), order("C")), ONE)
    plant = decide(plant, Decisions(pins=(Pin("B", 1, "M1", 100, 10),)))
    result, _ = night(plant, (*A_THEN_B, lot("C", 200)), freeze=1440)
    assert [each.start for each in result.plan if each.order == "B"] == [100]


@pytest.mark.parametrize(("minutes", "machine"), [(60, "M1"), (1440, "M2")])
def test_only_a_stop_for_the_whole_freeze_frees_a_machines_lots(minutes, machine):
    plant = Plant((order("A", due=0),), TWO, downtime=(Downtime(0, minutes, "M1"),))
    result, moves = night(plant, (lot("A", 0),), freeze=1440)
    assert queue(result, machine) == "A"
    assert [(m.why, m.frozen) for m in moves.moves] == [("M1 is down.", True)] * (machine == "M2")


def test_a_frozen_lot_whose_pieces_are_made_again_holds_up_nobody():
    routings = (Routing("a", "M2", 10), Routing("a", "M1", 10, step=2))
    orders = (order("A", due=1000), order("B", due=100))
    plant = Plant(orders, routings, progress=(Progress("B", 1, 10),))
    result, _ = night(plant, (lot("A", 0, step=2), lot("B", 100, step=2)), freeze=1440)
    assert queue(result) == "BA"


@pytest.mark.parametrize(("late", "turns"), [(120, "AB"), (130, "BA")])
def test_a_machine_waits_two_hours_for_a_frozen_lot_and_no_longer(late, turns):
    """A's first step was to end at 100, when M1 was to take it."""
    routings = (Routing("a", "M2", 10), Routing("a", "M1", 10, step=2))
    plant = Plant(
        (order("A", due=1000), order("B", due=100)),
        routings,
        downtime=(Downtime(0, late, "M2"),),
        progress=(Progress("B", 1, 10),),
    )
    last = (lot("A", 0, "M2"), lot("A", 100, step=2), lot("B", 200, step=2))
    result, moves = night(plant, last, freeze=1440)
    assert queue(result) == turns
    idle = "It cannot start on time, and its machine would stand idle."
    assert [move.why for move in moves.moves if move.order == "A"] == [idle] * (turns == "BA")


def test_scrap_is_made_again_by_a_new_lot_which_is_not_frozen():
    routings = (*ONE, Routing("a", "M2", 10, step=2))
    progress = (Progress("A", 1, 10), Progress("A", 2, 8, scrap=2))
    plant = Plant((order("A", due=0), order("B")), routings, progress=progress)
    last = (lot("A", -200), lot("A", -100, "M2", 2), lot("B", 0), lot("B", 100, "M2", 2))
    result, _ = night(plant, last, freeze=50)
    assert [each.lot for each in result.plan if each.machine == "M1"] == ["B/1/1", "A/1/2"]


def test_a_lot_under_way_goes_first_and_keeps_its_name():
    under_way = Progress("B", 1, 4, machine="M1")
    plant = Plant((order("A", due=0), order("B")), ONE, progress=(under_way,))
    result, _ = night(plant, (lot("A", 0), lot("B", 100, number=7)), freeze=1440)
    assert [(each.lot, each.end) for each in result.plan] == [("B/1/7", 60), ("A/1/1", 160)]


def test_what_is_left_of_a_split_order_keeps_its_name():
    plant = Plant((Order("A", "a", 20, done=10),), TWO)
    result, _ = night(plant, (lot("A", -100), lot("A", 0, "M2", number=2)), freeze=1440)
    assert [(each.lot, each.machine) for each in result.plan] == [("A/1/2", "M2")]


def test_a_night_under_chance_keeps_the_freeze_and_gives_an_expectation():
    plant = replace(RUSH, routings=(replace(ONE[0], spread=0.1),), hedge=True)
    result, _ = night(plant, A_THEN_B, freeze=100)
    assert queue(result) == "ARB" and result.figure == pytest.approx(200, rel=0.02)


@pytest.mark.parametrize("seed", range(12))
def test_any_plant_that_is_wholly_frozen_keeps_every_lot_where_it_was(seed):
    plant = random_plant(seed, without=HARD_LIMITS)
    last = solve(plant, method="edd").plan
    result, moves = night(plant, last, freeze=1e7)
    assert moves.moves == ()
    assert {(o.lot, o.machine) for o in result.plan} >= {(o.lot, o.machine) for o in last}


LONG = tuple(lot(f"O{number}", 10 * number, pieces=1) for number in range(100))
"""Of `rising`. Its tardiness is the sum of 10 x (n + 1) x (1 + n / 100), which is 83,830."""


def rising(new=0, routings=ONE):
    orders = (order(f"O{n}", 1, due=0, weight=1 + n / 100) for n in range(100))
    return Plant((*orders, *(order(f"N{n}", 1) for n in range(new))), routings)


def test_a_calm_night_moves_few_lots_of_a_long_plan_and_a_disturbed_one_any():
    slow = (*ONE, Routing("a", "M2", 25))  # Sharing the work gains less than half.
    result, moves = night(rising(routings=slow), LONG, "search", 20_000)
    assert len(moves.moves) <= 12 and result.measures["tardiness"] < 0.98 * 83_830
    assert len(night(rising(8, slow), LONG, "search")[1].moves) > 16


def test_a_calm_night_moves_many_lots_to_halve_the_objective():
    result, _ = night(rising(routings=(*ONE, Routing("a", "M2", 1))), LONG, "search")
    assert queue(result, "M2").count("O") > 50


def test_an_order_that_would_miss_its_deadline_is_tried_further_forward_as_a_whole():
    """O59 ends at 610. Five places further forward it ends at 560, and nobody waits for it."""
    orders = [order(f"O{n}", 1, deadline=560 if n == 59 else None) for n in range(60)]
    plant = Plant(tuple(orders), (*ONE, Routing("a", "M2", 10, step=2)))
    last = (*LONG[:60], *(lot(o.order, o.end, "M2", 2, 1) for o in LONG[:60]))
    old = LastPlan(plant, last, last, 0.0, make_budget(iterations=1, workers=1))
    problem = old.problem(1.0)
    plans = [to_plan(problem, each) for each in old.hastened(problem, old.schedule(problem, last))]
    verdicts = (check(plant, plan) for plan in plans)
    assert min(each.measures["makespan"] for each in verdicts if each.ok) == 610


@pytest.mark.parametrize("done", [Progress("A", 1, 10), Progress("A", 1, 5, "M1")])
def test_a_pin_whose_lot_has_ended_or_begun_is_left_behind(done):
    """C would go before B, but both are frozen."""
    plant = Plant((order("A"), order("B"), order("C", due=0)), ONE, progress=(done,))
    plant = decide(plant, Decisions(pins=(Pin("A", 1, "M1", -100, 10),)))
    result, _ = night(plant, (lot("A", -100), lot("B", 0), lot("C", 100)), freeze=1440)
    free = 100 - 10 * done.done
    assert [(o.order, o.start) for o in result.plan[-2:]] == [("B", free), ("C", free + 100)]
