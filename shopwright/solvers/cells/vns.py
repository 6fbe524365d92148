"""The paper's variable neighbourhood search (section 5.3).

The paper names the neighbourhoods that shake a string, but not the local search that follows.
Here it makes single moves of the same two kinds, and keeps each that is no worse.
"""

from dataclasses import replace
from itertools import count

from shopwright.model import BadInput, Budget
from shopwright.solvers.cells import greedy
from shopwright.solvers.cells.model import Batch
from shopwright.solvers.cells.problem import Cell, Sequenced
from shopwright.solvers.cells.shuffling import Words, decode, encode, evaluate
from shopwright.solvers.jit.compiled import Array, below, inline, kernel, new_rng, uniform

NEIGHBOURHOODS = [(blocks, share) for blocks in (False, True) for share in (0.2, 0.3, 0.4)]
"""Whether blocks or single events are swapped, and how many times as a share of the length."""
LONGEST_BLOCK = 0.2
PATIENCE = 20
"""Iterations without a gain, each through all the neighbourhoods."""
MOST_COMMANDS = 25_000
WORK_BETWEEN_LOOKS = 20_000_000
"""Tries times the square of the length, which is what a correction may cost."""


def solve(cell: Cell, batch: Batch, budget: Budget) -> Sequenced | None:
    if (size := cell.model.size(batch)) > MOST_COMMANDS:
        raise BadInput(
            f"The batch takes {size:,} commands, and vns searches at most {MOST_COMMANDS:,} as "
            "one string. Use --method mps or auto."
        )
    if not (start := greedy.solve(cell, batch, budget)):
        return None
    words, best = encode(cell, start.steps)
    random, shortest = new_rng(budget.seed), start.makespan
    evaluations, last_gain = start.evaluations, 0
    for iteration in count(1):
        for blocks, share in NEIGHBOURHOODS:
            string = best.copy()
            _shake(string, blocks, max(1, round(share * size)), random)
            makespan, tries = _descend(words, string, random, budget)
            evaluations += tries
            if makespan < shortest:
                best, shortest, last_gain = string, makespan, iteration
                budget.tell(shortest / cell.scale)
        if budget.spent or iteration in (last_gain + PATIENCE, budget.iterations):
            break
    return replace(decode(words, best), evaluations=evaluations)


def warm_up(words: Words, string: Array) -> None:
    """Has the kernels compiled or loaded."""
    _shake(string, False, 0, new_rng(0))
    _try_moves(words, string, string, 0.0, 0, new_rng(0))


def _descend(words: Words, string: Array, random: Array, budget: Budget) -> tuple[float, int]:
    """Improves the string until as many tries as it has pairs of positions bring no gain."""
    pairs = len(string) ** 2 // 2 + 1
    tries = max(1, min(pairs, WORK_BETWEEN_LOOKS // pairs))
    makespan, evaluations, idle = evaluate(words, string), 1, 0
    while idle < pairs and not budget.spent:
        reached = _try_moves(words, string, string.copy(), makespan, tries, random)
        idle = 0 if reached < makespan else idle + tries
        makespan, evaluations = reached, evaluations + tries
    return makespan, evaluations


@kernel
def _try_moves(
    words: Words, string: Array, trial: Array, makespan: float, tries: int, random: Array
) -> float:
    for attempt in range(tries):
        for position in range(len(string)):
            trial[position] = string[position]
        _move(trial, attempt % 2 == 1, random)
        reached = evaluate(words, trial)
        if reached <= makespan:
            makespan = reached
            for position in range(len(string)):
                string[position] = trial[position]
    return makespan


@kernel
def _shake(string: Array, blocks: bool, moves: int, random: Array) -> None:
    for _ in range(moves):
        _move(string, blocks, random)


@inline
def _move(string: Array, blocks: bool, random: Array) -> None:
    """M1 swaps two blocks that do not overlap. M2 swaps two events, the early ones more often."""
    size, length = len(string), 1
    if size < 2:
        return
    if blocks:
        length += below(random, int(LONGEST_BLOCK * size))
        one, other = below(random, size - 2 * length + 1), below(random, size - 2 * length + 1)
        one, other = min(one, other), max(one, other) + length
    else:
        one, other = int(size * min(uniform(random), uniform(random))), below(random, size)
    for offset in range(length):
        string[one + offset], string[other + offset] = string[other + offset], string[one + offset]
