"""The problem model, and that its consumers follow the arcs wherever they lead."""

import gc
import weakref
from dataclasses import replace

import pytest
from ortools.sat.python.cp_model import OPTIMAL, CpSolver

from shopwright.evaluate.bounds.paths import paths
from shopwright.evaluate.explain import explain
from shopwright.model import Budget, Lot, Machine, Order, Plant, Progress, Routing
from shopwright.model.precedence import Arc, Precedence
from shopwright.model.work import open_jobs, required, work_of
from shopwright.solvers.shop.cpsat import engine
from shopwright.solvers.shop.cpsat.facts import Facts
from shopwright.solvers.shop.cpsat.frame import Frame
from shopwright.solvers.shop.cpsat.objective import cost
from shopwright.solvers.shop.scheduler import EDD, MEASURES, dispatched, flatten, to_plan

ROUTINGS = (
    Routing("gear", "saw", 10, step=1, wait_minutes=5),
    Routing("gear", "lathe", 30, step=2),
    Routing("gear", "drill", 10, step=3, wait_minutes=7),
    Routing("pin", "press", 20),
)
A, B = Order("A", "gear", 1, due=0), Order("B", "pin", 1, due=0)


def arcs_of(plant):
    return [
        (arc.before, arc.after, arc.lag(work.operations[arc.before].options[0].routing))
        for work in [work_of(plant)]
        for each in work.operations.values()
        for arc in each.arcs
    ]


def test_a_wait_holds_between_steps_and_not_between_orders():
    plant = Plant((replace(B, after=("A",)), A), ROUTINGS)
    assert arcs_of(plant) == [
        (("A", 1), ("A", 2), 5),
        (("A", 2), ("A", 3), 0),
        (("A", 3), ("B", 1), 0),
    ]
    assert [job.lead for job in open_jobs(plant)] == [55, 20]


def test_finished_steps_have_no_arcs_and_the_next_waits_for_other_orders():
    plant = Plant((replace(A, after=("B",)), B), ROUTINGS, progress=(Progress("A", 2, 1),))
    assert arcs_of(plant) == [(("B", 1), ("A", 3), 0)]


def test_an_arc_passes_over_a_step_that_is_left_out():
    plant = Plant((A,), ROUTINGS)
    precedence = Precedence(plant.orders, work_of(plant).routings, {"A": {1, 3}})
    assert precedence.into(("A", 3)) == (Arc(("A", 1), ("A", 3)),)


def test_an_optional_order_is_required_if_another_waits_for_it():
    orders = (
        replace(A, optional=True),
        replace(B, after=("A",)),
        Order("C", "pin", 1, optional=True),
    )
    assert [job.order.order for job in required(open_jobs(Plant(orders, ROUTINGS)))] == ["A", "B"]


def test_a_lot_finds_its_option_on_one_of_several_machines():
    routings = work_of(plant := Plant((B,), ROUTINGS, (Machine("press", count=2),))).routings
    lot = Lot("", "B", "pin", 1, "press#2", "", 1, 0, 0, 20)
    assert routings.option(plant.orders[0], lot).machine == "press#2"
    assert routings.option(plant.orders[0], replace(lot, machine="saw")) is None


def test_a_step_precedes_only_those_that_wait_for_it():
    routings = work_of(fork()[0]).routings
    assert [routings.precedes(A, *pair) for pair in ((1, 3), (2, 3), (3, 1))] == [
        True,
        False,
        False,
    ]


def fork():
    """Steps 2 and 3 of A follow step 1, so A ends at 10 + 5 + 30, and B after it at 65."""
    drill = replace(ROUTINGS[2], follows=(1,))
    return Plant((A, replace(B, after=("A",))), (*ROUTINGS[:2], drill, ROUTINGS[3])), {
        "A": 45,
        "B": 65,
    }


def join():
    """Steps 1 and 2 of A begin together, and step 3 follows both: it ends at 30 + 10."""
    saw, lathe, drill, _ = ROUTINGS
    routings = saw, replace(lathe, follows=(0,)), replace(drill, follows=(1, 2))
    return Plant((A,), routings), {"A": 40}


def feed():
    """Step 2 of A needs B, which ends at 20. So A ends at 20 + 30 + 10."""
    return Plant((replace(B, feeds="A", feeds_step=2), A), ROUTINGS), {"B": 20, "A": 60}


@pytest.mark.parametrize("shape", [fork, join, feed])
def test_no_consumer_takes_an_order_for_a_chain(shape):
    plant, ends = shape()
    jobs, tardiness = open_jobs(plant), sum(ends.values())
    assert paths(plant, jobs).ends == list(ends.values())

    problem = flatten(plant)
    schedule = dispatched(problem, EDD)
    assert schedule.measures[MEASURES.index("tardiness")] == tardiness

    variables = engine.build(Frame(Facts(plant, jobs), reach=1000, copies=1), Budget())
    objective, solver = cost(variables, "tardiness"), CpSolver()
    variables.model.minimize(objective.expression)
    solver.parameters.num_workers = 1
    assert solver.solve(variables.model) == OPTIMAL
    assert solver.objective_value * objective.unit == tardiness

    causes = explain(plant, to_plan(problem, schedule), "A").causes
    waited = 5 if shape is feed else 0
    expected = {("work", ""): ends["A"] - waited} | ({("part", "B"): waited} if waited else {})
    assert {(cause.kind, cause.name): cause.minutes for cause in causes} == expected


def test_a_plants_problem_is_freed_with_it():
    """A server builds a plant for every draft, and runs for months."""
    plant, _ = fork()
    work = weakref.ref(work_of(plant))
    del plant
    gc.collect()
    assert work() is None
