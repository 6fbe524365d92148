"""The plan flow as a deployment that Prefect fires on a schedule."""

import asyncio
import hashlib
import os
import sys
import traceback
from datetime import UTC, datetime
from multiprocessing import parent_process
from multiprocessing.process import BaseProcess
from pathlib import Path
from threading import Thread
from zoneinfo import ZoneInfo

from cronsim import CronSim
from prefect import State, flow
from prefect.client.schemas.schedules import CronSchedule
from prefect.runner import Runner
from prefect.runtime import flow_run
from prefect.schedules import Cron
from prefect.states import Cancelled, Completed, Failed
from prefect.types.entrypoint import EntrypointType

from shopwright.model import BadInput, ShopwrightError, Update
from shopwright.model.garbage import collect_seldom
from shopwright.tasks.request import Request
from shopwright.tasks.webhook import reporting_failure

POLL_SECONDS = 5
LONGEST_NIGHT_SECONDS = 12 * 3600
"""A run that hangs, on a database for one, is ended before it holds up the next."""


def serve_nightly(plant: Path, cron: str, zone: str) -> None:
    """Serves until Ctrl-C or SIGTERM. Each night is a process of its own, one at a time."""
    place = hashlib.sha256(bytes(plant)).hexdigest()[
        :8
    ]  # Two plants may share a name and a server.
    try:
        CronSchedule(cron=cron, timezone=zone)
    except ValueError:
        raise BadInput(
            f"Prefect cannot follow {cron!r} in {zone}. Write it more plainly."
        ) from None
    runner = Runner(limit=1, query_seconds=POLL_SECONDS, prefetch_seconds=0)
    runner.add_flow(
        nightly_flow,
        name=f"nightly-{place}",
        description=f"Plans {plant}.",
        schedule=Cron(cron, timezone=zone),
        paused=False,
        parameters={"plant": str(plant), "cron": cron, "zone": zone},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    asyncio.run(runner.start())


def overtaken(due: datetime, now: datetime, cron: str, zone: str) -> bool:
    """Whether a later run of the schedule is due as well, which makes this one pointless."""
    return next(CronSim(cron, datetime.fromtimestamp(due.timestamp(), ZoneInfo(zone)))) <= now


@flow(name="nightly plan", persist_result=False, timeout_seconds=LONGEST_NIGHT_SECONDS)
def nightly_flow(plant: str, cron: str, zone: str) -> State:
    if schedule := parent_process():
        collect_seldom()
        _end_with(schedule)
    due = flow_run.get_scheduled_start_time()
    if overtaken(due, datetime.now(UTC), cron, zone):
        _say(f"The run of {due} was missed. A later one takes its place.")
        return Cancelled(name="Skipped", message="A later run is due.")
    try:
        with reporting_failure(Path(plant)):
            issued = _night(Path(plant))
    except (ShopwrightError, OSError) as error:
        _say(f"The run failed, and the last plan stays. {error}")
        return Failed(message=str(error))
    except Exception:
        _say(f"The run failed by a fault of shopwright. {traceback.format_exc()}")
        raise
    _say(f"Issued {issued}")
    return Completed(message=f"Issued {issued.name}.")


def _end_with(schedule: BaseProcess) -> None:
    """After kill -9 of the schedule, its night would go on calling a server that has gone."""

    def follow() -> None:
        schedule.join()
        os._exit(1)

    Thread(target=follow, daemon=True).start()


def _night(plant: Path) -> Path:
    """A fixed start in `plan.yaml` gives way to the present. With none, times stay minutes."""
    from shopwright.flows.plan import plan_flow
    from shopwright.tables.settings import stated

    start = str(stated(plant).get("start") or "").strip().lower()
    moved = {"start": "now"} if start not in ("", "today") else {}
    return plan_flow.fn(Request(plant, overrides=moved), _note)[1]


def _note(update: Update) -> None:
    if update.note:
        _say(update.note)


def _say(text: str) -> None:
    """One line of the service's log, with nothing in it that could steer a terminal."""
    line = "".join(each if each.isprintable() else " " for each in text)
    print(f"{datetime.now():%Y-%m-%d %H:%M:%S} {line}", file=sys.stderr)
