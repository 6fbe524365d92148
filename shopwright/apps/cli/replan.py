"""`shopwright replan`: repair a running plan."""

from __future__ import annotations

from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from shopwright.apps.cli import options, running
from shopwright.apps.cli.outputs import prepare, write_result
from shopwright.apps.cli.progress import progress
from shopwright.apps.cli.results import show_broken, show_list, show_result
from shopwright.apps.cli.terminal import say, warn
from shopwright.apps.cli.timing import budget_for
from shopwright.model import Clock, Lot
from shopwright.model.budget import Listener
from shopwright.report import Context
from shopwright.report.units import counted, measure, moment, words

if TYPE_CHECKING:
    from shopwright.solvers.repair.moves import Move
    from shopwright.solvers.repair.repair import Repaired

Now = Annotated[
    str,
    Option("--now", metavar="T", help="A date and time, minutes after the start, or `now`."),
]


def replan(
    source: options.Source,
    plan: options.PlanFile,
    now: Now,
    events: running.Events = None,
    out: options.Out = None,
    plant: options.TrackedPlant = None,
    move_price: running.MovePrice = None,
    freeze: running.Freeze = None,
    objective: options.Objective = None,
    within: options.Within = None,
    buffer: options.Buffer = None,
    method: running.Method = None,
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    start: options.Start = None,
    zone: options.Zone = None,
    format: options.Format = None,
    report: options.Report = False,
    json: options.Json = False,
) -> None:
    """Repair a running plan. What has begun keeps its machine and start."""
    options.one_destination(out, plant, report)
    goal = {"start": start, "zone": zone, "objective": objective, "within": within}
    goal["buffer"] = buffer
    effort = {"seconds": seconds, "iterations": iterations, "workers": workers, "seed": seed}
    given = goal | effort | {"move_price": move_price, "freeze": freeze}
    method = method or "auto"

    with progress("repairing", quiet=json) as listener:
        if plant:
            from shopwright.flows.launch import Request, run_replan
            from shopwright.tasks.request import RepairRequest

            request = Request(plant, source, format, running.as_issued(plan, given))
            result, folder = run_replan(request, RepairRequest(plan, now, events, method), listener)
            written = [folder]
        else:
            began = monotonic()
            run = running.read_running(source, plan, format, given)
            if out:
                prepare(out, "plan.csv", "moves.csv")
            result = _repair(run, now, events, method, given, began, listener)
            written = write_repair(out, result, Context(settings=run.settings) if report else None)
    show_broken(result)
    for warning in result.warnings:
        warn(f"Warning: {warning}")
    show_result(result, json=json)
    if not json:
        show_moves(result)
        for path in written:
            say(f"Wrote {path}")


def _repair(
    run: running.Running,
    now: str,
    events: Path | None,
    method: str,
    given: dict[str, Any],
    began: float,
    listener: Listener,
) -> Repaired:
    from shopwright.solvers.repair.solve import run_repair
    from shopwright.solvers.repair.stability import Stability

    settings, reported = run.settings, run.events(events)
    budget = budget_for(settings, given, listener, monotonic() - began, 4 * len(run.plan))
    stability = Stability(settings.move_price, settings.freeze)
    return run_repair(run.plant, run.plan, run.time(now), reported, method, stability, budget)


def write_repair(out: Path | None, result: Repaired, report: Context | None = None) -> list[Path]:
    from shopwright.report.moves import with_moves, write_moves

    if out is None:
        return []
    rows = [move.row(result.plant.clock) for move in result.moves]
    written = write_result(out, result, report and with_moves(report, rows))
    return [*written, write_moves(out, rows)]


def show_moves(result: Repaired) -> None:
    first = result.plant.objectives[0]
    pushed = measure(first, result.pushed_back.get(first, 0.0))
    say(f"Pushing the old plan back would give {words(first, result.plant.orders)} {pushed}.")
    lines = [_told(move, result.plant.clock) for move in result.moves]
    show_list(f"{counted(result.moved, 'lot')} moved. What changed:", lines)
    if not lines:
        say("Nothing changed.")


def _told(move: Move, clock: Clock | None) -> str:
    def place(lot: Lot) -> str:
        times = f"{moment(clock, lot.start)} to {moment(clock, lot.end)}"
        return f"{counted(lot.quantity, 'piece')} on {lot.machine}, {times}"

    places = [place(lot) for lot in (move.before, move.after) if lot]
    return f"{move.lot} {move.change}: {' -> '.join(places)}"
