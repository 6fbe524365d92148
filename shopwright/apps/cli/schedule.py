"""`shopwright schedule`: plan every night."""

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

from typer import Option

from shopwright.apps.cli import options
from shopwright.apps.cli.terminal import warn
from shopwright.model import BadInput


def schedule(
    cron: Annotated[
        str, Option("--cron", metavar="FIELDS", help="When to plan, in the plant's time zone.")
    ] = "0 2 * * *",
    plant: options.Plant = Path(),
) -> None:
    """Plan on a schedule, until Ctrl-C or SIGTERM."""
    from shopwright.tables import read_settings
    from shopwright.tasks.layout import STATE, locate_plant
    from shopwright.tasks.locks import turn
    from shopwright.tasks.server import prefect_server

    def refuse() -> None:
        raise BadInput(f"{plant} has a schedule running already. Stop that one first.")

    plant = locate_plant(plant)
    zone = read_settings(plant).zone
    with turn(plant / STATE / "schedule.lock", refuse), suppress(KeyboardInterrupt, SystemExit):
        warn("Starting Prefect.")
        with prefect_server(scheduling=True, preload=["shopwright.flows.nightly"]) as shared:
            from shopwright.flows.nightly import next_nights, serve_nightly

            nights = next_nights(cron, zone, datetime.now(UTC), 3)
            first = ", ".join(f"{night:%Y-%m-%d %H:%M}" for night in nights)
            warn(f"Planning {plant} at {cron!r} in {zone}, next at {first}. Ctrl-C stops this.")
            serve_nightly(plant, cron, zone, shared)
    warn("Stopped.")
