"""`shopwright run`: the whole pipeline, tracked and versioned."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from shopwright.apps.cli import options
from shopwright.apps.cli.progress import progress
from shopwright.apps.cli.results import show_broken, show_notes, show_result
from shopwright.apps.cli.terminal import say
from shopwright.report.units import counted

ISSUED = (
    "plan.csv",
    "operators.csv",
    "plan.xlsx",
    "report.html",
    "moves.csv",
    "front.csv",
    "instructions",
)


def run(
    plant: Annotated[Path, Argument(metavar="[PLANT]", help="A plant folder.")] = Path(),
    objective: options.Objective = None,
    within: options.Within = None,
    buffer: options.Buffer = None,
    hedge: options.Hedge = None,
    method: options.Method = None,
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    workers: options.Workers = None,
    seed: options.Seed = None,
    start: options.Start = None,
    zone: options.Zone = None,
    cold: Annotated[bool, Option("--cold", help="Do not start from the last plan.")] = False,
    force: Annotated[
        bool, Option("--force", help="Accept exports that look stale, half-written or shrunken.")
    ] = False,
    json: options.Json = False,
) -> None:
    """Ingest, learn, plan, check and report, tracked and versioned."""
    from shopwright.flows.launch import Request, run_plan

    goal = {"start": start, "zone": zone, "objective": objective, "within": within}
    goal["buffer"] = buffer
    effort = {"method": method, "seconds": seconds, "iterations": iterations}
    overrides = goal | effort | {"workers": workers, "seed": seed, "hedge": hedge}
    request = Request(plant, overrides=overrides, cold=cold, force=force)
    with progress("starting", quiet=json) as listener:
        result, folder = run_plan(request, listener)
    # Only now, so that the Prefect server does not wait for these imports.
    from shopwright.tasks.exporting import last_attempt
    from shopwright.tasks.record import Record

    show_broken(result)
    show_notes(result.plant.notes)
    issued = (plant / "plans" / folder.name / name for name in ISSUED)
    show_result(result, filter(Path.exists, issued), json=json)
    if not json and (moved := Record.read(folder).details.get("moved")) is not None:
        say(f"{counted(moved, 'lot')} of the last plan changed machine or turn.")
    if not json and (sent := last_attempt(plant)) and (sent.run, sent.cause) == (folder.name, None):
        say("The plan was exported, as params/exports.yaml says.")


def stage(name: Literal["ingest", "learn", "optimise", "evaluate", "report"]) -> None:
    """Run one stage of dvc.yaml, in the plant that is the current folder."""
    from shopwright.tasks.repro import run_stage

    run_stage(Path(), name)
