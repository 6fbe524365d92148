"""`shopwright instruct`: the mode schedules and cell commands of any valid plan."""

from pathlib import Path
from typing import Annotated

import typer

from shopwright.apps.cli import options, running
from shopwright.apps.cli.outputs import prepare
from shopwright.apps.cli.results import show_list
from shopwright.apps.cli.terminal import say
from shopwright.model import BadInput

Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="Gets the folder instructions.")]


def instruct(
    source: options.Source,
    plan: options.PlanFile,
    out: Out,
    start: options.Start = None,
    zone: options.Zone = None,
) -> None:
    """Write each lot's mode schedule or cell commands. It takes any valid plan."""
    from shopwright.evaluate import check
    from shopwright.solvers.levels.files import write_instructions

    run = running.read_running(source, plan, None, {"start": start, "zone": zone})
    if run.plant.procedures is None:
        raise BadInput(f"No routing of {source} names a recipe_model or a cell_model.")
    if faults := check(run.plant, run.plan).faults:
        show_list("The plan is not valid, so it gets no instructions:", faults)
        raise typer.Exit(1)
    prepare(out)
    written = write_instructions(run.plant, run.plan, out)
    for line in [f"Wrote {path}" for path in written] or ["No lot of this plan needs any."]:
        say(line)
