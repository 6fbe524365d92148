"""Packing by hand. Order a takes 10 minutes on M and then 5 on N, which leaves N a gap for b."""

from dataclasses import replace
from math import inf

import pytest

from shopwright.model import Changeover, Downtime, Machine, Operator, Order, Plant, Routing, Tool
from shopwright.solvers.jit.compiled import new_rng
from shopwright.solvers.shop.anneal_state import state_at
from shopwright.solvers.shop.crossing import cross
from shopwright.solvers.shop.measures import evaluate
from shopwright.solvers.shop.problem import flatten


def plant_of(minutes=4, tools=(), **tables):
    routings = (
        Routing("A", "M", 10, 1, tools=tools),
        Routing("A", "N", 5, 2),
        Routing("B", "N", minutes, tools=tools),
    )
    orders = (Order("a", "A", 1), Order("b", "B", 1))
    return Plant(orders, routings, tools=tuple(Tool(name, 1) for name in tools), **tables)


def packed_ends(plant, joins=0):
    """The ends of all steps, which stand in the order of the book before they are packed."""
    problem = flatten(plant)
    schedule = problem.blank()
    schedule.lots["quantity"], schedule.lots["work"] = 1, problem.shop.options["each"]
    schedule.lots["joins"] = joins
    evaluate(problem.shop, schedule)
    state = state_at(schedule, new_rng(0))
    cross(problem.shop, state, schedule, 0.0, -inf)
    evaluate(problem.shop, state.trial)
    return state.trial.lots["end"].tolist()


@pytest.mark.parametrize(
    ("plant", "end"),
    [
        (plant_of(), 4),
        (plant_of(10), 10),
        (plant_of(11), 26),
        (plant_of(changeovers=(Changeover("*", "*", 6),)), 4),
        (plant_of(changeovers=(Changeover("*", "*", 7),)), 26),
        (plant_of(downtime=(Downtime(1, 7, "N"),)), 10),
        (plant_of(downtime=(Downtime(1, 8, "N"),)), 19),
        (plant_of(tools=("jig",)), 19),
    ],
)
def test_a_lot_takes_a_gap_only_if_it_delays_nothing(plant, end):
    assert packed_ends(plant) == [10, 15, end]


@pytest.mark.parametrize(("skill", "end"), [("", 4), ("turning", 19)])
def test_a_gap_is_of_no_use_while_the_operator_is_busy(skill, end):
    plant = plant_of(operators=(Operator("Kim", ("turning",)),))
    first, second, other = plant.routings
    routings = (
        replace(first, operator_skill="turning"),
        second,
        replace(other, operator_skill=skill),
    )
    assert packed_ends(replace(plant, routings=routings)) == [10, 15, end]


def test_a_load_takes_a_gap_as_a_whole():
    plant = plant_of(machines=(Machine("N", load_capacity=2.0),))
    plant = replace(plant, orders=(*plant.orders, Order("c", "B", 1)))
    assert packed_ends(plant, joins=[0, 0, 0, 1]) == [10, 15, 4, 4]


@pytest.mark.parametrize(("due", "ends"), [(30, [20, 10, 20]), (29, [10, 20, 30])])
def test_an_order_that_can_wait_is_overtaken(due, ends):
    routings = (Routing("A", "M", 10), Routing("B", "M", 10, 1), Routing("B", "N", 10, 2))
    plant = Plant((Order("a", "A", 1, due=due), Order("b", "B", 1, due=0)), routings)
    assert packed_ends(plant) == ends
