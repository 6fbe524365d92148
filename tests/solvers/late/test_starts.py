"""With a buffer, work starts as late as it can while sequences stay."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime

import pytest

from shopwright import Infeasible, NoPlanFound, check, solve
from shopwright.model import (
    Changeover,
    Clock,
    Downtime,
    Found,
    Lot,
    Machine,
    Operator,
    Order,
    Plant,
    Price,
    Progress,
    Routing,
    Shift,
)
from shopwright.model.decisions import Decisions, Pin, Promise
from shopwright.model.kept import ends_of
from shopwright.model.plan import Stint
from shopwright.model.work import work_of
from shopwright.solvers.late import starts
from shopwright.solvers.solve import conclude
from tests.factory_plants import factory_plant
from tests.plants import random_plant
from tests.slot_search import TooLarge, optimum

MONDAY = Clock(datetime(2026, 3, 2), "UTC")
TWO_STEPS = (Routing("A", "M1", 40), Routing("A", "M2", 20, step=2))


@pytest.fixture(autouse=True)
def _no_second_try(monkeypatch, caplog):
    """The checker has to pass the first attempt."""
    monkeypatch.setattr(starts, "MOST_ROUNDS", 1)
    yield
    assert not [record.getMessage() for record in caplog.get_records("call")]


def late(plant, plan, buffer=0.0):
    return starts.buffered(conclude(replace(plant, buffer=buffer), "given", Found(plan))).plan


def lot(order, step, machine, start, end, quantity=1, product="A", **more):
    name = f"{order}/{step}/1"
    return Lot(name, order, product, step, machine, "", quantity, start, start, end, **more)


def times(plan):
    return {(each.order, each.step): (each.start, each.end) for each in plan}


def test_an_order_ends_its_buffer_before_it_is_due_and_the_proof_stands():
    plant = Plant((Order("o", "A", 1, due=1000),), TWO_STEPS, objectives=("tardiness",))
    result = solve(plant, buffer=100)
    assert times(result.plan) == {("o", 1): (840, 880), ("o", 2): (880, 900)}
    assert (result.status, result.measures["flow_time"]) == ("optimal", 60)


def test_a_plan_that_the_buffer_lengthens_is_not_called_optimal_on_makespan():
    plant = Plant((Order("o", "A", 1, due=1000),), TWO_STEPS, objectives=("makespan",))
    result = solve(plant, buffer=100)
    assert (result.status, result.figure, result.bound) == ("feasible", 900, 60)


def test_a_larger_buffer_pulls_the_last_plan_forward_again():
    plant = Plant((Order("o", "A", 1, due=1000),), TWO_STEPS, objectives=("tardiness",))
    last = solve(plant, buffer=100).plan
    assert solve(plant, buffer=500, warm_start=last).measures["makespan"] == 500


def test_late_undated_running_and_pinned_work_stays_and_a_promise_holds():
    orders = [Order(name, name, 1, due=1000) for name in ("running", "pinned", "promised")]
    orders += [Order("late", "late", 1, due=5), Order("undated", "undated", 1)]
    plant = Plant(
        tuple(orders),
        tuple(Routing(each.order, each.order, 10) for each in orders),
        progress=(Progress("running", 1, 0, machine="running"),),
        decisions=Decisions(
            pins=(Pin("pinned", 1, "pinned", 0.0, 1),), promises=(Promise("promised", 300.0),)
        ),
    )
    ends = ends_of(solve(plant, buffer=0, iterations=200).plan)
    assert ends == {"running": 10, "pinned": 10, "promised": 300, "late": 10, "undated": 10}


def test_the_changeover_goes_along_and_both_keep_out_of_downtime():
    plant = Plant(
        (Order("a", "A", 1, due=1000), Order("b", "B", 1, due=1000)),
        (Routing("A", "M", 30, pausable=False), Routing("B", "M", 50)),
        changeovers=(Changeover("*", "*", 20),),
        downtime=(Downtime(960, 990, "M"), Downtime(860, 880, "M")),
    )
    plan = lot("a", 1, "M", 0, 30), replace(lot("b", 1, "M", 50, 100, product="B"), setup_start=30)
    assert [(o.setup_start, o.start, o.end) for o in late(plant, plan)] == [
        (830, 830, 860),
        (900, 920, 1000),
    ]


def test_a_step_stays_within_the_greatest_wait_of_one_that_cannot_follow_it():
    routings = replace(TWO_STEPS[0], max_wait_minutes=15), TWO_STEPS[1]
    plant = Plant((Order("o", "A", 1, due=1000),), routings, downtime=(Downtime(500, 2000, "M1"),))
    plan = lot("o", 1, "M1", 0, 40), lot("o", 2, "M2", 40, 60)
    assert times(late(plant, plan)) == {("o", 1): (460, 500), ("o", 2): (515, 535)}


def test_overlapping_steps_still_overlap():
    routings = Routing("A", "M1", 1, transfer_pieces=10), Routing("A", "M2", 2, step=2)
    plant = Plant((Order("o", "A", 60, due=1000),), routings)
    plan = lot("o", 1, "M1", 0, 60, 60), lot("o", 2, "M2", 10, 130, 60)
    assert times(late(plant, plan)) == {("o", 1): (870, 930), ("o", 2): (880, 1000)}


def test_a_load_moves_as_one_to_its_most_urgent_order():
    orders = Order("a", "A", 1, due=500), Order("b", "A", 1, due=900)
    routings = (Routing("A", "oven", 0, minutes_fixed=90),)
    plant = Plant(orders, routings, (Machine("oven", load_capacity=2),))
    plan = tuple(lot(name, 1, "oven", 0, 90, load="oven/1") for name in "ab")
    assert set(times(late(plant, plan, 100)).values()) == {(310, 400)}


def test_the_early_shift_hands_over_as_it_ends():
    week = frozenset(range(5))
    plant = Plant(
        (Order("o", "A", 1, due=15 * 60),),
        (Routing("A", "M", 180, operator_skill="turn"),),
        shifts=(Shift("early", week, 360, 840), Shift("late", week, 780, 1320)),
        operators=(Operator("Ann", ("turn",), "early"), Operator("Bo", ("turn",), "late")),
        clock=MONDAY,
    )
    [moved] = late(plant, (lot("o", 1, "M", 360, 540, operators=(Stint("Ann", 360, 540),)),))
    assert moved.operators == (Stint("Ann", 720, 840), Stint("Bo", 840, 900))


@pytest.mark.parametrize(("price", "end"), [(1.0, 1000), (5.0, 60)])
def test_work_that_was_placed_for_its_price_moves_only_if_that_costs_no_more(price, end):
    tariff = Price(0, 1.0), Price(600, price), Price(1200, price)
    routings = (Routing("A", "M", 60, kw=10),)
    plant = Plant((Order("o", "A", 1, due=1000),), routings, tariff=tariff)
    plant = replace(plant, objectives=("energy_cost",))
    assert late(plant, (lot("o", 1, "M", 0, 60),))[0].end == end


def with_slack(plant):
    """Later due dates, and no aim that holds work in place."""
    orders = (replace(o, due=o.due and 4 * float(o.due) + 300) for o in plant.orders)
    return replace(plant, orders=tuple(orders), objectives=("tardiness",))


def assert_as_late_as_can_be(plant, plan, buffer=30.0):
    moved = late(plant, plan, buffer)
    assert check(plant, moved).ok
    for machine in (name for name, row in plant.units.items() if not row.unlimited):
        old, new = (
            [o.load or o.lot for o in sorted(each, key=lambda o: o.end) if o.machine == machine]
            for each in (plan, moved)
        )
        assert old == new
    dues, ends = {order.order: order.due for order in plant.orders}, ends_of(plan)
    limits = {name: max(end, (dues[name] or 0) - buffer) for name, end in ends.items()}
    given, running = {o.lot: o for o in plan}, work_of(plant).running_lots(plan).values()
    for place, each in enumerate(moved):
        assert given[each.lot].start <= each.start + 1e-6
        assert each.end <= limits[each.order] + 1e-6
        if dues[each.order] is None or given[each.lot] in running:
            assert each == given[each.lot]
        elif each.end + 2 <= limits[each.order] and each.end - each.start > 2:
            later = *moved[:place], each.shifted(2), *moved[place + 1 :]
            assert not check(plant, later).ok, f"{each.lot} could start later"


@pytest.mark.parametrize("seed", range(40))
def test_no_lot_of_a_random_plant_could_start_later(seed):
    plant = with_slack(random_plant(seed, 8))
    with suppress(Infeasible, NoPlanFound):
        assert_as_late_as_can_be(plant, solve(plant, method="edd").plan)


@pytest.mark.parametrize("seed", range(30))
def test_no_lot_of_a_tiny_factory_could_start_later(seed):
    plant = factory_plant(seed, tiny=True, without=("under_way",), objectives=("makespan",))
    with suppress(TooLarge):
        if best := optimum(plant, most_tries=1000):
            assert_as_late_as_can_be(with_slack(plant), best.plan)
