"""Builds a model by a fixed amount of work, and never by the clock, so that it always repeats."""

from contextlib import suppress
from decimal import ROUND_CEILING, Context
from math import inf

from shopwright.model import BadInput, Budget, Infeasible, NoPlanFound
from shopwright.model.budget import Listener
from shopwright.model.procedures import Recipe
from shopwright.solvers.cells.model import CellModel
from shopwright.solvers.levels.programs import SECONDS, program_of
from shopwright.solvers.levels.requests import Ask, Built, WantedCell, WantedRecipe

RECIPE_ROUNDS = 6
CELL_WIDTH = 64
CELL_BATCHES = 12
"""The batches of up to so many pieces are searched."""


def build(ask: Ask, listener: Listener | None = None) -> Built:
    return _modes(ask, listener) if isinstance(ask, WantedRecipe) else _program(ask, listener)


def _effort(iterations: int, listener: Listener | None = None) -> Budget:
    """Only notes are passed on, since a model's figures are not the plan's."""
    return Budget(inf, iterations, workers=1, seed=0, listener=Budget(listener=listener).pass_note)


def _refuse_interrupted(effort: Budget) -> None:
    """What a search has after Ctrl-C would not repeat."""
    if effort.interrupt.is_set():
        raise KeyboardInterrupt


def _modes(ask: WantedRecipe, listener: Listener | None) -> Built:
    from shopwright.solvers.recipes.reading import parse_model, require_known
    from shopwright.solvers.recipes.routings import KILOJOULES, mean_kw, unit_of
    from shopwright.solvers.recipes.solve import recipe_front

    model, parameters = parse_model(ask.text, ask.file), dict(ask.parameters)
    require_known(parameters, model.parameters, "recipe_parameters", f"a parameter of {ask.file}")
    unit = unit_of(model)
    if "energy" in model.costs and unit is None:
        raise BadInput(f"{ask.file} needs an energy_unit. Add one of {', '.join(KILOJOULES)}.")
    effort = _effort(RECIPE_ROUNDS, listener)
    front = recipe_front(model, parameters, effort)
    _refuse_interrupted(effort)
    modes = []
    for point in front.well_spread(ask.points):
        seconds = float(Context(7, ROUND_CEILING).create_decimal(point.course.costs["time"]))
        kw = mean_kw({**point.costs, "time": seconds}, unit) if "energy" in point.costs else None
        modes.append((Recipe(ask.file, ask.parameters, point.schedule, seconds), kw))
    return Built(ask.text, modes=tuple(modes))


def _program(ask: WantedCell, listener: Listener | None) -> Built:
    from shopwright.solvers.cells.solve import solve_cell
    from shopwright.solvers.cells.supervision import supervise

    model = _from_rest_to_rest(CellModel.model_validate_json(ask.text), ask.file)
    try:
        supervision = supervise(model)
        results = [solve_cell(supervision, {ask.product: 1}, _effort(CELL_WIDTH, listener))]
    except (Infeasible, NoPlanFound) as error:
        raise type(error)(
            f"A lot may have any number of pieces, and must leave the cell as it began. {error}"
        ) from None
    with suppress(Infeasible, NoPlanFound):  # Larger lots can always repeat the last batch.
        for pieces in range(2, CELL_BATCHES + 1):
            results.append(solve_cell(supervision, {ask.product: pieces}, _effort(CELL_WIDTH)))
    program = program_of(model, ask.file, ask.product, [result.commands for result in results])
    supervised = model.model_copy(
        update={"specifications": (*model.specifications, *supervision.reduced)}
    )
    may_pause = all(result.any_durations for result in results)
    return Built(supervised.model_dump_json(), program=program, may_pause=may_pause)


def _from_rest_to_rest(model: CellModel, file: str) -> CellModel:
    """The next lot finds the cell as the last one left it, so only initial states stay marked."""
    if model.time_unit is None:
        raise BadInput(f'{file} needs a "time_unit". Add one of {", ".join(SECONDS)}.')
    for automaton in (*model.plants, *model.specifications):
        if automaton.initial not in automaton.marked:
            raise BadInput(
                f"{file}, {automaton.name}: a lot must leave the cell as it began, but the initial "
                f"state {automaton.initial!r} is not marked. Mark it."
            )
    resting = {
        table: tuple(a.model_copy(update={"marked": (a.initial,)}) for a in getattr(model, table))
        for table in ("plants", "specifications")
    }
    return model.model_copy(update=resting)
