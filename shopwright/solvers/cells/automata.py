"""Automata as tables of numbers, and their synchronous product."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np

from shopwright.model import BadInput
from shopwright.solvers.cells.graphs import Edges, Lists, only, reached
from shopwright.solvers.cells.model import Automaton
from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, inline, kernel

MOST_STATES = 2_000_000
MOST_ENTRIES = 50_000_000
"""States times the number of events and automata, at four bytes each."""


@dataclass(frozen=True, eq=False)
class Dfa:
    """Begins in state 0. An event outside the alphabet leaves every state as it is."""

    name: str
    moves: Array
    """By state and event: the next state, or a negative number where the event is refused."""
    marked: Array
    alphabet: Array

    def __len__(self) -> int:
        return len(self.moves)

    @cached_property
    def edges(self) -> Edges:
        return Edges.of(self.moves, self.alphabet)

    @property
    def transitions(self) -> int:
        return len(self.edges.tails)

    def blocking(self) -> Array:
        """The mask of the states from which no marked state can be reached."""
        return ~reached(self.edges.backwards(), self.marked)

    def within(self, kept: Array) -> tuple["Dfa", Array]:
        """What can be reached without leaving the masked states, and the states' old numbers."""
        inside = self.edges.where(kept[self.edges.heads])
        old = np.flatnonzero(reached(inside, only(0, len(self)) & kept))
        new = np.full(len(self) + 1, -1, np.int32)
        new[old] = np.arange(len(old))
        moves = new[np.maximum(self.moves[old], -1)]
        return Dfa(self.name, moves, self.marked[old], self.alphabet), old


@dataclass(frozen=True, eq=False)
class Composite(Dfa):
    """A product. Where member k is the first to refuse an event, `moves` holds -1 - k."""

    members: Sequence[Dfa]
    parts: Array
    """By state and member: the member's state."""


def tabulate(automaton: Automaton, events: Sequence[str]) -> Dfa:
    states = {name: place for place, name in enumerate(automaton.states)}
    if len(states) * len(events) > MOST_ENTRIES:
        raise _too_large(automaton.name, MOST_ENTRIES // len(events))
    columns = {name: place for place, name in enumerate(events)}
    alphabet = np.isin(events, list(automaton.alphabet))
    moves = np.where(alphabet, -1, np.arange(len(states), dtype=np.int32)[:, None])
    for source, event, target in automaton.transitions:
        moves[states[source], columns[event]] = states[target]
    return Dfa(automaton.name, moves, np.isin(list(states), automaton.marked), alphabet)


def describe(dfa: Dfa, events: Sequence[str]) -> Automaton:
    """The inverse of `tabulate`, with numbers for the names of states."""
    rows = zip(*(column.tolist() for column in dfa.edges), strict=True)
    unused = dfa.alphabet & (dfa.moves < 0).all(axis=0)
    return Automaton.model_construct(
        name=dfa.name,
        initial="0",
        marked=tuple(map(str, np.flatnonzero(dfa.marked))),
        transitions=tuple((str(tail), events[event], str(head)) for tail, event, head in rows),
        forbidden=tuple(events[event] for event in np.flatnonzero(unused).tolist()),
    )


def compose(
    name: str, plants: Sequence[Dfa], rules: Sequence[Dfa] = (), watched: Array | None = None
) -> Composite:
    """The reachable product. It ends at a state where a rule refuses a watched event of the plants.

    Such a state cannot be part of a supervisor, and most of a product lies behind such states.
    """
    members = [*plants, *rules]
    width = len(members[0].alphabet)
    sizes = [len(member) for member in members]
    limit = min(MOST_STATES, MOST_ENTRIES // (width + len(members)))
    if sum(sizes) * width > MOST_ENTRIES:
        raise _too_large(name, limit)
    room = min(limit, prod(sizes)) + 1
    alphabets = np.array([member.alphabet for member in members])
    tables = _Tables(
        np.concatenate([member.moves for member in members], dtype=np.int32).ravel(),
        np.cumsum([0, *sizes[:-1]]) * width,
        Lists.of(alphabets.T),
        np.flatnonzero(watched if watched is not None else []),
        len(plants),
        width,
    )
    parts, moves = np.empty((room, len(members)), np.int32), np.empty((room, width), np.int32)
    count = _explore(tables, parts, moves, np.zeros(2 << room.bit_length(), np.int32))
    if count == room:
        raise _too_large(name, limit)
    parts.resize((count, len(members)), refcheck=False)
    moves.resize((count, width), refcheck=False)
    ends = np.arange(count)
    for place, member in enumerate(members):
        ends = ends[member.marked[parts[ends, place]]]
    marked = np.bincount(ends, minlength=count) > 0
    return Composite(name, moves, marked, np.any(alphabets, axis=0), members, parts)


def _too_large(name: str, limit: int) -> BadInput:
    return BadInput(
        f"{name} has more than {limit:,} states, which is the limit for a model of this many "
        "events and automata. Split the cell, or model its machines and buffers with fewer states."
    )


@dataclass(frozen=True, eq=False)
class _Tables(Bundle):
    moves: Array
    offsets: Array
    """The members' moves end to end, and where each begins."""
    involved: Lists
    """By event: the members that have it."""
    watched: Array
    plants: int
    events: int


@kernel
def _explore(tables: _Tables, parts: Array, moves: Array, slots: Array) -> int:
    for member in range(parts.shape[1]):
        parts[0, member] = 0
    _number(parts, 0, slots)
    state, count = 0, 1
    while state < count:
        if not _breaks_a_rule(tables, parts, moves, state):
            for event in range(tables.events):
                moves[state, event] = -1 - _refuser(tables, parts, state, event)
                if moves[state, event] == 0:
                    _step(tables, parts, state, event, count)
                    moves[state, event] = _number(parts, count, slots)
                    count += moves[state, event] == count
                    if count == len(parts):
                        return count
        state += 1
    return count


@inline
def _breaks_a_rule(tables: _Tables, parts: Array, moves: Array, state: int) -> bool:
    """If so, the state gets no moves, but a note of the rule and the event."""
    for place in range(len(tables.watched)):
        refuser = _refuser(tables, parts, state, tables.watched[place])
        if refuser >= tables.plants:
            for event in range(tables.events):
                moves[state, event] = -1
            moves[state, tables.watched[place]] = -1 - refuser
            return True
    return False


@inline
def _refuser(tables: _Tables, parts: Array, state: int, event: int) -> int:
    """The first member that refuses the event, or -1."""
    for place in range(tables.involved.first[event], tables.involved.first[event + 1]):
        member = tables.involved.items[place]
        if tables.moves[tables.offsets[member] + parts[state, member] * tables.events + event] < 0:
            return member
    return -1


@inline
def _step(tables: _Tables, parts: Array, state: int, event: int, spare: int) -> None:
    for member in range(parts.shape[1]):
        row = tables.offsets[member] + parts[state, member] * tables.events
        parts[spare, member] = tables.moves[row + event]


@inline
def _number(parts: Array, spare: int, slots: Array) -> int:
    """The number of the state in the spare row, which is that row's own if the state is new."""
    code = 0
    for member in range(parts.shape[1]):
        code = (code + parts[spare, member] + 1) * 0x2545F4914F6CDD1D
        code ^= code >> 29
    while True:
        code &= len(slots) - 1
        if slots[code] == 0:
            slots[code] = spare + 1
        known = slots[code] - 1
        same = True
        for member in range(parts.shape[1]):
            same &= parts[known, member] == parts[spare, member]
        if same:
            return known
        code += 1
