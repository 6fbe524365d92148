"""`shopwright check`: verify any plan, and recompute its measures."""

from dataclasses import asdict

import typer

from shopwright.cli import options
from shopwright.cli.results import show_list, show_measures
from shopwright.cli.terminal import say, say_json
from shopwright.report.units import counted

VERDICT_FORMAT = 1


def check(
    source: options.Source,
    plan: options.PlanFile,
    objective: options.Objective = None,
    within: options.Within = None,
    start: options.Start = None,
    zone: options.Zone = None,
    format: options.Format = None,
    json: options.Json = False,
) -> None:
    """Verify a plan, an edited one too, and measure it."""
    from shopwright import evaluate
    from shopwright.reading import read
    from shopwright.tables import read_plan

    plant = read(source, format=format, start=start, zone=zone, objective=objective, within=within)
    lots = read_plan(plan, plant)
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
            }
        )
    else:
        show_list(f"The plan has {counted(len(verdict.faults), 'fault')}:", verdict.faults)
        say(f"Valid plan of {counted(len(lots), 'lot')}." if verdict.ok else "As it stands:")
        show_measures(verdict.measures, plant.objectives)
        show_list("Declined orders:", verdict.declined)
        show_list("Warnings:", verdict.warnings)
    raise typer.Exit(0 if verdict.ok else 1)
