"""`shopwright check`: verify any plan, and recompute its measures."""

import typer

from shopwright.cli import options
from shopwright.cli.terminal import say, say_json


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
    """Verify a plan, an edited one too. Exits 1 if it breaks a rule."""
    from shopwright import evaluate
    from shopwright.reading import read
    from shopwright.tables import read_plan

    plant = read(source, format=format, start=start, zone=zone, objective=objective, within=within)
    verdict = evaluate.check(plant, read_plan(plan, plant))
    faults = [str(fault) for fault in verdict.faults]
    if json:
        say_json({"format": 1, "ok": verdict.ok, "faults": faults, "measures": verdict.measures})
    else:
        say("\n".join(faults))
    raise typer.Exit(0 if verdict.ok else 1)
