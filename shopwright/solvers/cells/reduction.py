"""Supervisor reduction by a control congruence (Su and Wonham, 2004).

Two states may merge unless one allows what the other disables, or they disagree on a marking
that the plant leaves open. Merging two states merges their successors too.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.cells.automata import Dfa
from shopwright.solvers.jit.compiled import Array

MOST_MERGES = 300_000
"""After so many tries the remaining states stay as they are, which is as correct, only larger."""


class _Class(NamedTuple):
    allows: int
    disables: int
    """Both are sets of bits: the events, and then the marking."""
    moves: dict[int, int]


def reduce(supervisor: Dfa, plant_allows: Array, plant_marked: Array) -> Dfa:
    """A small automaton that, beside the plant, does just what the supervisor does."""
    allows = np.column_stack([supervisor.moves >= 0, supervisor.marked])
    disables = np.column_stack([plant_allows, plant_marked]) & ~allows
    roots, new = np.unique(_congruence(supervisor, allows, disables), return_inverse=True)
    tails, events, heads = supervisor.edges
    alphabet = disables[:, :-1].any(axis=0)
    alphabet[events[new[tails] != new[heads]]] = True
    moves = np.where(alphabet, -1, np.arange(len(roots), dtype=np.int32)[:, None])
    moves[new[tails], events] = new[heads]
    marked = np.isin(np.arange(len(roots)), new[supervisor.marked])
    return Dfa(supervisor.name, moves, marked, alphabet)


def _congruence(supervisor: Dfa, allows: Array, disables: Array) -> list[int]:
    """For each state, the first state of its class."""
    merger = _Merger(
        [_Class(_bits(yes), _bits(no), {}) for yes, no in zip(allows, disables, strict=True)]
    )
    for tail, event, head in zip(*(column.tolist() for column in supervisor.edges), strict=True):
        merger.classes[tail].moves[event] = head
    kept: list[int] = []
    for state in range(len(supervisor)):
        if merger.tries > MOST_MERGES:
            break
        if merger.root(state) == state and not any(merger.merge(other, state) for other in kept):
            kept.append(state)
    return [merger.root(state) for state in range(len(supervisor))]


def _bits(mask: Array) -> int:
    return int.from_bytes(np.packbits(mask).tobytes())


class _Merger:
    def __init__(self, classes: list[_Class]) -> None:
        self.classes = classes
        self.parent = list(range(len(classes)))
        self.tries = 0

    def root(self, state: int) -> int:
        while self.parent[state] != state:
            state = self.parent[state]
        return state

    def merge(self, first: int, second: int) -> bool:
        """Merges two states and all that this entails, or changes nothing."""
        pairs = [(first, second)]
        undo: list[tuple[int, _Class, int]] = []
        while pairs:
            self.tries += 1
            low, high = sorted(map(self.root, pairs.pop()))
            if low == high:
                continue
            one, other = self.classes[low], self.classes[high]
            allows, disables = one.allows | other.allows, one.disables | other.disables
            if allows & disables:
                for low, before, high in reversed(undo):
                    self.classes[low], self.parent[high] = before, high
                return False
            undo.append((low, one, high))
            pairs += [(one.moves[e], head) for e, head in other.moves.items() if e in one.moves]
            self.classes[low] = _Class(allows, disables, other.moves | one.moves)
            self.parent[high] = low
        return True
