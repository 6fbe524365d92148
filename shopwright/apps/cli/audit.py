"""`shopwright audit`: is an issued plan what its inputs give, and is all of it unedited?"""

from pathlib import Path
from typing import Annotated

import typer

from shopwright.apps.cli import options
from shopwright.apps.cli.progress import progress
from shopwright.apps.cli.terminal import say, say_json

Run = Annotated[
    str,
    typer.Argument(metavar="RUN", help="A run's name or a part of it, `latest`, or `previous`."),
]


def audit(run: Run, plant: options.Plant = Path(), json: options.Json = False) -> None:
    """Restore a run's inputs, rebuild and recheck it. Exits 1 if anything was edited."""
    from shopwright.flows.launch import launch
    from shopwright.tasks.shelf import find_run

    folder = find_run(plant, run)
    with progress("starting", quiet=json) as listener:
        flow = "shopwright.flows.audit:audit_flow"
        found = launch(flow, folder.parents[1], folder, listener=listener)
    if json:
        say_json(found)
    else:
        say(f"Run {found['run']} {'passes' if found['ok'] else 'FAILS'} the audit.")
        for label, kind in (("FAULT", "faults"), ("ok", "verified"), ("note", "notes")):
            for finding in found[kind]:
                say(f"  {label:5}  {finding}")
    raise typer.Exit(0 if found["ok"] else 1)
