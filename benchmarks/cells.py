"""Synthesis beside libFAUDES, and the searches on the flexible manufacturing system.

python -m benchmarks.cells [synthesis] [small] [large] [scaling] [command]
"""

import subprocess
import sys
import tracemalloc
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

from shopwright.solvers.cells.automata import Dfa
from shopwright.solvers.cells.model import CellModel, spell
from shopwright.solvers.cells.reading import read_cell
from shopwright.solvers.cells.solve import CellResult, solve_cell
from shopwright.solvers.cells.supervision import supervise
from shopwright.solvers.cells.synthesis import Synthesis, tables
from shopwright.solvers.solve import make_budget
from tests.solvers.cells.models import EXAMPLES, example, random_automata

TABLE_2 = [(a, b) for size in range(1, 5) for a in range(size + 1) for b in [size - a]]
LARGE = [(12, 0), (0, 12), (6, 6), (500, 500), (200, 800), (800, 200)]
SCALES = (1000, 2000, 4000)

Row = dict[str, Any]


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    began = perf_counter()
    return work(), perf_counter() - began


def ours(model: CellModel) -> Dfa:
    return Synthesis.of(model.name, *tables(model)).supervisor


def synthesis() -> Iterator[Row]:
    """Both sides compose and synthesise. Neither is timed while it reads the automata."""
    from tests.solvers.cells import peer

    groups = {path.stem: [read_cell(path)] for path in sorted(EXAMPLES.glob("*.json"))}
    groups["200 random, up to 6 states each"] = [random_automata(seed, 6, 6) for seed in range(200)]
    groups["20 random, up to 15 each"] = [random_automata(seed, 15, 8) for seed in range(20)]
    for name, models in groups.items():
        mine = [timed(partial(ours, model)) for model in models]
        theirs = [timed(peer.synthesis(model)) for model in models]
        pairs = zip(mine, theirs, models, strict=True)
        same = sum(peer.same_language(a, b, model) for (a, _), (b, _), model in pairs)
        yield {
            "model": name,
            "states": f"{sum(len(each) for each, _ in mine):,}",
            "transitions": f"{sum(each.transitions for each, _ in mine):,}",
            "ours, s": f"{sum(seconds for _, seconds in mine):.3f}",
            "libFAUDES, s": f"{sum(seconds for _, seconds in theirs):.3f}",
            "equal languages": f"{same} of {len(models)}",
        }


def run(a: int, b: int, method: str, seconds: float) -> CellResult:
    return solve_cell(example("fms"), {"A": a, "B": b}, make_budget(seconds), method)


def small() -> Iterator[Row]:
    for a, b in TABLE_2:
        best, greedy, vns = run(a, b, "auto", 2), run(a, b, "greedy", 2), run(a, b, "vns", 10)
        yield {
            "batch": spell(best.batch),
            "auto": f"{best.makespan:g} ({best.status})",
            "auto, s": f"{best.seconds:.2f}",
            "vns": f"{vns.makespan:g}",
            "vns, s": f"{vns.seconds:.1f}",
            "greedy": f"{greedy.makespan:g}",
        }


def large() -> Iterator[Row]:
    for a, b in LARGE:
        best, mps = run(a, b, "auto", 10), run(a, b, "mps", 10)
        yield {
            "batch": spell(best.batch),
            "auto": f"{best.makespan:,g} ({best.status})",
            "bound": f"{best.bound:,g}",
            "gap": f"{1 - best.bound / best.makespan:.2%}",
            "auto, s": f"{best.seconds:.1f}",
            "mps": f"{mps.makespan:,g}",
        }


def scaling() -> Iterator[Row]:
    """At a fixed width. Memory is the peak that Python and NumPy ask for, in a second run."""
    for count in SCALES:
        batch = {"A": count // 2, "B": count // 2}
        result = solve_cell(example("fms"), batch, make_budget(iterations=8))
        tracemalloc.start()
        solve_cell(example("fms"), batch, make_budget(iterations=8))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield {
            "products": f"{count:,}",
            "makespan": f"{result.makespan:,g} ({result.status})",
            "s": f"{result.seconds:.1f}",
            "MB": f"{peak / 1e6:.0f}",
        }


def command() -> Iterator[Row]:
    """What a user waits for, from starting Python to the report."""
    _, seconds = timed(lambda: supervise(read_cell(EXAMPLES / "fms.json")).whole)
    yield {"work": "all supervisors of the FMS, reduced, with clocks", "s": f"{seconds:.1f}"}
    for batch in ("A=2 B=2", "A=6 B=6", "A=500 B=500"):
        with TemporaryDirectory() as out:
            words = ["cell", str(EXAMPLES / "fms.json"), *batch.split(), "--out", out, "--json"]
            line = [sys.executable, "-m", "shopwright", *words]
            _, seconds = timed(partial(subprocess.run, line, check=True, capture_output=True))
        yield {"work": f"`shopwright cell fms.json {batch} --out DIR`", "s": f"{seconds:.1f}"}


def show(rows: Iterable[Row]) -> None:
    for place, row in enumerate(rows):
        if not place:
            print("", f"| {' | '.join(row)} |", "|---" * len(row) + "|", sep="\n")
        print(f"| {' | '.join(row.values())} |", flush=True)


def main() -> None:
    parts = {part.__name__: part for part in (synthesis, small, large, scaling, command)}
    run(1, 0, "vns", 1)  # Loads the compiled code.
    for name in sys.argv[1:] or parts:
        show(parts[name]())


if __name__ == "__main__":
    main()
