"""The second process, on a cache that has the annealer already."""

import pytest
from numba.core import event

from benchmarks.shops import generated_shop
from shopwright import solve
from shopwright.model import Budget
from shopwright.solvers.shop import precompiling
from shopwright.solvers.shop.problem import flatten


def processes(monkeypatch, plant, workers, compiles):
    started, start = [], precompiling._compiler_for

    def noted(problem):
        started.append(start(problem))
        return started[-1]

    monkeypatch.setattr(precompiling, "_compiler_for", noted)
    monkeypatch.setattr(precompiling, "cores", lambda: 2)
    with precompiling.annealer_alongside(Budget(workers=workers), flatten(plant)):
        for _ in range(compiles):
            event.start_event("numba:compile")
            event.end_event("numba:compile")
    return started


def test_it_asks_for_the_very_code_that_the_search_runs(monkeypatch, capfd):
    plant = generated_shop(60, 1, objective="tardiness")
    solve(plant, method="search", iterations=100, workers=1)
    monkeypatch.setenv("NUMBA_DEBUG_CACHE", "1")
    monkeypatch.setattr(precompiling, "DEVNULL", None)
    [process] = processes(monkeypatch, plant, workers=2, compiles=2)
    said = capfd.readouterr().out
    assert process.returncode == 0
    assert "data loaded" in said and "data saved" not in said


@pytest.mark.parametrize(
    ("objective", "workers", "compiles"),
    [("tardiness", 2, 0), ("tardiness", 1, 1), ("makespan", 2, 1)],
)
def test_it_starts_only_where_it_shortens_a_wait(monkeypatch, objective, workers, compiles):
    assert not processes(monkeypatch, generated_shop(60, 1, objective=objective), workers, compiles)
