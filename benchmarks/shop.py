"""The shop scheduler beside PyJobShop and beside the dispatching rules.

python -m benchmarks.shop generated        simulated shops of 100 to 500 operations
python -m benchmarks.shop large            50,000 operations, through the command line
"""

import json
import os
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from itertools import product
from operator import attrgetter
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from time import monotonic

from benchmarks.markdown import head, number, row
from benchmarks.shops import generated_shop
from shopwright.model import Plant
from shopwright.solvers.solve import solve
from shopwright.tables import write_model

SIZES = (100, 200, 300, 500)
OBJECTIVES = ("makespan", "tardiness")
RULES = ("edd", "spt", "atc")


def generated(options: Namespace) -> None:
    from benchmarks.peer import helped_peer_objective

    _warm_up()
    head("shop", "shopwright", "best rule", "PyJobShop", "PyJobShop, helped", "ratio")
    ratios: dict[str, list[float]] = {objective: [] for objective in OBJECTIVES}
    for objective, size, seed in product(OBJECTIVES, SIZES, range(1, options.seeds + 1)):
        if _wanted(name := f"{objective}-{size}-{seed}", options):
            plant = generated_shop(size, seed, objective=objective)
            ours, peers = _both(plant, options)
            rule = min((solve(plant, method=rule) for rule in RULES), key=attrgetter("figure"))
            helped = helped_peer_objective(plant, rule.plan, options.seconds, options.workers)
            ratio = max(ours, 1.0) / max(min(peers, helped), 1.0)  # no tardiness counts as a minute
            ratios[objective].append(ratio)
            row(name, *map(number, (ours, rule.figure, peers, helped)), f"{ratio:.3f}")
    for objective, some in ratios.items():
        if some:
            row(f"{objective}: geometric mean", *[""] * 4, f"{geometric_mean(some):.3f}")
            row(f"{objective}: worst", *[""] * 4, f"{max(some):.3f}")


def large(options: Namespace) -> None:
    _warm_up()
    head("objective", "method", "result", "bound", "wall seconds", "peak MB")
    with TemporaryDirectory() as scratch:
        tables, out = Path(scratch, "tables"), Path(scratch, "out")
        write_model(generated_shop(options.operations, 1), tables)
        for objective, method in product(OBJECTIVES, ("auto", *RULES)):
            if _wanted(f"{objective}-{method}", options):
                flags = ["--objective", objective, "--method", method, "--out", out, "--json"]
                limits = ["--seconds", options.seconds, "--workers", options.workers]
                seconds, megabytes = _command("solve", tables, *flags, *limits)
                summary = json.loads((out / "summary.json").read_text("utf-8"))
                figures = map(number, (summary["measures"][objective], summary["bound"]))
                row(objective, method, *figures, f"{seconds:.1f}", number(megabytes))


def _command(*arguments: object) -> tuple[float, float]:
    """The wall seconds and the peak megabytes of one shopwright command, on Linux."""
    command = [Path(sys.executable).with_name("shopwright"), *map(str, arguments)]
    began = monotonic()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    return monotonic() - began, usage.ru_maxrss / 1024


def _both(plant: Plant, options: Namespace) -> tuple[float, float]:
    from benchmarks.peer import peer_objective

    ours = solve(plant, seconds=options.seconds, workers=options.workers)
    peers = peer_objective(plant, options.seconds, options.workers)
    return ours.measures[plant.objectives[0]], peers


def _warm_up() -> None:
    """Compiles the kernels, or loads them, before any clock runs."""
    plain = dict.fromkeys(("changeovers", "releases", "tools", "downtime"), False)
    for objective, switches in product(OBJECTIVES, ({}, plain)):
        solve(generated_shop(60, 0, objective=objective, **switches), seconds=0.5)


def _wanted(name: str, options: Namespace) -> bool:
    return not options.only or any(part in name for part in options.only)


def main() -> None:
    shared = ArgumentParser(add_help=False)
    shared.add_argument("--seconds", type=float, default=10.0)
    shared.add_argument("--workers", type=int, default=2)
    shared.add_argument("--only", nargs="+", metavar="TEXT", help="rows whose name holds a TEXT")
    parser = ArgumentParser(description="Benchmarks of the shop scheduler.")
    commands = parser.add_subparsers(required=True)
    parsers = {}
    for command in (generated, large):
        parsers[command] = commands.add_parser(command.__name__, parents=[shared])
        parsers[command].set_defaults(run=command)
    parsers[generated].add_argument("--seeds", type=int, default=2, help="shops of each size")
    parsers[large].add_argument("--operations", type=int, default=50_000)
    options = parser.parse_args()
    options.run(options)


if __name__ == "__main__":
    main()
