"""From a model to its supervisors, and to the cell that the searches work on."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from shopwright.solvers.cells.automata import Dfa, describe
from shopwright.solvers.cells.loads import Exclusions
from shopwright.solvers.cells.model import Automaton, CellModel
from shopwright.solvers.cells.modular import Conflict, Module, modular
from shopwright.solvers.cells.problem import Cell
from shopwright.solvers.cells.races import finishes, races, undisturbed, without_races
from shopwright.solvers.cells.reduction import reduce
from shopwright.solvers.cells.steps import Steps
from shopwright.solvers.cells.synthesis import monolithic
from shopwright.solvers.cells.timed_supervisor import ticks_per_unit, with_clocks

RACE_GUARD = "race guard"


@dataclass(frozen=True, eq=False)
class Supervision:
    """It depends on no batch, so one serves any number of them."""

    model: CellModel
    supervisor: Dfa
    modules: tuple[Module, ...]
    conflict: Conflict | None

    @cached_property
    def whole(self) -> Cell:
        """With all that the supervisor allows."""
        exact = not races(self._calm, finishes(self.model)).any()
        return Cell(
            self.model,
            with_clocks(self.model, self._calm, race_free=exact),
            Steps.of(self.model),
            Exclusions.of(self.model, self._calm),
            ticks_per_unit(self.model),
            exact,
        )

    @cached_property
    def guarded(self) -> tuple[Cell, Module] | None:
        """Where there are races: the cell without them, if any is left, and what keeps them out."""
        if self.whole.exact:
            return None
        part, old = without_races(self._calm, finishes(self.model))
        if not len(part):
            return None
        guard = reduce(part, self._calm.moves[old] >= 0, self._calm.marked[old])
        reduced = describe(replace(guard, name=RACE_GUARD), self.model.event_names)
        cell = replace(self.whole, timed=with_clocks(self.model, part, race_free=True))
        return cell, Module("race guard", len(part), part.transitions, reduced)

    @cached_property
    def _calm(self) -> Dfa:
        return undisturbed(self.model, self.supervisor)

    @property
    def reduced(self) -> list[Automaton]:
        return [module.reduced for module in self.modules]

    def summary(self) -> dict[str, Any]:
        return {
            "model": self.model.name,
            "supervisor": {
                "states": len(self.supervisor),
                "transitions": self.supervisor.transitions,
            },
            "modular": [
                {
                    "name": module.reduced.name,
                    "kind": module.kind,
                    "states": module.states,
                    "transitions": module.transitions,
                    "reduced_states": len(module.reduced.states),
                }
                for module in self.modules
            ],
            "conflict": self.conflict and vars(self.conflict),
        }


def supervise(model: CellModel) -> Supervision:
    """Raises `Infeasible` where no supervisor exists, and `BadInput` past the limit of states."""
    supervisor = monolithic(model).supervisor
    modules, conflict = modular(model)
    return Supervision(model, supervisor, tuple(modules), conflict)
