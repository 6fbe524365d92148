"""`shopwright check`: verify any plan, and recompute its measures."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from shopwright.apps.cli import options, running
from shopwright.apps.cli.results import show_list, show_measures
from shopwright.apps.cli.source import read_source
from shopwright.apps.cli.terminal import say, say_json
from shopwright.model import BadInput
from shopwright.model.notes import notes_to_json
from shopwright.report.units import counted

VERDICT_FORMAT = 1

From = Annotated[
    Path | None,
    typer.Option("--from", metavar="OLD", help="With --now: the plan that this one repairs."),
]


def check(
    source: options.Source,
    plan: options.PlanFile,
    events: running.Events = None,
    from_: From = None,
    now: running.Now = None,
    objective: options.Objective = None,
    within: options.Within = None,
    buffer: options.Buffer = None,
    start: options.Start = None,
    zone: options.Zone = None,
    format: options.Format = None,
    json: options.Json = False,
) -> None:
    """Verify a plan, an edited one too, and measure it."""
    from shopwright import evaluate
    from shopwright.evaluate.checking import check_repair
    from shopwright.model.material.netting import as_proposed
    from shopwright.tables import read_plan

    if from_ and now is None:
        raise BadInput("--from needs --now, the time at which that plan was repaired.")
    goal = {"start": start, "zone": zone, "objective": objective, "within": within}
    goal["buffer"] = buffer
    if events or now is not None:
        run = running.read_running(source, plan, format, goal)
        plant, lots = run.plant, run.plan
        old = read_plan(from_, plant) if from_ else None
        moment = None if now is None else run.time(now)
        verdict = check_repair(plant, lots, run.events(events), old, moment)
    else:
        plant, _ = read_source(source, format, goal)
        lots = read_plan(plan, plant)
        plant = as_proposed(plant, lots)
        verdict = evaluate.check(plant, lots)
    if json:
        say_json(
            {
                "format": VERDICT_FORMAT,
                "ok": verdict.ok,
                "measures": verdict.measures,
                "declined": verdict.declined,
                "faults": [asdict(fault) for fault in verdict.faults],
                "warnings": [asdict(warning) for warning in verdict.warnings],
                "notes": notes_to_json(plant.notes),
            }
        )
    else:
        show_list(f"The plan has {counted(len(verdict.faults), 'fault')}:", verdict.faults)
        say(f"Valid plan of {counted(len(lots), 'lot')}." if verdict.ok else "As it stands:")
        show_measures(plant, lots, verdict.measures)
        show_list("Declined orders:", verdict.declined)
        show_list("Warnings:", verdict.warnings)
    raise typer.Exit(0 if verdict.ok else 1)
