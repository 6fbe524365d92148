"""Local modular supervisors (de Queiroz and Cury, 2000), with coordinators where they conflict."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from shopwright.solvers.cells.automata import Dfa, compose, describe
from shopwright.solvers.cells.graphs import shortest_trace
from shopwright.solvers.cells.model import Automaton, CellModel
from shopwright.solvers.cells.reduction import reduce
from shopwright.solvers.cells.synthesis import Synthesis, tables
from shopwright.solvers.jit.compiled import Array


@dataclass(frozen=True)
class Module:
    """One supervisor of a controller."""

    kind: Literal["local", "coordinator", "race guard"]
    states: int
    transitions: int
    """Both before reduction."""
    reduced: Automaton


@dataclass(frozen=True)
class Conflict:
    """Of the local supervisors, without their coordinators."""

    trace: tuple[str, ...]
    """A shortest trace to a deadlock; if the cell can always move, the same as `no_return`."""
    no_return: tuple[str, ...]
    """A shortest trace after which no marked state can be reached."""


def modular(model: CellModel) -> tuple[list[Module], Conflict | None]:
    """Supervisors that together do what the monolithic one does, which must exist."""
    plants, rules, uncontrollable = tables(model)
    locals_ = _local_syntheses(plants, rules, uncontrollable)
    modules = [_module("local", synthesis, model) for synthesis in locals_]
    working = [synthesis.supervisor for synthesis in locals_]
    conflict = None
    while (together := compose(model.name, working)).blocking().any():
        conflict = conflict or _conflict(together, model.event_names)
        group = _culprits(working)
        name = "+".join(member.name for member in group)
        coordinator = Synthesis.of(name, group, [], uncontrollable)
        modules.append(_module("coordinator", coordinator, model))
        working = [each for each in working if each not in group] + [coordinator.supervisor]
    return [module for module in modules if _acts(module.reduced)], conflict


def _local_syntheses(plants: list[Dfa], rules: list[Dfa], uncontrollable: Array) -> list[Synthesis]:
    """One for each rule, and one for each group of plants that no rule speaks of."""
    syntheses, covered = [], set[Dfa]()
    for member in [*rules, *plants]:
        if member not in covered:
            local = _sharing_events(member.alphabet, plants) or [_anything(member)]
            own = [member] if member in rules or not member.alphabet.any() else []
            syntheses.append(Synthesis.of(member.name, local, own, uncontrollable))
            covered.update(local)
    return syntheses


def _sharing_events(alphabet: Array, plants: list[Dfa]) -> list[Dfa]:
    """The plants that have any of the events, and those that move in step with them."""
    local = [plant for plant in plants if (plant.alphabet & alphabet).any()]
    wider = np.any([alphabet, *(plant.alphabet for plant in local)], axis=0)
    return local if (wider == alphabet).all() else _sharing_events(wider, plants)


def _anything(like: Dfa) -> Dfa:
    """The plant of a rule whose events no plant has."""
    return Dfa("", np.zeros_like(like.moves[:1]), np.ones(1, bool), np.zeros_like(like.alphabet))


def _culprits(supervisors: list[Dfa]) -> list[Dfa]:
    """Some that conflict, and no longer do if any one is left out."""
    group = supervisors
    for spared in supervisors:
        rest = [member for member in group if member is not spared]
        if len(rest) > 1 and compose("A group of supervisors", rest).blocking().any():
            group = rest
    return group


def _conflict(together: Dfa, events: Sequence[str]) -> Conflict:
    blocking = together.blocking()
    dead = blocking & ~np.isin(np.arange(len(together)), together.edges.tails)

    def trace_to(goals: Array) -> tuple[str, ...]:
        trace, _ = shortest_trace(together.edges, 0, goals) or ([], 0)
        return tuple(events[event] for event in trace)

    return Conflict(trace_to(dead if dead.any() else blocking), trace_to(blocking))


def _module(
    kind: Literal["local", "coordinator"], synthesis: Synthesis, model: CellModel
) -> Module:
    supervisor = synthesis.supervisor
    reduced = describe(reduce(supervisor, *synthesis.plant_view()), model.event_names)
    return Module(kind, len(supervisor), supervisor.transitions, reduced)


def _acts(supervisor: Automaton) -> bool:
    return bool(supervisor.alphabet)
