import builtins
from dataclasses import replace

import pytest

from shopwright import BadInput, solve
from shopwright.model import Budget, Order, Plant, Routing
from shopwright.model.stopwatch import loading
from shopwright.solvers.methods import method_named
from shopwright.solvers.solve import run_method
from tests.fake_clock import fake_clock


@pytest.mark.parametrize(
    ("objective", "kw", "missing"),
    [("energy", None, "kw"), ("value", None, "column value"), ("energy_cost", 5.0, "tariff")],
)
def test_an_objective_with_nothing_to_count_is_refused(objective, kw, missing):
    plant = Plant((Order("o", "A", 1),), (Routing("A", "M", 10, kw=kw),))
    with pytest.raises(BadInput, match=missing):
        solve(plant, objective=objective)


def test_compiling_is_not_among_a_results_seconds(monkeypatch):
    seconds = [0.0]

    def slow(plant, budget, warm_start):
        with loading():
            seconds[0] += 20
            with loading():
                seconds[0] += 10
            assert budget.left == pytest.approx(10)
        seconds[0] += 2 + 5
        budget.part(0.5).excuse(5)
        return method_named("edd")(plant, budget, warm_start)

    fake_clock(monkeypatch, lambda: seconds[0])
    monkeypatch.setattr("shopwright.solvers.solve.method_named", lambda _: slow)
    plant = Plant((Order("o", "A", 1),), (Routing("A", "M", 10),))
    assert run_method(plant, "slow", Budget(began=0.0)).seconds == pytest.approx(2)


def test_imports_on_the_way_to_a_plan_are_not_among_its_seconds(monkeypatch):
    seconds, load = [0.0], builtins.__import__

    def slow(name, scope=None, *others, **named):
        seconds[0] += (scope or {}).get("__name__") == "shopwright.solvers.solve"
        return load(name, scope, *others, **named)

    fake_clock(monkeypatch, lambda: seconds[0])
    monkeypatch.setattr(builtins, "__import__", slow)
    plant = Plant((Order("o", "A", 1, due=99),), (Routing("A", "M", 10, spread=0.1),), buffer=5.0)
    budget = Budget(began=0.0)
    run_method(replace(plant, hedge=True), "edd", budget)
    assert seconds[0] > 0 and budget.elapsed == 0
