"""`shopwright schedule`: plan every night."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo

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
    _next_run(cron, zone)
    with turn(plant / STATE / "schedule.lock", refuse), suppress(KeyboardInterrupt):
        warn("Starting Prefect.")
        with prefect_server(scheduling=True):
            from shopwright.flows.nightly import serve_nightly

            first = f"{_next_run(cron, zone):%Y-%m-%d %H:%M}"
            warn(f"Planning {plant} at {cron!r} in {zone}, next at {first}. Ctrl-C stops this.")
            serve_nightly(plant, cron, zone)
    warn("Stopped.")


def _next_run(cron: str, zone: str) -> datetime:
    from cronsim import CronSim, CronSimError

    try:
        if len(cron.split()) == 5:
            return next(CronSim(cron, datetime.now(ZoneInfo(zone))))
        reason = "It needs five fields"
    except (CronSimError, StopIteration) as error:
        reason = str(error) or "That day never comes"
    raise BadInput(
        f"--cron {cron!r} is not a schedule. {reason}. Give minute, hour, day, month and weekday, "
        'in quotes: "0 2 * * *" is 02:00 every day.'
    )
