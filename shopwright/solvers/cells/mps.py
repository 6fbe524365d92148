"""Minimum part sets (section 5.1.1): decompose a batch, optimise each set, and concatenate."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from hashlib import sha256
from math import inf
from pathlib import Path

import numpy as np

from shopwright.model import Budget
from shopwright.solvers.cells import vns
from shopwright.solvers.cells.model import Batch
from shopwright.solvers.cells.problem import Cell, Sequenced
from shopwright.solvers.cells.shuffling import decode, encode

SIZE = 4
"""The paper's largest: as many products as its cell can hold at once."""
LIBRARY_FORMAT = 1

PartSet = tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class Library:
    """A folder of optimised part sets. One is reused for the same model, seed and iterations."""

    folder: Path

    def find(self, cell: Cell, part_set: PartSet, budget: Budget) -> Sequenced | None:
        """A file that was damaged, or is not of this part set, counts as absent."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            stored = json.loads(self._path(cell, part_set, budget).read_bytes())
            steps, needed = np.array(stored["steps"]), cell.steps.needed(dict(part_set))
            if np.array_equal(np.sort(steps), np.repeat(np.arange(len(needed)), needed)):
                found = decode(*encode(cell, steps.astype(np.int64)))
                return found if found.makespan < inf else None
        return None

    def keep(self, cell: Cell, part_set: PartSet, budget: Budget, found: Sequenced) -> None:
        events = cell.model.event_names
        stored = {
            "format": LIBRARY_FORMAT,
            "model": cell.model.name,
            "part_set": dict(part_set),
            "makespan": found.makespan / cell.scale,
            "commands": [events[event] for event in cell.steps.event[found.steps]],
            "steps": found.steps.tolist(),
        }
        self.folder.mkdir(parents=True, exist_ok=True)
        self._path(cell, part_set, budget).write_text(
            json.dumps(stored) + "\n", "utf-8", newline="\n"
        )

    def _path(self, cell: Cell, part_set: PartSet, budget: Budget) -> Path:
        key = [LIBRARY_FORMAT, cell.model.fingerprint, part_set, budget.seed, budget.iterations]
        return self.folder / f"{sha256(json.dumps(key).encode()).hexdigest()[:20]}.json"


def solve(
    cell: Cell, batch: Batch, budget: Budget, size: int = SIZE, library: Library | None = None
) -> Sequenced | None:
    part_sets = decompose(batch, size)
    return concatenate(cell, part_sets, optimise(cell, part_sets, budget, library))


def decompose(batch: Batch, size: int) -> list[PartSet]:
    """Sets of so many products, each as near the batch's mix as can be. The remainder is last."""
    spread = sorted(
        ((k + 0.5) / count, name) for name, count in batch.items() for k in range(count)
    )
    names = [name for _, name in spread]
    chunks = (Counter(names[first : first + size]) for first in range(0, len(names), size))
    return [tuple(sorted(chunk.items())) for chunk in chunks]


def optimise(
    cell: Cell, part_sets: Sequence[PartSet], budget: Budget, library: Library | None = None
) -> dict[PartSet, Sequenced | None]:
    """Each distinct set, by `vns`. A search that the clock cut short is not kept for reuse."""
    solved = {
        part_set: library.find(cell, part_set, budget) if library else None
        for part_set in dict.fromkeys(part_sets)
    }
    missing = [part_set for part_set, found in solved.items() if not found]
    for done, part_set in enumerate(missing):
        own = budget.part(1 / (len(missing) - done))
        own = replace(own, iterations=budget.iterations, listener=None)
        solved[part_set] = found = vns.solve(cell, dict(part_set), own)
        if library and found and not own.spent:
            library.keep(cell, part_set, budget, found)
    return solved


def concatenate(
    cell: Cell, part_sets: Sequence[PartSet], solved: Mapping[PartSet, Sequenced | None]
) -> Sequenced | None:
    """A set begins as soon as the last command of the one before is given, so they overlap."""
    pieces = {part_set: found for part_set, found in solved.items() if found}
    if len(pieces) < len(solved):
        return None
    whole = decode(*encode(cell, np.concatenate([pieces[each].steps for each in part_sets])))
    if whole.makespan == inf:
        return None
    uses = Counter(part_sets)
    return replace(
        whole,
        evaluations=sum(piece.evaluations for piece in pieces.values()),
        part_sets=tuple(
            {"products": dict(each), "times": uses[each], "makespan": piece.makespan / cell.scale}
            for each, piece in pieces.items()
        ),
    )
