"""From a model and a batch to a checked sequence of commands, by any method."""

from dataclasses import dataclass, replace
from math import inf, isclose
from typing import Any, Literal

import numpy as np

from shopwright.evaluate.bounds.claims import refutes
from shopwright.model import Budget, Infeasible, NoPlanFound, ShopwrightError
from shopwright.solvers.cells.controller import Controller
from shopwright.solvers.cells.methods import Method
from shopwright.solvers.cells.model import Batch, CellModel, Command, spell
from shopwright.solvers.cells.problem import Cell, Sequenced
from shopwright.solvers.cells.replay import Refused, replay
from shopwright.solvers.cells.shuffling import encode, evaluate
from shopwright.solvers.cells.supervision import Supervision, supervise
from shopwright.solvers.cells.synthesis import monolithic, why_never
from shopwright.solvers.cells.validation import validate_batch
from shopwright.solvers.jit.compiled import compiling

SUMMARY_FORMAT = 1
LEAST_SECONDS = 0.5
SECONDS_TO_FINISH_A_COMMAND = 2e-5
"""Replaying and writing, which follow the search."""


@dataclass(frozen=True, repr=False)
class CellResult:
    supervision: Supervision
    batch: Batch
    commands: tuple[Command, ...]
    status: Literal["optimal", "feasible"]
    method: str
    makespan: float
    """As the replay measured it, in the model's unit of time."""
    bound: float
    seconds: float
    any_durations: bool
    """The sequence runs to its end whatever the durations. It breaks no rule in either case."""
    evaluations: int = 0
    part_sets: tuple[dict[str, Any], ...] = ()

    def controller(self) -> Controller:
        sequence = [command.event for command in self.commands]
        return Controller.of(self.supervision.model, self.supervision.reduced, sequence)

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return {
            "format": SUMMARY_FORMAT,
            "status": self.status,
            "method": self.method,
            "objective": "makespan",
            "measures": {"makespan": self.makespan},
            "bound": self.bound,
            "seconds": round(self.seconds, 3),
            "batch": dict(self.batch),
            "commands": len(self.commands),
            "any_durations": self.any_durations,
            "evaluations": self.evaluations,
            "part_sets": list(self.part_sets),
        } | self.supervision.summary()

    def __repr__(self) -> str:
        return f"CellResult({self.status}, {spell(self.batch)}, makespan {self.makespan:g})"


def solve_cell(
    model: CellModel | Supervision, batch: Batch, budget: Budget, method: str | Method = "auto"
) -> CellResult:
    """The quickest commands found for a batch, replayed. `supervise(model)` can be given instead.

    Raises `BadInput`, `Infeasible` where it is proved that there are none, or `NoPlanFound`.
    """
    chosen = Method(method) if isinstance(method, str) else method
    validate_batch(model if isinstance(model, CellModel) else model.model, batch)
    with compiling(budget):
        supervision = supervise(model) if isinstance(model, CellModel) else model
        _refuse_commands_never_allowed(supervision, batch)
        chosen.warm_up(supervision.whole)
    own = _for_the_search(budget, supervision.model.size(batch))
    own.tell(note="searching")
    whole, found, bound = supervision.whole, None, 0.0
    if supervision.guarded:
        cell, guard = supervision.guarded
        if found := chosen.search(cell, batch, own.part(0.7))[0]:
            supervision = replace(supervision, modules=(*supervision.modules, guard))
    any_durations = whole.exact or found is not None
    if not found:
        cell = whole
        found, bound = chosen.search(cell, batch, own)
    bound = max(whole.loads(batch).bound, bound if whole.exact else 0.0)
    if not found:
        raise _failure(supervision.model, batch, chosen, proved=bound == inf)
    commands, makespan = _replayed(supervision, cell, batch, found)
    if refutes("makespan", found.makespan, bound):
        bound = 0.0
    proved = bound >= found.makespan
    return CellResult(
        supervision,
        dict(batch),
        commands,
        "optimal" if proved else "feasible",
        chosen.name,
        makespan,
        makespan if proved else float(bound / cell.scale),
        budget.elapsed,
        any_durations,
        found.evaluations,
        found.part_sets,
    )


def _for_the_search(budget: Budget, commands: int) -> Budget:
    """However slow the synthesis was, the search has a moment."""
    left = budget.left - commands * SECONDS_TO_FINISH_A_COMMAND
    return replace(budget.part(1), seconds=max(left, min(budget.seconds, LEAST_SECONDS)))


def _refuse_commands_never_allowed(supervision: Supervision, batch: Batch) -> None:
    model = supervision.model
    ever = np.any(supervision.supervisor.moves >= 0, axis=0)
    allowed = dict(zip(model.event_names, ever, strict=True))
    for product in (product for product in model.products if batch.get(product.name)):
        for command in (command for word in product.recipe for command in word):
            if not allowed[command]:
                raise Infeasible(
                    f"No supervisor of {model.name} can make {product.name}, since its command "
                    f"{command} is never safe. {why_never(model, monolithic(model), command)}"
                )


def _failure(model: CellModel, batch: Batch, method: Method, proved: bool) -> ShopwrightError:
    finishes = {operation.finish for operation in model.operations}
    untimed = [e.name for e in model.events if not e.controllable and e.name not in finishes]
    if proved and untimed:
        return Infeasible(
            f"No order of the commands of {spell(batch)} ends in a marked state of {model.name} "
            "unless, perhaps, by an event that finishes no operation and so is never planned: "
            f"{', '.join(map(repr, untimed))}. If one is a finish, add it to `operations`. "
            "If not, check the recipes and the counts against the specifications."
        )
    if proved:
        return Infeasible(
            f"No order of the commands of {spell(batch)} is allowed by the supervisor of "
            f"{model.name} and ends in a marked state. Check the recipes and the counts against "
            "the specifications."
        )
    fix = "Give it more --seconds" if method.name == "auto" else "Try --method auto"
    return NoPlanFound(
        f"{method.name} found no sequence for {spell(batch)}, nor a proof that none exists. {fix}."
    )


def _replayed(
    supervision: Supervision, cell: Cell, batch: Batch, found: Sequenced
) -> tuple[tuple[Command, ...], float]:
    words, parts = encode(cell, found.steps)
    evaluate(words, parts)
    events = np.array(cell.model.event_names, object)[cell.steps.event[words.steps]]
    commands = tuple(map(Command, (words.times / cell.scale).tolist(), events, parts.tolist()))
    try:
        makespan = replay(cell.model, batch, commands, supervision.reduced)
        if not isclose(makespan, found.makespan / cell.scale, abs_tol=1e-6):
            raise Refused(f"It takes {makespan:g}, and not {found.makespan / cell.scale:g}.")
    except Refused as fault:
        raise ShopwrightError(
            "The replay refused the sequence, so it is withheld. This is a fault of shopwright, "
            f"not of your model. Try another --method. {fault}"
        ) from None
    return commands, round(makespan, 9)
