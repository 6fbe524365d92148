"""Every solver and bound fails closed."""

from dataclasses import MISSING, fields, replace
from math import inf
from typing import get_args, get_type_hints

import pytest

import shopwright
from shopwright.evaluate.bounds.objectives import HOLDS_UNDER, bounds
from shopwright.model import OBJECTIVES, BadInput, Budget, Lot, Order, Plant, Routing
from shopwright.model.objectives import BY_NAME, Objective
from shopwright.solvers import lines, support
from shopwright.solvers.fronts.archive import Pool
from shopwright.solvers.methods import FRONT_METHODS, METHODS
from shopwright.solvers.repair.repair import METHODS as REPAIR_METHODS
from shopwright.solvers.repair.solve import replan
from shopwright.solvers.shop.infeasibility import refuse_impossible
from shopwright.solvers.shop.problem import flatten
from shopwright.solvers.shop.tabu.network import suits
from shopwright.solvers.uncertainty.expectation import convex_objectives, expected_bound
from shopwright.solvers.uncertainty.simulation import simulate
from shopwright.solvers.value import subsets
from tests.model.test_features import PaintedOrder

PLAIN = Plant(
    (Order("o", "A", 1, due=4),),
    (Routing("A", "M", 10, kw=6, value=3),),
    objectives=("makespan", "tardiness"),
)
PAINTED = replace(PLAIN, orders=(PaintedOrder("o", "A", 1, due=4, colour="red"),))
PLAN = (Lot("o/1/1", "o", "A", 1, "M", "", 1, 0, 0, 10),)


def test_every_method_declares_what_it_supports():
    assert support.OF_METHODS.keys() == METHODS.keys()
    assert support.OF_FRONT_METHODS.keys() == FRONT_METHODS.keys()
    assert support.OF_REPAIR_METHODS.keys() == REPAIR_METHODS.keys()


def test_auto_supports_every_column_and_objective_of_the_model():
    tables = {name: get_args(hint) for name, hint in get_type_hints(Plant).items()}
    columns = {
        f"{table.name}.{column.name}"
        for table in fields(Plant)
        if table.compare and tables[table.name][1:] == (...,) and table.name != "objectives"
        for column in fields(tables[table.name][0])
        if column.compare and column.default is not MISSING
    }
    assert "orders.release" in columns
    assert columns.union(OBJECTIVES) - support.OF_METHODS["auto"].known == set()


@pytest.mark.parametrize("method", METHODS)
def test_a_method_refuses_an_unknown_column_and_objective(method, monkeypatch):
    with pytest.raises(BadInput, match=f"Method {method} cannot honour orders.colour. Leave"):
        shopwright.solve(PAINTED, method=method)
    monkeypatch.setitem(BY_NAME, "noise", Objective("noise", "Noise", "Decibels"))
    with pytest.raises(BadInput, match=f"Method {method} cannot plan for noise. Choose"):
        shopwright.solve(PLAIN, method=method, objective="tardiness,noise")


@pytest.mark.parametrize("method", FRONT_METHODS)
def test_a_front_method_refuses_an_unknown_column(method):
    with pytest.raises(BadInput, match=r"orders\.colour"):
        shopwright.front(PAINTED, method=method)


@pytest.mark.parametrize("method", REPAIR_METHODS)
def test_a_repair_method_refuses_an_unknown_column(method):
    with pytest.raises(BadInput, match=r"orders\.colour"):
        replan(PAINTED, PLAN, 0, method=method)


def test_the_simulation_refuses_an_unknown_column():
    with pytest.raises(BadInput, match=r"orders\.colour"):
        simulate(PAINTED, PLAN)


def test_auto_is_offered_where_it_would_do():
    with pytest.raises(BadInput, match=r"plan for value \(routings.value\). Use --method auto, or"):
        shopwright.solve(PLAIN, method="cpsat", objective="value")


def test_the_solvers_that_auto_picks_among_stand_back():
    def picked(plant):
        steps = replace(plant, routings=(*plant.routings, Routing("A", "N", 1, step=2)))
        return [
            not lines.obstacles(plant),
            subsets.find(plant, Budget(), Pool(plant, Budget(), 10, 10)),
            suits(flatten(steps, 1000.0)),
        ]

    assert picked(PLAIN) == [True] * 3
    assert picked(PAINTED) == [False] * 3


def test_no_bound_is_claimed_under_an_unknown_column():
    assert HOLDS_UNDER.keys() == set(OBJECTIVES)
    assert bounds(PLAIN, ["makespan", "value"]) == {"makespan": 10, "value": 3}
    nothing = dict.fromkeys(OBJECTIVES, 0.0) | {"value": inf, "energy_cost": -inf, "cost": -inf}
    assert bounds(PAINTED, OBJECTIVES) == nothing
    assert {name: expected_bound(PAINTED, name) for name in OBJECTIVES} == nothing
    assert convex_objectives(PLAIN) and not convex_objectives(PAINTED)


def test_no_plant_is_called_infeasible_under_an_unknown_column():
    refuse_impossible(replace(PAINTED, within=5))
    with pytest.raises(shopwright.Infeasible):
        refuse_impossible(replace(PLAIN, within=5))
