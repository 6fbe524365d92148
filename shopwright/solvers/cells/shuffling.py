"""The word-shuffling encoding, and its evaluation with feasibility correction (sections 5.1, 5.2).

Each part to be made is a word of commands and has a symbol. The k-th time that a symbol stands in
a string, it means the k-th command of its word.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from shopwright.solvers.cells.problem import Cell, Sequenced
from shopwright.solvers.cells.timed_supervisor import TimedSupervisor, give
from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, kernel


@dataclass(frozen=True, eq=False)
class Words(Bundle):
    cell: TimedSupervisor
    letters: Array
    commands: Array
    first: Array
    """The words end to end, as steps and as events, and where each begins."""
    pointer: Array
    clocks: Array
    steps: Array
    times: Array
    """By position, as the last evaluation left them."""


def encode(cell: Cell, steps: Array) -> tuple[Words, Array]:
    """The words of a sequence's parts, and the sequence as a string of their symbols."""
    symbols = cell.steps.parts(steps)
    letters = steps[np.argsort(symbols, kind="stable")]
    lengths = np.bincount(symbols)
    words = Words(
        cell.timed,
        letters,
        cell.steps.event[letters],
        first=lengths.cumsum() - lengths,
        pointer=np.empty_like(lengths),
        clocks=np.empty(cell.timed.clocks),
        steps=np.empty_like(steps),
        times=np.empty(len(steps)),
    )
    return words, symbols


def decode(words: Words, symbols: Array) -> Sequenced:
    """The corrected sequence. Its makespan is infinite if correction comes to a dead end."""
    makespan = evaluate(words, symbols)
    return Sequenced(words.steps.copy(), makespan)


@kernel
def evaluate(words: Words, symbols: Array) -> float:
    """The makespan. A command that is not feasible is swapped with the first later one that is."""
    for word in range(len(words.first)):
        words.pointer[word] = words.first[word]
    for clock in range(len(words.clocks)):
        words.clocks[clock] = 0.0
    state = 0
    for position in range(len(symbols)):
        later, after = position - 1, -1
        while after < 0:
            later += 1
            if later == len(symbols):
                return inf
            command = words.commands[words.pointer[symbols[later]]]
            after = give(words.cell, state, words.clocks, 0, command)
        state, symbol = after, symbols[later]
        symbols[later] = symbols[position]
        symbols[position] = symbol
        words.steps[position] = words.letters[words.pointer[symbol]]
        words.times[position] = words.clocks[0]
        words.pointer[symbol] += 1
    ended = give(words.cell, state, words.clocks, 0, words.cell.events - 1) >= 0
    return words.clocks[0] if ended else inf
