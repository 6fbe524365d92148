"""Graphs as flat arrays, and breadth-first search."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, kernel

_SEED, _UNREACHED = -1, -2


@dataclass(frozen=True, eq=False)
class Lists(Bundle):
    """A list for each row: `items` from `first[row]` up to `first[row + 1]`."""

    first: Array
    items: Array

    @classmethod
    def of(cls, mask: Array) -> "Lists":
        """The columns that are set in each row."""
        return cls(np.append(0, mask.sum(axis=1).cumsum()), np.nonzero(mask)[1].copy())


class Edges(NamedTuple):
    tails: Array
    events: Array
    heads: Array

    @classmethod
    def of(cls, moves: Array, alphabet: Array) -> "Edges":
        tails, events = np.divmod(np.flatnonzero((moves >= 0) & alphabet), max(1, moves.shape[1]))
        return cls(tails, events, moves[tails, events].astype(np.int64))

    def where(self, kept: Array) -> "Edges":
        return Edges(self.tails[kept], self.events[kept], self.heads[kept])

    def backwards(self) -> "Edges":
        return Edges(self.heads, self.events, self.tails)


def only(state: int, states: int) -> Array:
    """The mask of one state."""
    return np.arange(states) == state


def reached(edges: Edges, seeds: Array) -> Array:
    """The mask of the states to which a path leads from the masked seeds."""
    return _search(edges, seeds)[0] != _UNREACHED


def shortest_trace(edges: Edges, start: int, goals: Array) -> tuple[list[int], int] | None:
    """The events of a shortest path to any of the masked goals, and the goal at which it ends."""
    via, order = _search(edges, only(start, len(goals)))
    met = order[goals[order]]
    if not len(met):
        return None
    trace, state = [], met[0]
    while via[state] != _SEED:
        trace.append(int(edges.events[via[state]]))
        state = edges.tails[via[state]]
    return trace[::-1], int(met[0])


def _search(edges: Edges, seeds: Array) -> tuple[Array, Array]:
    """The edge by which each state is first reached, and the reached states, nearest first."""
    via = np.where(seeds, _SEED, _UNREACHED)
    first, queue = np.full_like(via, -1), np.empty_like(via)
    count = _flood(edges.tails, edges.heads, via, first, np.empty_like(edges.tails), queue)
    return via, queue[:count]


@kernel
def _flood(tails: Array, heads: Array, via: Array, first: Array, link: Array, queue: Array) -> int:
    for edge in range(len(tails) - 1, -1, -1):
        link[edge] = first[tails[edge]]
        first[tails[edge]] = edge
    count = done = 0
    for state in range(len(via)):
        if via[state] == _SEED:
            queue[count] = state
            count += 1
    while done < count:
        edge = first[queue[done]]
        done += 1
        while edge >= 0:
            if via[heads[edge]] == _UNREACHED:
                via[heads[edge]] = edge
                queue[count] = heads[edge]
                count += 1
            edge = link[edge]
    return count
