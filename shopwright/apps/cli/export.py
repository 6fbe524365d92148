"""`shopwright export`: an issued plan to the ERP's files and tables."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from shopwright.apps.cli import options
from shopwright.apps.cli.terminal import say, say_json, say_rows, warn
from shopwright.report.units import counted

if TYPE_CHECKING:
    from shopwright.tables.exporting.outcome import Outcome

EXPORT_FORMAT = 1
FIRST_ROWS = 5


def export(
    plant: Annotated[Path, Argument(metavar="[PLANT]", help="A plant folder.")] = Path(),
    run: Annotated[
        str, Option("--run", metavar="RUN", help="A run's name or a part of it, or `previous`.")
    ] = "latest",
    dry_run: Annotated[
        bool, Option("--dry-run", help="Show what would be written, and write nothing.")
    ] = False,
    json: options.Json = False,
) -> None:
    """Send an issued plan to the ERP, as exports.yaml says."""
    from shopwright.tasks.exporting import send
    from shopwright.tasks.layout import locate_plant

    folder, outcomes = send(locate_plant(plant), run, dry=dry_run)
    for warning in filter(None, (each.warning for each in outcomes)):
        warn(f"Warning: {warning}")
    if json:
        head = {"format": EXPORT_FORMAT, "run": folder.name, "dry_run": dry_run}
        say_json(head | {"targets": list(map(_summary, outcomes))})
        return
    say(
        f"Dry run of plan {folder.name}. Nothing is written." if dry_run else f"Sent {folder.name}."
    )
    for each in outcomes:
        say(_sentence(each, "would be " * dry_run))
        if dry_run:
            _show(each)
    if not outcomes:
        say("exports.yaml names no file and no table.")


def _sentence(outcome: Outcome, mood: str) -> str:
    batch = outcome.batch
    deed = f"{outcome.written:,} {mood}written" if outcome.changed else "unchanged"
    gone = f" in the place of {outcome.removed:,}" if outcome.removed else ""
    return f"{batch.table} -> {batch.target.place}: {counted(len(batch.rows), 'row')}, {deed}{gone}"


def _show(outcome: Outcome) -> None:
    batch = outcome.batch
    say_rows([batch.target.headers, *(list(map(batch.text, r)) for r in batch.rows[:FIRST_ROWS])])
    if len(batch.rows) > FIRST_ROWS:
        say(f"  and {len(batch.rows) - FIRST_ROWS:,} more, which --json lists.")


def _summary(outcome: Outcome) -> dict[str, Any]:
    batch, headers = outcome.batch, outcome.batch.target.headers
    return {
        "table": batch.table,
        "to": batch.target.place,
        **{name: getattr(outcome, name) for name in ("changed", "written", "removed", "warning")},
        "rows": [dict(zip(headers, map(batch.text, row), strict=True)) for row in batch.rows],
    }
