import json
from math import inf

import numpy as np
import pytest

from shopwright.model import BadInput, Infeasible
from shopwright.solvers.cells import mps
from shopwright.solvers.cells.methods import Method
from shopwright.solvers.cells.model import CellModel, Event
from shopwright.solvers.cells.prices import priced_bound
from shopwright.solvers.cells.shuffling import encode, evaluate
from shopwright.solvers.cells.solve import solve_cell
from shopwright.solvers.cells.supervision import supervise
from shopwright.solvers.solve import make_budget
from tests.solvers.cells.models import automaton, cell, example, quickest, random_cell, solve

OPTIMA = {
    (0, 1): 195, (1, 0): 152, (1, 1): 238, (0, 2): 289, (2, 0): 243, (1, 2): 332, (2, 1): 319,
    (2, 2): 395, (0, 3): 383, (3, 0): 324, (1, 3): 426, (3, 1): 400, (0, 4): 477, (4, 0): 405,
    (12, 0): 1053, (0, 12): 1229,
}  # fmt: skip
"""By a dynamic program in plain Python, written apart from this one."""


@pytest.mark.parametrize(("a", "b"), OPTIMA)
def test_the_optima_of_the_fms_are_proved(a, b):
    result = solve(example("fms"), A=a, B=b)
    assert (result.status, result.makespan, result.bound) == ("optimal", *[OPTIMA[a, b]] * 2)


@pytest.mark.parametrize("seed", range(40))
def test_random_cells_match_brute_force_and_no_bound_is_above_it(seed):
    model, batch = random_cell(seed), {"A": 2 + seed % 2, "B": 2}
    supervision, best = supervise(model), pytest.approx(quickest(model, batch))
    result = solve(supervision, **batch)
    assert (result.status, result.makespan) == ("optimal", best)
    for method in ("auto", "greedy", "vns", "mps"):
        rough = solve(supervision, method, iterations=1, **batch)
        assert rough.bound - 1e-9 <= result.makespan <= rough.makespan + 1e-9


def test_the_priced_bound_is_valid_and_often_exact():
    exact = 0
    for seed in range(25):
        supervision, batch = supervise(random_cell(seed)), {"A": 9, "B": 5 + seed % 7}
        whole, best = supervision.whole, solve(supervision, iterations=64, **batch).makespan
        bound, _ = priced_bound(whole, batch, make_budget(iterations=1))
        assert bound <= round(best * whole.scale)
        exact += bound == round(best * whole.scale)
    assert exact >= 10


def test_a_long_batch_is_proved_by_prices():
    """Two machines in series wait for the first, of 10, and then 5 for the last part."""
    assert solve(example("small_factory"), P=3000).bound == 30_005
    result = solve(example("fms"), iterations=8, A=30, B=120)
    loads = example("fms").whole.loads({"A": 30, "B": 120}).bound
    assert 1.1 * loads < result.bound <= result.makespan < 1.02 * result.bound


def test_auto_is_never_worse_than_mps_even_at_its_narrowest():
    for batch in ({"A": 5, "B": 2}, {"A": 1, "B": 6}):
        ours, theirs = (solve(example("fms"), m, iterations=1, **batch) for m in ("auto", "mps"))
        assert ours.makespan <= theirs.makespan


def test_vns_gains_on_greedy_and_repeats_exactly():
    greedy = [solve(example("fms"), "greedy", seed=seed, A=1, B=1).makespan for seed in range(8)]
    first, again = (solve(example("fms"), "vns", A=1, B=1) for _ in range(2))
    assert first.makespan == OPTIMA[1, 1] < np.mean(greedy) and len(set(greedy)) > 1
    assert first.commands == again.commands and first.status == "feasible"


def test_correction_swaps_in_the_first_later_command_that_is_feasible():
    """Words 0 and 1 are both `1 3`. The buffer must be emptied before `1` comes again."""
    words, _ = encode(example("small_factory").whole, np.array([1, 2, 1, 2]))
    string = np.array([0, 1, 1, 0])
    assert evaluate(words, string) == 25
    assert (string.tolist(), words.times.tolist()) == ([0, 0, 1, 1], [0, 10, 10, 20])


def test_a_batch_is_decomposed_in_proportion_with_the_remainder_last():
    assert mps.decompose({"A": 6, "B": 3}, 3) == [(("A", 2), ("B", 1))] * 3
    assert mps.decompose({"A": 5, "B": 0}, 2) == [(("A", 2),), (("A", 2),), (("A", 1),)]


def test_part_sets_overlap():
    """One part takes 15 alone, and the next can begin at 10."""
    result = solve(example("small_factory"), Method("mps", 1), P=4)
    assert result.makespan == 45
    assert result.part_sets == ({"products": {"P": 1}, "times": 4, "makespan": 15},)


def test_part_sets_are_reused_unless_damaged(tmp_path):
    method = Method("mps", 2, mps.Library(tmp_path))
    first, second = (solve(example("fms"), method, iterations=2, A=count) for count in (4, 6))
    assert first.evaluations > 0 == second.evaluations
    [path] = tmp_path.iterdir()
    stored = json.loads(path.read_text())
    for damage in ("{", *(json.dumps({"steps": s}) for s in ([1], stored["steps"][::-1], "x"))):
        path.write_text(damage)
        again = solve(example("fms"), method, iterations=2, A=4)
        assert (again.evaluations, again.commands) == (first.evaluations, first.commands)


def test_a_stopped_search_still_gives_a_sequence():
    budget = make_budget()
    budget.interrupt.set()
    for method in ("auto", "greedy", "vns", "mps"):
        result = solve_cell(example("fms"), {"A": 7, "B": 7}, budget, method)
        assert result.bound < result.makespan < inf


def test_a_batch_that_no_order_can_make_is_proved_so():
    pairs = automaton("Pairs", "even a odd, odd a even")
    model = cell({"M": {"a": 2}}, [pairs], {"P": ["a"]})
    assert solve(model, P=4).makespan == 8
    with pytest.raises(Infeasible, match="No order of the commands of P=3"):
        solve(model, P=3)


def test_a_finish_whose_operation_was_forgotten_is_named():
    model = cell({"M": {"a": 2}, "N": {"b": 1}}, [], {"P": ["a b"]})
    with pytest.raises(Infeasible, match=r"'b!'.*add it to `operations`"):
        solve(model.model_copy(update={"operations": model.operations[:1]}), P=1)


def test_recipes_keep_their_order_where_no_automaton_enforces_it():
    model = cell({"M": {"a": 3}, "N": {"b": 1}}, [], {"P": ["a a b"]})
    assert [(c.time, c.event) for c in solve(model, P=1).commands] == [(0, "a"), (3, "a"), (3, "b")]


def test_a_fault_that_ends_no_operation_is_guarded_against_but_not_planned():
    model = cell({"M": {"a": 2}}, [], {"P": ["a"]}).model_dump()
    model["events"] += (
        Event(name="jam", controllable=False),
        Event(name="clear", controllable=True),
    )
    model["plants"] = [
        automaton("M", "idle a busy, busy a! idle, busy jam stuck, stuck clear idle")
    ]
    supervision = supervise(CellModel(**model))
    assert (len(supervision.supervisor), solve(supervision, P=3).makespan) == (3, 6)


def test_an_operation_that_overlaps_itself_is_refused_with_a_trace():
    model = cell({"M": {"a": 2}}, [], {"P": ["a"]})
    belt = automaton("M", "s0 a s1, s1 a s2, s2 a! s1, s1 a! s0")
    with pytest.raises(BadInput, match="'a!' does not answer exactly one 'a' after a -> a"):
        solve(CellModel(**model.model_dump() | {"plants": [belt]}), P=2)
