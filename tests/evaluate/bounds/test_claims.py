"""A bound that a checked plan beats fails a test. A user keeps the plan, and is warned."""

from dataclasses import replace

import pytest

import shopwright
from shopwright.evaluate.bounds.claims import STRICT
from shopwright.evaluate.choice import best_of
from shopwright.model import Found, Lot, Order, Plant, Routing
from shopwright.solvers.repair.solve import replan
from shopwright.solvers.solve import conclude
from shopwright.solvers.uncertainty.expectation import on_expectation

PLANT = Plant(
    (Order("o", "A", 1),), (Routing("A", "M", 10, kw=6, value=3),), objectives=("makespan",)
)
PROMPT = (Lot("o/1/1", "o", "A", 1, "M", "", 1, 0, 0, 10),)
TARDY = (Lot("o/1/1", "o", "A", 1, "M", "", 1, 5, 5, 15),)


def too_high(plant, objectives):
    return dict.fromkeys(objectives, 0.0) | {"makespan": 12.0}


def by_a_method(_):
    result = conclude(PLANT, "auto", Found(PROMPT, {"makespan": 12}, proved=True))
    return result.plan == PROMPT and (result.status, result.bound) == ("feasible", 0)


def on_value(_):
    result = conclude(replace(PLANT, objectives=("value",)), "auto", Found(PROMPT, {"value": 2}))
    return result.status == "feasible" and result.bound > 3


def among_methods(_):
    return best_of(PLANT, Found(TARDY, proved=True), Found(PROMPT)) == Found(PROMPT)


def against_a_warm_start(patch):
    patch("shopwright.solvers.solve.method_named", lambda _: lambda *_: Found(TARDY, proved=True))
    return shopwright.solve(PLANT, warm_start=PROMPT).plan == PROMPT


def in_a_front(patch):
    patch("shopwright.solvers.fronts.solve.bounds", too_high)
    front = shopwright.front(PLANT, "makespan,energy")
    return front.bounds["makespan"] == 0 and front.plans[front.picked].status == "feasible"


def in_a_repair(patch):
    patch("shopwright.solvers.repair.search.bounds", too_high)
    result = replan(PLANT, PROMPT, 0, method="push")
    return (result.status, result.bound, result.figure) == ("feasible", 0, 10)


def under_chance(_):
    found = Found(PROMPT, {"makespan": 12}, hedged=True)
    return on_expectation(conclude(PLANT, "auto", Found(PROMPT)), found, 0).bound == 0


@pytest.mark.parametrize(
    "false_claim",
    [
        by_a_method,
        on_value,
        among_methods,
        against_a_warm_start,
        in_a_front,
        in_a_repair,
        under_chance,
    ],
)
def test_a_false_claim_fails_here_and_is_dropped_for_a_user(false_claim, monkeypatch, caplog):
    with pytest.raises(AssertionError, match="A checked plan"):
        false_claim(monkeypatch.setattr)
    monkeypatch.delenv(STRICT)
    assert false_claim(monkeypatch.setattr)
    assert caplog.text.count("that claim is dropped") == 1


def test_a_rounding_error_is_no_fault():
    result = conclude(PLANT, "auto", Found(PROMPT, {"makespan": 10.00001}))
    assert (result.status, result.bound) == ("optimal", 10)
