from dataclasses import replace
from itertools import groupby, pairwise, product

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize
from pytest import approx

from shopwright.evaluate.pareto import epsilon
from shopwright.model import Budget, Infeasible, NoPlanFound, ShopwrightError
from shopwright.solvers.recipes.candidates import Candidate
from shopwright.solvers.recipes.front import indicators
from shopwright.solvers.recipes.machine import configure
from shopwright.solvers.recipes.search import Searched, search, single
from shopwright.solvers.recipes.simulation import finished
from shopwright.solvers.recipes.solve import Solver, recipe_front
from shopwright.solvers.recipes.swarm import REACH, refine
from shopwright.solvers.solve import make_budget
from tests.solvers.recipes.models import REFERENCE, belt, example, front_of

CASES = {case["name"]: case for case in REFERENCE["cases"]}
DRILL = example("drill.toml")


def costs_in(points):
    return np.array([[point["time"], point["energy"]] for point in points])


@pytest.mark.parametrize("case", REFERENCE["cases"][:11], ids=lambda case: case["name"])
def test_single_gives_the_reference_fronts_without_switching(case):
    front = front_of(DRILL, "single", **case["parameters"])
    assert front.costs == approx(costs_in(case["single_mode"]), rel=1e-8)


@pytest.mark.parametrize("name", ["drill02", "drill04", "drill10"])
def test_each_method_is_no_worse_than_the_last_and_auto_nears_the_reference(name):
    methods = ("single", "search", "search-pso", "auto")
    fronts = [front_of(DRILL, method, 5, **CASES[name]["parameters"]) for method in methods]
    assert all(epsilon(new.costs, old.costs) <= 1 + 1e-6 for old, new in pairwise(fronts))
    assert epsilon(fronts[-1].costs, costs_in(CASES[name]["front"])) < 1.01
    assert [front.withheld for front in fronts] == [0] * 4


def test_auto_fills_the_line_between_two_modes():
    times, energies = front_of(belt()).costs.T
    assert energies == approx(48_000 - 3_000 * times, rel=1e-5)
    assert (times[0], times[-1]) == approx((4, 12))
    assert np.diff(times).max() < 0.4


def test_the_search_matches_trying_every_sequence_of_steps():
    flat = Solver(configure(belt(("max_segments = 3", "max_segments = 2")), {"pause": 0.5})).flat
    searched = search(flat, single(flat))
    assert searched.step == approx(4 / 32, rel=1e-5)
    tried = (
        finished(flat, Candidate(modes, (steps * searched.step, 100.0)))
        for modes, steps in product([(0, 1), (1, 0)], range(1, 100))
    )
    every = [candidate.costs for candidate in tried if candidate]
    assert epsilon([candidate.costs for candidate in searched.candidates], every) == approx(
        1, abs=1e-6
    )


def test_the_swarm_does_as_well_as_pymoos():
    flat, step = Solver(configure(example("fishing.toml"))).flat, 0.5
    base = finished(flat, Candidate((0, 1, 0), (2.0, 2.5, 7.5)))

    class Durations(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = finished(flat, replace(base, seconds=(*x, 1.0))).costs[1]

    middle = np.array(base.seconds[:2])
    problem = Durations(n_var=2, xl=middle - REACH * step, xu=middle + REACH * step)
    peer = minimize(problem, PSO(pop_size=16), ("n_gen", 20), seed=0)
    ours = refine(flat, Searched([base], step), 0)[0]
    assert peer.F[0] < 0.9 * base.costs[1]
    assert ours.costs[1] == approx(peer.F[0], rel=1e-3)
    assert ours.seconds[:2] == approx(peer.X, abs=0.02)


def test_fishing_nears_its_best_known_cost_and_not_its_bound():
    (point,) = front_of(example("fishing.toml"), iterations=2).points
    assert point.costs["time"] == 12
    assert 1.34408 < point.costs["deviation"] < 1.345295 * 1.001


def test_a_goal_of_two_equations_is_met_in_the_least_time():
    """From rest to rest at one unit of acceleration: half the way on, half the way braking."""
    cart = belt(
        ("x = 0", "x = 0\nspeed = 0"),
        ("{ v = 3 }", "{ v = -1 }"),
        ('x = "v"', 'x = "speed"\nspeed = "v"'),
        ('energy = "1000 * v**2"', ""),
        ('["x >= length"]', '["x == length", "speed == 0"]'),
    )
    (point,) = front_of(cart, length=9).points
    assert point.schedule == (("slow", approx(3, rel=1e-4)), ("fast", approx(3, rel=1e-4)))
    with pytest.raises(NoPlanFound, match=r"can finish.*--method auto"):
        front_of(cart, "single")


def test_the_furnace_keeps_its_rules_and_is_thriftier_and_quicker_than_its_examples():
    solver, budget = Solver(configure(example("furnace.toml"))), make_budget(iterations=2)
    found = solver.stage("auto", solver.stage("single", Searched([]), budget), budget)
    front = solver.front("auto", found, budget)
    slow, quick = costs_in(each["costs"] for each in REFERENCE["examples"][2:])
    assert epsilon(front.costs, [slow]) < 1 and front.costs[0, 0] < quick[0]
    assert front.withheld == 0
    for point in front.points:
        modes = [mode for mode, _ in point.schedule]
        assert modes[0] == "low" and len(modes) == len(list(groupby(modes))) <= 6
        assert ("low", "high") not in pairwise(modes)
        assert all(seconds > 119.999 for _, seconds in point.schedule[:-1])


def test_three_costs_are_traded():
    model = belt(
        ("fast = { v = 3 }", "fast = { v = 3 }\nmiddle = { v = 2 }"),
        ("[[switches]]", 'wear = "1 + (v - 2)**2 * 9"\n[[switches]]'),
    )
    assert front_of(model).costs.min(axis=0) == approx([4, 12_000, 6], rel=1e-5)


def test_a_stalled_drill_says_how_far_it_gets():
    with pytest.raises(Infeasible, match=r"as far as d = 9\.6, where d >= depth needs 40"):
        front_of(DRILL, **CASES["drill12"]["parameters"])


def test_a_limit_that_is_broken_from_the_start_is_named():
    with pytest.raises(Infeasible, match="At the start it breaks x >= 1"):
        front_of(belt(("[goal]", "[limits]\nalways = ['x >= 1']\n[goal]")), "single")


def test_iterations_repeat_exactly():
    first, again, other = (front_of(DRILL, seed=seed).as_json() for seed in (1, 1, 2))
    assert first == again != other


def test_an_interrupted_search_gives_what_it_has():
    budget = Budget(seconds=1e6)
    budget.interrupt.set()
    assert recipe_front(belt(), {}, budget).costs[[0, -1], 0] == approx([4, 12])


def test_a_point_that_its_replay_contradicts_is_withheld():
    solver = Solver(configure(belt()))
    solver.flat = Solver(configure(belt(("v**2", "v**2 + (v - 1)")))).flat
    front = solver.solve("single", Budget())
    assert (front.costs.tolist(), front.withheld) == ([[12, 12_000]], 1)
    solver.flat = Solver(configure(belt(("1000", "1000.01")))).flat
    with pytest.raises(ShopwrightError, match=r"replay refused .* 36000 and not 36000\.36"):
        solver.solve("single", Budget())


def test_indicators_by_hand():
    scores = indicators({"both": [[1, 11], [11, 1]], "one": [[11, 1]], "none": []})
    assert scores == {
        "both": {"hypervolume": 1, "epsilon": 1},
        "one": {"hypervolume": approx(11 / 21), "epsilon": 11},
    }
    assert indicators({"gain": [[1, -1]]}) == {"gain": {"hypervolume": 1}}
