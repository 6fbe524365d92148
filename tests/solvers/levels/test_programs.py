import pytest

from shopwright.model import BadInput, Infeasible
from shopwright.solvers.cells.model import CellModel, Command
from shopwright.solvers.cells.replay import replay
from shopwright.solvers.levels.building import build
from shopwright.solvers.levels.programs import commands_for, length_of, line_of, program_of
from shopwright.solvers.levels.requests import WantedCell
from tests.solvers.cells.models import automaton, cell, example, random_cell

QUANTITIES = (*range(1, 28), 61, 250)


def built(model, product):
    text = model.model_copy(update={"time_unit": "min"}).model_dump_json()
    found = build(WantedCell("cell.json", text, product))
    return CellModel.model_validate_json(found.text), found.program


def spare_minutes(model, program):
    """For each quantity, after a replay: what the line allows, less what the commands take."""
    fixed, each = line_of(model, program)
    for pieces in QUANTITIES:
        commands = commands_for(model, program, pieces)
        makespan = replay(model, {program.product: pieces}, commands)
        yield fixed + pieces * each - max(makespan, length_of(model, commands))


def test_a_transfer_line_runs_at_the_pace_of_its_slowest_machine():
    """M3 takes 38 a piece, and the last then needs 21 + 19 + 24 on M4, M5 and M6."""
    model, program = built(example("transfer_line").model, "P")
    assert line_of(model, program) == (64, 38)
    assert set(spare_minutes(model, program)) == {0}


@pytest.mark.parametrize("seed", range(12))
def test_no_quantity_takes_longer_than_the_line_allows_and_the_line_is_no_higher_than_need_be(seed):
    spare = list(spare_minutes(*built(random_cell(seed), "A")))
    assert min(spare) == pytest.approx(0, abs=1e-6)


def test_a_cycle_of_two_pieces_serves_odd_and_even_lots():
    """Pieces start at 0, 1, 6, 7, 12... A delay that no command waits for tells the two apart."""
    clock = [{"after": "a", "before": [], "duration": 6}]
    model = cell({"M": {"a": 1}}, [], {"P": ["a"]}, clock).model_copy(update={"time_unit": "min"})
    starts = [6 * (piece // 2) + piece % 2 for piece in range(100)]
    batches = [[Command(t, "a", p) for p, t in enumerate(starts[:size])] for size in range(1, 9)]
    program = program_of(model, "cell.json", "P", batches)
    assert {batch.cycle.pieces for batch in program.batches if batch.cycle} == {2}
    assert line_of(model, program) == (3, 3)
    assert set(spare_minutes(model, program)) == {0, 2}


def test_batches_without_a_cycle_are_given_one_after_the_other():
    """With one batch only, of 10 + 5 minutes, nothing can overlap."""
    model = example("small_factory").model.model_copy(update={"time_unit": "h"})
    program = program_of(model, "cell.json", "P", [[Command(0, "1", 0), Command(10, "3", 0)]])
    assert line_of(model, program) == (0, 15 * 60)
    assert replay(model, {"P": 7}, commands_for(model, program, 7)) == 7 * 15


def test_a_delay_that_outlasts_the_lot_is_part_of_it():
    cooling = [{"after": "a", "before": ["a"], "duration": 4}]
    assert line_of(*built(cell({"M": {"a": 1}}, [], {"P": ["a"]}, cooling), "P")) == (0, 4)


def test_a_cell_that_a_lot_would_not_leave_as_it_found_it_is_refused():
    pairs = automaton("turn", "left a right, right a left", marked=["left", "right"])
    with pytest.raises(Infeasible, match=r"any number of pieces.*P=1"):
        built(cell({"M": {"a": 1}}, [pairs], {"P": ["a"]}), "P")
    once = automaton("turn", "left a right, right a right", marked=["right"])
    with pytest.raises(BadInput, match="initial state 'left' is not marked"):
        built(cell({"M": {"a": 1}}, [once], {"P": ["a"]}), "P")
