"""The supremal controllable nonblocking supervisor of Ramadge and Wonham, or why there is none."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shopwright.model import Infeasible
from shopwright.solvers.cells.automata import Composite, Dfa, compose, tabulate
from shopwright.solvers.cells.graphs import reached, shortest_trace
from shopwright.solvers.cells.model import CellModel
from shopwright.solvers.jit.compiled import Array

MOST_SHOWN = 200


@dataclass(frozen=True, eq=False)
class Synthesis:
    """The supervisor of some plants under some rules."""

    product: Composite
    plants: int
    """So many of the product's members, the first, are plants."""
    uncontrollable: Array

    @classmethod
    def of(
        cls, name: str, plants: Sequence[Dfa], rules: Sequence[Dfa], uncontrollable: Array
    ) -> "Synthesis":
        return cls(compose(name, plants, rules, uncontrollable), len(plants), uncontrollable)

    @cached_property
    def breaches(self) -> Array:
        """By state and event: the plants can do it unasked, and a rule forbids it."""
        return (self.product.moves < -self.plants) & self.uncontrollable

    @cached_property
    def safe(self) -> Array:
        return safe_states(self.product, np.any(self.breaches, axis=1), self.uncontrollable)

    @cached_property
    def _kept(self) -> tuple[Dfa, Array]:
        return self.product.within(self.safe)

    @property
    def supervisor(self) -> Dfa:
        """Has no states if there is no supervisor."""
        return self._kept[0]

    def plant_view(self) -> tuple[Array, Array]:
        """For each state of the supervisor: the events that the plants allow, and their marking."""
        parts = self.product.parts[self._kept[1]]
        plants = list(enumerate(self.product.members[: self.plants]))
        allowed = np.all([plant.moves[parts[:, k]] >= 0 for k, plant in plants], axis=0)
        return allowed, np.all([plant.marked[parts[:, k]] for k, plant in plants], axis=0)


def safe_states(dfa: Dfa, bad: Array, uncontrollable: Array) -> Array:
    """The most states that avoid the bad ones whatever happens, and can reach a marked one."""
    back = dfa.edges.backwards()
    unasked = back.where(uncontrollable[back.events])
    while True:
        good = ~reached(unasked, bad)
        live = reached(back.where(good[back.heads]), dfa.marked & good)
        if (live == good).all():
            return good
        bad = ~live


def tables(model: CellModel) -> tuple[list[Dfa], list[Dfa], Array]:
    """The plants, the specifications, and the mask of the uncontrollable events."""
    events = model.event_names
    return (
        [tabulate(plant, events) for plant in model.plants],
        [tabulate(rule, events) for rule in model.specifications],
        np.array([not event.controllable for event in model.events], bool),
    )


def monolithic(model: CellModel) -> Synthesis:
    """Raises `Infeasible` where no supervisor exists."""
    synthesis = Synthesis.of(model.name, *tables(model))
    if not synthesis.safe[0]:
        raise Infeasible(f"No supervisor exists for {model.name}. {_doom(model, synthesis, [], 0)}")
    return synthesis


def why_never(model: CellModel, synthesis: Synthesis, command: str) -> str:
    """Why the supervisor allows a command in none of its states."""
    product, event = synthesis.product, model.event_names.index(command)
    safely = product.edges.where(synthesis.safe[product.edges.heads])
    for edges in (safely, product.edges):
        if way := shortest_trace(edges, 0, product.moves[:, event] >= 0):
            trace, state = way
            return _doom(model, synthesis, [*trace, event], product.moves[state, event])
    return "The plants and specifications never all allow it at once."


def _doom(model: CellModel, synthesis: Synthesis, before: list[int], state: int) -> str:
    """What goes wrong from an unsafe state, which the events `before` lead to."""
    product, broken = synthesis.product, np.any(synthesis.breaches, axis=1)
    unasked = product.edges.where(synthesis.uncontrollable[product.edges.events])
    forced = shortest_trace(unasked, state, broken)
    stuck = shortest_trace(
        unasked, state, ~reached(product.edges.backwards(), product.marked | broken)
    )
    if not forced and stuck:
        trace = spell_trace(model, before + stuck[0])
        return f"No marked state can be reached {f'after {trace}' if trace else 'from the start'}."
    unsafe = product.edges.where(~synthesis.safe[product.edges.heads])
    if way := forced or shortest_trace(unsafe, state, broken):
        trace_on, end = way
        event = int(synthesis.breaches[end].argmax())
        rule = product.members[-1 - product.moves[end, event]].name
        lead = "The trace" if forced else "Every way on risks a rule or a deadlock. The trace"
        return (
            f"{lead} {spell_trace(model, [*before, *trace_on, event])} breaks the specification "
            f"{rule}, and nothing can prevent {model.events[event].name}: it is uncontrollable."
        )
    trace_on, _ = shortest_trace(unsafe, state, product.blocking()) or ([], 0)
    return (
        "Every way on can be led into a deadlock by uncontrollable events, as in the trace "
        f"{spell_trace(model, before + trace_on)}."
    )


def spell_trace(model: CellModel, trace: Sequence[int]) -> str:
    names = [model.events[event].name for event in trace[-MOST_SHOWN:]]
    return " -> ".join(["..."] * (len(trace) > MOST_SHOWN) + names)
