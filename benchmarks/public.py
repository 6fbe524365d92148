"""The shop scheduler on public instances, beside PyJobShop and beside published results.

python -m benchmarks.public FOLDER                   every set, each for its own time
python -m benchmarks.public FOLDER hybrid nowait --only _1 --seconds 3 --no-peer
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf, isfinite
from pathlib import Path
from statistics import fmean

from benchmarks.markdown import head, number, percent, row
from benchmarks.sets import SETS, Instance, instances
from shopwright import check, solve
from shopwright.model import NoPlanFound, Plant

FEW_ORDERS = 4


def run_set(name: str, options: Namespace) -> None:
    """Prints a table: a row for each instance as it ends, and then the means."""
    chosen = [
        each
        for each in instances(options.folder, name)
        if not options.only or any(part in each.path.name for part in options.only)
    ]
    if not chosen:
        return
    seconds = options.seconds or SETS[name].seconds
    limit = f"{options.iterations:,} iterations" if options.iterations else f"{seconds:g} s"
    print(f"\n{name}: {limit}, {options.workers} workers, seed {options.seed}\n")
    table: list[dict[str, float]] = []
    for instance in chosen:
        figure, took, shares = _run(instance, seconds, options)
        if not table:
            head("instance", "best known", "shopwright", "seconds", *shares)
        table.append(shares)
        cells = (number(instance.best_known), number(figure), f"{took:.1f}")
        row(instance.name, *cells, *map(percent, shares.values()))
    row("mean", "", "", "", *(_mean([each[column] for each in table]) for column in table[0]))


def _run(
    instance: Instance, seconds: float, options: Namespace
) -> tuple[float, float, dict[str, float]]:
    """Our figure, our seconds, and by column each share of the best known."""
    plant, kind = instance.plant(), instance.kind
    figure, bound, took = _ours(plant, seconds, options)
    shares = {
        "gap": instance.gap(figure) if isfinite(figure) else inf,
        "bound reaches": 1 + instance.gap(bound),
    }
    if not options.no_peer:
        from benchmarks import peer

        if peer.can_state(plant):
            theirs = peer.peer_objective(plant, seconds, options.workers, options.seed)
            shares["PyJobShop's gap"] = instance.gap(theirs) if isfinite(theirs) else inf
    if kind.published_peer:
        shares[kind.published_peer] = instance.gap(instance.published or inf)
    return kind.as_published(figure) if isfinite(figure) else inf, took, shares


def _ours(plant: Plant, seconds: float, options: Namespace) -> tuple[float, float, float]:
    """The first objective as the checker measures it, the bound, and the seconds."""
    with suppress(NoPlanFound):  # Loads the code that this kind of plant needs.
        solve(replace(plant, orders=plant.orders[:FEW_ORDERS]), method="search", iterations=100)
    try:
        result = solve(
            plant,
            method=options.method,
            seconds=None if options.iterations else seconds,
            iterations=options.iterations,
            workers=options.workers,
            seed=options.seed,
        )
    except NoPlanFound:
        return inf, 0.0, seconds
    verdict = check(plant, result.plan)
    if not verdict.ok:
        raise SystemExit(f"The plan is not valid: {verdict.faults[0].message}")
    return verdict.measures[plant.objectives[0]], result.bound, result.seconds


def _mean(shares: list[float]) -> str:
    """Of the instances with a plan, and how many those are, if not all."""
    known = [share for share in shares if isfinite(share)]
    mean = percent(fmean(known) if known else inf)
    return mean if len(known) in (0, len(shares)) else f"{mean} on {len(known)}"


def main(arguments: Sequence[str] | None = None) -> None:
    parser = ArgumentParser(description="The shop scheduler on public instances.")
    parser.add_argument("folder", type=Path, help="holds bounds.csv and rich_bounds.csv")
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"of {', '.join(SETS)}; default all")
    parser.add_argument("--only", nargs="+", metavar="TEXT", help="files whose name holds a TEXT")
    parser.add_argument("--seconds", type=float, help="by default 10, ovens 30 and large 60")
    parser.add_argument("--iterations", type=int, help="in the place of our --seconds")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--no-peer", action="store_true", help="leave PyJobShop out")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.sets if name not in SETS]:
        parser.error(f"{unknown[0]} is not a set. Choose from {', '.join(SETS)}.")
    for name in options.sets or SETS:
        run_set(name, options)


if __name__ == "__main__":
    main()
