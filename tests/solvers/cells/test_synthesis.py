import pytest

from shopwright.model import BadInput, Infeasible
from shopwright.solvers.cells import automata
from shopwright.solvers.cells.model import CellModel
from shopwright.solvers.cells.supervision import supervise
from shopwright.solvers.cells.synthesis import Synthesis, tables
from tests.solvers.cells import models
from tests.solvers.cells.models import automaton, cell, example, random_automata, solve

SIZES = {
    "fms": (45_504, 200_124),
    "cluster_tool": (419, 972),
    "transfer_line": (486, 1584),
    "small_factory": (6, 8),
    "conflict": (7, 8),
}


@pytest.mark.parametrize("name", SIZES)
def test_the_supervisors_have_their_published_sizes(name):
    supervisor = example(name).supervisor
    assert (len(supervisor), supervisor.transitions) == SIZES[name]


def assert_supremal(model, supervision):
    """The monolithic and the reduced modular supervisors both do just what the textbook's does."""
    start, moves, marked = models.supremal(model)
    supervisor = supervision.supervisor
    assert (len(supervisor), supervisor.transitions) == (
        len(moves),
        sum(
            event in {e for each in model.plants + model.specifications for e in each.alphabet}
            for own in moves.values()
            for event in own
        ),
    )
    ours, step, ours_marked = models.product([*model.plants, *supervision.reduced])
    seen, fresh = set(), [(start, ours, 0)]
    while fresh:
        seen.add(triple := fresh.pop())
        state, modular, whole = triple
        assert marked(state) == ours_marked(modular) == supervisor.marked[whole]
        for column, event in enumerate(model.event_names):
            after = moves[state].get(event), step(modular, event), supervisor.moves[whole, column]
            assert bool(after[0]) == bool(after[1]) == (after[2] >= 0)
            if after[0] and after not in seen:
                fresh.append(after)


def test_random_automata_get_the_supremal_supervisor_or_a_proof_that_there_is_none():
    conflicts = refused = 0
    for seed in range(200):
        model = random_automata(seed)
        try:
            supervision = supervise(model)
        except Infeasible:
            assert not models.supremal(model)[1]
            refused += 1
            continue
        assert_supremal(model, supervision)
        conflicts += supervision.conflict is not None
    assert conflicts and 20 <= refused <= 150


@pytest.mark.parametrize("name", ["conflict", "cluster_tool", "transfer_line"])
def test_the_reduced_modules_of_the_examples_are_supremal(name):
    assert_supremal(example(name).model, example(name))


def test_the_reduced_modules_of_the_fms_are_tiny_and_allow_just_as_much():
    fms = example("fms")
    plants, _, _ = tables(fms.model)
    reduced = [automata.tabulate(each, fms.model.event_names) for each in fms.reduced]
    assert models.in_step(automata.compose("all", plants + reduced), fms.supervisor)
    assert not models.in_step(automata.compose("local", plants + reduced[:-1]), fms.supervisor)
    assert max(map(len, reduced)) == 4


def test_libfaudes_finds_the_same_languages():
    pytest.importorskip("faudes", reason="the peer libFAUDES is not installed")
    from tests.solvers.cells import peer

    small = [example(name).model for name in SIZES if name != "fms"]
    for model in [*small, *(random_automata(seed, 6, 6) for seed in range(60))]:
        ours = Synthesis.of(model.name, *tables(model)).supervisor
        assert peer.same_language(ours, peer.synthesis(model)(), model)


def test_a_conflict_comes_with_a_shortest_trace_and_a_coordinator():
    conflict = example("conflict").conflict
    assert sorted(conflict.no_return) == ["a_fixture", "b_tool"]
    assert sorted(conflict.trace) == ["a_fixture", "a_fixture_done", "b_tool", "b_tool_done"]
    assert [each.kind for each in example("conflict").modules] == ["local", "local", "coordinator"]
    assert example("transfer_line").conflict is None


def test_where_no_supervisor_exists_the_uncontrollable_trace_is_told():
    model = CellModel(
        events=[{"name": name, "controllable": False} for name in ("warm", "boil")],
        plants=[automaton("Tank", "cold warm hot, hot boil cold")],
        specifications=[automaton("Never", "a warm a, b boil b")],
    )
    with pytest.raises(Infeasible, match="warm -> boil breaks the specification Never"):
        supervise(model)


def test_a_product_that_cannot_be_made_safely_is_told_with_its_trace():
    rule = automaton("Jammed", "full b full, empty a! full")
    with pytest.raises(Infeasible, match="a -> a! breaks the specification Jammed"):
        solve(cell({"M": {"a": 1, "b": 1}}, [rule], {"P": ["a b"]}), P=1)


def test_a_command_that_leads_only_to_a_deadlock_is_told():
    rule = automaton("Once", "fresh a used")
    with pytest.raises(Infeasible, match="No marked state can be reached after a"):
        solve(cell({"M": {"a": 1}}, [rule], {"P": ["a"]}), P=1)


def test_too_many_states_are_refused(monkeypatch):
    monkeypatch.setattr(automata, "MOST_STATES", 1000)
    with pytest.raises(BadInput, match="more than 1,000 states"):
        supervise(cell({f"M{k}": {f"c{k}": 1} for k in range(70)}, [], {}))
