"""`shopwright cell`: the supervisors of an automated cell, and its commands for a batch."""

from __future__ import annotations

from collections.abc import Sequence
from math import isfinite
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from shopwright.apps.cli import options
from shopwright.apps.cli.outputs import prepare
from shopwright.apps.cli.progress import progress
from shopwright.apps.cli.terminal import say, say_json, say_rows, warn
from shopwright.apps.cli.timing import search_seconds
from shopwright.model import BadInput
from shopwright.model.budget import Listener, interruptible, make_budget
from shopwright.report.units import counted, gap, percent

if TYPE_CHECKING:
    from shopwright.solvers.cells.request import CellRequest

STALLS = (
    "this sequence counts on the order in which operations finish. Other durations break no rule, "
    "but may leave it waiting for a command that is not allowed."
)

Model = Annotated[
    Path, Argument(metavar="MODEL", help="A cell as JSON, or a plant as a libFAUDES .gen file.")
]
Words = Annotated[
    list[str] | None,
    Argument(
        metavar="[A=12 B=3]...",
        help="The batch; without one, only the supervisors are made. A .gen file here is one "
        "more specification.",
    ),
]
Method = Annotated[
    str, Option("--method", metavar="NAME", help="auto, or the paper's greedy, vns or mps.")
]
PartSet = Annotated[
    int | None,
    Option("--part-set", metavar="N", min=1, help="Products in a set of mps.  [default: 4]"),
]
Library = Annotated[
    Path | None,
    Option("--library", metavar="DIR", help="Keep the part sets of mps here, and reuse them."),
]
Noise = Annotated[
    float | None,
    Option(
        "--noise",
        metavar="SHARE",
        help="Also run the controller on durations with this standard deviation, such as 0.3.",
    ),
]
Samples = Annotated[
    int, Option("--samples", metavar="N", min=1, max=100_000, help="Runs under --noise.")
]
Report = Annotated[bool, Option("--report/--no-report", help="Write report.html.")]


def cell(
    model: Model,
    words: Words = None,
    out: options.Out = None,
    plant: options.TrackedPlant = None,
    method: Method = "auto",
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    part_set: PartSet = None,
    library: Library = None,
    noise: Noise = None,
    samples: Samples = 30,
    report: Report = True,
    json: options.Json = False,
) -> None:
    """Find a cell's quickest safe commands for a batch. Ctrl-C gives the best so far."""
    began = monotonic()
    options.one_destination(out, plant)
    if noise is not None and not (isfinite(noise) and 0 <= noise <= 1 and words):
        raise BadInput(f"--noise {noise:g} needs a batch, and a share from 0 to 1, such as 0.3.")
    from shopwright.solvers.cells import methods, mps
    from shopwright.solvers.cells.request import CellRequest

    chosen = methods.Method(method, part_set, mps.Library(library) if library else None)
    make_budget(seconds, workers, seed or 0, iterations)
    effort = {"seconds": seconds, "workers": workers, "seed": seed or 0, "iterations": iterations}
    request = CellRequest.read(model, words or (), chosen, effort, noise, samples, report)
    with progress("synthesising", quiet=json) as listener:
        if plant:
            from shopwright.flows.launch import launch
            from shopwright.tasks.layout import locate_plant

            flow = "shopwright.flows.cell:cell_flow"
            summary, folder = launch(flow, locate_plant(plant), lambda: request, listener=listener)
            written = [folder]
        else:
            summary, written = _run(request, out, began, listener)
    if summary.get("any_durations") is False:
        warn(f"Warning: {STALLS}")
    if json:
        say_json(summary)
    else:
        _show(summary, written)


def _run(
    request: CellRequest, out: Path | None, began: float, listener: Listener
) -> tuple[dict[str, Any], list[Path]]:
    from shopwright.report.cell_files import write_cell
    from shopwright.solvers.cells.solve import solve_cell
    from shopwright.solvers.cells.supervision import supervise
    from shopwright.solvers.jit.compiled import compiling

    if out:
        prepare(out)
    budget = make_budget(**request.effort, listener=listener)
    budget.seconds = search_seconds(budget.seconds, monotonic() - began, 0)
    with compiling(budget):
        supervision = supervise(request.model)
    result = None
    if request.batch:
        with interruptible(budget):
            result = solve_cell(supervision, request.batch, budget, request.method)
    summary = request.summary(supervision, result)
    return summary, write_cell(out, supervision, result, summary, request.report) if out else []


def _show(summary: dict[str, Any], written: Sequence[Path]) -> None:
    size = summary["supervisor"]
    states, moves = counted(size["states"], "state"), counted(size["transitions"], "transition")
    say(f"The supervisor of {summary['model']} has {states} and {moves}. As modules, reduced:")
    say_rows(
        (each["name"], each["kind"], f"{each['states']:,} states to {each['reduced_states']:,}")
        for each in summary["modular"]
    )
    if conflict := summary["conflict"]:
        say("The local supervisors conflict, so a coordinator is added. Without it, they block at:")
        say(f"  {' -> '.join(conflict['trace']) or 'the start'}")
    if "status" in summary:
        makespan, bound = summary["measures"]["makespan"], summary["bound"]
        share = gap(makespan, bound)
        status, length = summary["status"].capitalize(), counted(summary["commands"], "command")
        say(f"{status} sequence of {length}, by {summary['method']} in {summary['seconds']:.1f} s.")
        remark = f"bound {bound:,.12g}" + (f", gap {percent(share)}" if share else "")
        say_rows([("makespan", f"{makespan:,.12g}", remark)])
    if noisy := summary.get("noise"):
        spread = "; makespan {min:,.1f} to {max:,.1f}, mean {mean:,.1f}" if "mean" in noisy else ""
        line = "{samples:,} runs with noise: {broken} broke a rule, {stalled} stalled"
        say((line + spread + ".").format_map(noisy))
    for path in written:
        say(f"Wrote {path}")
