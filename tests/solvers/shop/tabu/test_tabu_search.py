"""The tabu search against the evaluator, the checker and CP-SAT."""

import pytest

from benchmarks.shops import generated_shop
from shopwright import check, solve
from shopwright.model import Budget, Order, Plant, Routing
from shopwright.solvers.jit.compiled import new_rng
from shopwright.solvers.shop.arrays import MAKESPAN
from shopwright.solvers.shop.plans import to_plan
from shopwright.solvers.shop.rules import EDD, first_schedule
from shopwright.solvers.shop.tabu import method
from shopwright.solvers.shop.tabu.network import network_of, schedule_of, solution_of, suits
from shopwright.solvers.shop.tabu.runner import Runner
from tests.material_plants import with_material
from tests.tabu_plants import uncoupled_plant


def started(plant):
    problem, schedule = first_schedule(plant, Budget(), EDD)
    assert suits(problem)
    network = network_of(problem.shop, schedule)
    runner = Runner(network, new_rng(1), 0.0)
    runner.load(solution_of(network, schedule))
    return problem, schedule, network, runner


@pytest.mark.parametrize("seed", range(20))
def test_the_evaluator_and_the_checker_confirm_what_the_search_reckons(seed):
    plant = uncoupled_plant(seed)
    problem, first, network, runner = started(plant)
    runner.improve(1000, 5, Budget())
    reckoned, member = runner.makespan, runner.member()
    assert member.makespan == pytest.approx(reckoned)
    schedule = schedule_of(problem.shop, network, member.solution, first)
    assert check(plant, to_plan(problem, schedule)).ok
    latest = schedule.lots["end"][network.tasks["lot"]].max()
    if all(last - first == 1 for first, last in problem.tools.values()):
        assert latest == pytest.approx(reckoned)
    else:  # The evaluator may choose better among the units of a tool.
        assert latest <= reckoned + 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_what_cpsat_proves_with_changeovers_tools_and_stops(seed):
    plant = generated_shop(16, seed, machines=4)
    proof = solve(plant, method="cpsat", seconds=120)
    assert proof.status == "optimal"
    assert solve(plant, method="search", iterations=20_000).figure == proof.figure


@pytest.mark.parametrize("seed", range(8))
def test_a_window_never_lengthens_the_plan(seed):
    _, _, network, runner = started(uncoupled_plant(seed))
    count, before = len(network.tasks), runner.makespan
    for low in range(0, count - 5, 5):
        runner.improve_window(low, min(count, low + 10), 3, False, Budget(iterations=50))
    assert runner.member().makespan <= before + 1e-6


def test_windows_on_several_cores_beat_the_rules_and_repeat_exactly(monkeypatch):
    monkeypatch.setattr(method, "WINDOWED", 0)
    plant = generated_shop(300, 1)
    one, other = (solve(plant, method="search", iterations=4000, workers=3) for _ in range(2))
    assert one.plan == other.plan
    assert one.figure < 0.9 * min(solve(plant, method=rule).figure for rule in ("spt", "atc"))


def test_the_paced_start_lets_a_short_step_through_before_a_long_one():
    """Each job has 11 minutes of work. Only if M serves `a` first do both end by 12."""
    rows = [("a", "M", 1, 1), ("a", "N", 10, 2), ("b", "M", 10, 1), ("b", "P", 1, 2)]
    orders = (Order("a", "a", 1, due=2), Order("b", "b", 1, due=1))
    plant = Plant(orders, tuple(Routing(*row) for row in rows), objectives=("makespan",))
    *_, runner = started(plant)
    assert runner.makespan == 21
    assert runner.load(runner.paced(runner.member().solution)) == 12


@pytest.mark.parametrize("seed", range(4))
def test_it_keeps_to_the_supplies_of_material(seed):
    plant = with_material(uncoupled_plant(seed), seed)
    assert check(plant, solve(plant, method="search", iterations=1000).plan).ok


def test_it_gives_up_makespan_for_a_deadline():
    """`late` first on M ends all at 12. `urgent` first meets its deadline, and ends all at 16."""
    rows = [("urgent", "M", 4, 1), ("urgent", "P", 1, 2), ("late", "M", 2, 1), ("late", "N", 10, 2)]
    routings = tuple(Routing(*row) for row in rows)
    for deadline, makespan in ((None, 12), (5, 16)):
        orders = (Order("urgent", "urgent", 1, deadline=deadline, due=1), Order("late", "late", 1))
        _, first, _, runner = started(Plant(orders, routings, objectives=("makespan",)))
        assert first.measures[MAKESPAN] == 16
        runner.improve(50, 2, Budget())
        assert runner.member().makespan == makespan
