"""The plan flow as a deployment that Prefect fires on a schedule."""

import asyncio
import hashlib
import os
import signal
import sys
import time
import traceback
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from multiprocessing import parent_process
from multiprocessing.process import BaseProcess
from pathlib import Path
from threading import Thread
from uuid import UUID

from prefect import State, flow
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.runtime import flow_run
from prefect.schedules import Cron
from prefect.server.schemas.schedules import CronSchedule
from prefect.states import Cancelled, Completed, Failed
from prefect.types.entrypoint import EntrypointType

from shopwright.model import BadInput, ShopwrightError, Update
from shopwright.model.garbage import collect_seldom
from shopwright.model.system import print_utf8
from shopwright.tasks.request import Request
from shopwright.tasks.server import impatient_client, trouble_of
from shopwright.tasks.webhook import report_stalled, reporting_failure

POLL_SECONDS = 5
MOST_FAILED_POLLS = 3
LONGEST_NIGHT_SECONDS = 12 * 3600
"""A run that hangs, on a database for one, is ended before it holds up the next."""


def serve_nightly(plant: Path, cron: str, zone: str, shared: bool) -> None:
    """Serves until Ctrl-C or SIGTERM. Each night is a process of its own, one at a time.

    Prefect's own loop gives up after three failed polls, and ends any night that is under way.
    So this one polls, and starts the runner only for a night that is due.
    """
    runner = Runner(limit=1, prefetch_seconds=0, pause_on_shutdown=False)
    signal.signal(signal.SIGTERM, runner.handle_sigterm)
    deployment, failures = None, 0
    try:
        while not runner.stopping:
            try:
                with impatient_client() as client:
                    deployment = deployment or _deploy(runner, plant, cron, zone)
                    client.read_deployment(deployment)
                    now = datetime.now(UTC)
                    due = client.get_scheduled_flow_runs_for_deployments([deployment], now)
                if due:
                    asyncio.run(runner.start(run_once=True))
                if failures >= MOST_FAILED_POLLS:
                    _say("The Prefect server is back, and the schedule goes on.")
                failures = 0
            except Exception as error:  # Each of Prefect's clients has errors of its own.
                failures += 1
                if isinstance(error, ObjectNotFound):  # The server has a new database.
                    deployment = None
                if failures == MOST_FAILED_POLLS:
                    _tell_of_loss(plant, trouble_of(error), shared)
            if not runner.stopping:
                time.sleep(POLL_SECONDS)
    finally:
        if deployment:
            with suppress(Exception), impatient_client() as client:
                client.pause_deployment(deployment)


def _deploy(runner: Runner, plant: Path, cron: str, zone: str) -> UUID:
    place = hashlib.sha256(bytes(plant)).hexdigest()  # Two plants may share a name and a server.
    return runner.add_flow(
        nightly_flow,
        name=f"nightly-{place[:8]}",
        description=f"Plans {plant}.",
        schedule=Cron(cron, timezone=zone),
        paused=False,
        parameters={"plant": str(plant), "cron": cron, "zone": zone},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )


def _tell_of_loss(plant: Path, trouble: str, shared: bool) -> None:
    """A shared server is waited for. Our own comes back only with the command."""
    if not shared:
        with reporting_failure(plant):
            raise ShopwrightError(f"The local Prefect server {trouble}. Start the schedule again.")
    cause = (
        f"The Prefect server {trouble}. No night starts until it is back, and then the last one "
        "that was missed is made up."
    )
    _say(cause)
    report_stalled(plant, cause)


def next_nights(cron: str, zone: str, after: datetime, count: int) -> list[datetime]:
    """As Prefect's scheduler works them out. Other readers of cron's fields differ from it."""
    try:
        if len(cron.split()) != 5:
            raise ValueError
        schedule = CronSchedule(cron=cron, timezone=zone)
        return asyncio.run(schedule.get_dates(count, after + timedelta(seconds=1)))
    except ValueError:
        raise BadInput(
            f"--cron {cron!r} is not a schedule, or its day never comes. Give minute, hour, day, "
            'month and weekday, in quotes: "0 2 * * *" is 02:00 every day.'
        ) from None


def overtaken(due: datetime, now: datetime, cron: str, zone: str) -> bool:
    """Whether a later run of the schedule is due as well, which makes this one pointless."""
    return next_nights(cron, zone, due, 1)[0] <= now


@flow(name="nightly plan", persist_result=False, timeout_seconds=LONGEST_NIGHT_SECONDS)
def nightly_flow(plant: str, cron: str, zone: str) -> State:
    if schedule := parent_process():
        collect_seldom()
        print_utf8()
        _end_with(schedule, Path(plant))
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


def _end_with(schedule: BaseProcess, plant: Path) -> None:
    """After kill -9 of the schedule, its night would go on calling a server that has gone.

    This also ends a night that outlasts Prefect's time limit, which does nothing on Windows.
    """

    def follow() -> None:
        schedule.join(LONGEST_NIGHT_SECONDS + 60)
        if schedule.is_alive():
            _say(cause := "The run took too long and was ended. The last plan stays.")
            with suppress(ShopwrightError), reporting_failure(plant):
                raise ShopwrightError(cause)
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
