"""A supervisor with clocks: the one place where the searches learn when a command can be given.

Clock 0 is the time of the last command. Each finish and each delay has a clock that holds when it
is due. Times are whole ticks, so that sums of decimal durations compare exactly.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from shopwright.solvers.cells.automata import Dfa
from shopwright.solvers.cells.graphs import Lists
from shopwright.solvers.cells.model import CellModel
from shopwright.solvers.cells.races import finishes
from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, inline


@dataclass(frozen=True, eq=False)
class TimedSupervisor(Bundle):
    events: int
    """The model's, and one more that ends a run: it needs a marked state with nothing running."""
    clocks: int
    moves: Array
    possible: Array
    """Like `moves`, by state and event: false if no waiting will get the command allowed."""
    family: Array
    """States of one family differ only in which operations have finished."""
    finish: Array
    """The event of each finish's clock."""
    running: Lists
    """By state: the clocks of its operations."""
    awaits: Lists
    """By event: the clocks of the delays before it."""
    winds: Lists
    ticks: Array
    """By event the clocks that it sets, and for each of those how far ahead."""


def ticks_per_unit(model: CellModel) -> int:
    durations = [each.duration for each in model.operations]
    durations += [each.duration for each in model.delays]
    exact = (places for places in range(9) if all(round(d, places) == d for d in durations))
    return 10 ** next(exact, 9)


def with_clocks(model: CellModel, supervisor: Dfa, race_free: bool) -> TimedSupervisor:
    column = {name: place for place, name in enumerate(model.event_names)}
    finish = np.append(-1, np.flatnonzero(finishes(model)))
    ahead = np.full((len(column) + 1, len(finish) + len(model.delays)), -1.0)
    awaits = np.zeros(ahead.shape, bool)
    for operation in model.operations:
        clock = finish.searchsorted(column[operation.finish])
        ahead[column[operation.start], clock] = operation.duration
    for place, delay in enumerate(model.delays, len(finish)):
        ahead[column[delay.after], place] = delay.duration
        awaits[[column[command] for command in delay.before], place] = True

    states = np.arange(len(supervisor))
    running = (supervisor.moves[:, finish] >= 0) & (finish >= 0)
    ends = np.where(supervisor.marked & ~running.any(axis=1), states, -1)
    moves = np.column_stack([supervisor.moves, ends]).astype(np.int32)
    possible, family = np.ones(moves.shape, bool), states
    if race_free:
        settled = _settled(moves, finish[1:])
        possible = moves[settled] >= 0
        family = settled if _tells_apart(settled, running) else states
    return TimedSupervisor(
        *ahead.shape,
        moves.ravel(),
        possible.ravel(),
        family,
        finish,
        Lists.of(running),
        Lists.of(awaits),
        Lists.of(ahead >= 0),
        np.round(ahead[ahead >= 0] * ticks_per_unit(model)),
    )


def _settled(moves: Array, finish: Array) -> Array:
    """The state that each reaches once all its operations have finished."""
    states = np.arange(len(moves))
    for event in finish:
        after = moves[states, event]
        states = np.where(after >= 0, after, states)
    return states


def _tells_apart(settled: Array, running: Array) -> bool:
    """Whether a state is known from where it settles and what is running."""
    keys = np.column_stack([np.packbits(running, axis=1), settled])
    keys = keys[np.lexsort(keys.T)]
    return bool((keys[1:] != keys[:-1]).any(axis=1).all())


@inline
def give(cell: TimedSupervisor, state: int, clocks: Array, base: int, command: int) -> int:
    """Gives a command as soon as it is allowed, and returns the next state.

    The clocks begin at `base`. If the command is never allowed they stay, and -1 is returned.
    """
    if not cell.possible[state * cell.events + command]:
        return -1
    now = clocks[base]
    for place in range(cell.awaits.first[command], cell.awaits.first[command + 1]):
        now = max(now, clocks[base + cell.awaits.items[place]])
    while True:
        soonest, due = 0, inf
        for place in range(cell.running.first[state], cell.running.first[state + 1]):
            clock = cell.running.items[place]
            if clocks[base + clock] < due:
                soonest, due = clock, clocks[base + clock]
        if due > now and cell.moves[state * cell.events + command] >= 0:
            break
        if soonest == 0:
            return -1
        state = cell.moves[state * cell.events + cell.finish[soonest]]
        now = max(now, due)
    clocks[base] = now
    for place in range(cell.winds.first[command], cell.winds.first[command + 1]):
        clocks[base + cell.winds.items[place]] = now + cell.ticks[place]
    return cell.moves[state * cell.events + command]
