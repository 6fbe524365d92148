"""The plan flow as a deployment that Prefect fires on a schedule."""

import asyncio
import hashlib
import logging
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from cronsim import CronSim
from prefect import State, flow
from prefect.runner import Runner
from prefect.runtime import flow_run
from prefect.schedules import Cron
from prefect.states import Cancelled, Completed, Failed
from prefect.types.entrypoint import EntrypointType

from shopwright.model import ShopwrightError, Update
from shopwright.tasks.request import Request
from shopwright.tasks.webhook import reporting_failure

POLL_SECONDS = 5

log = logging.getLogger(__name__)


def serve_nightly(plant: Path, cron: str, zone: str) -> None:
    """Serves until Ctrl-C or SIGTERM. Each night is a process of its own, one at a time."""
    place = hashlib.sha256(bytes(plant)).hexdigest()[
        :8
    ]  # Two plants may share a name and a server.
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
    return next(CronSim(cron, due.astimezone(ZoneInfo(zone)))) <= now


@flow(name="nightly plan", persist_result=False)
def nightly_flow(plant: str, cron: str, zone: str) -> State:
    logging.basicConfig(format="%(asctime)s %(message)s", force=True)
    log.setLevel(logging.INFO)
    due = flow_run.get_scheduled_start_time()
    if overtaken(due, datetime.now(UTC), cron, zone):
        log.info("The run of %s was missed. A later one takes its place.", due)
        return Cancelled(name="Skipped", message="A later run is due.")
    try:
        with reporting_failure(Path(plant)):
            issued = _night(Path(plant))
    except (ShopwrightError, OSError) as error:
        log.error("The run failed, and the last plan stays. %r", str(error))
        return Failed(message=str(error))
    except Exception:
        log.exception("The run failed by a fault of shopwright, and the last plan stays.")
        raise
    log.info("Issued %s", issued)
    return Completed(message=f"Issued {issued.name}.")


def _night(plant: Path) -> Path:
    """A fixed start in `plan.yaml` gives way to the present. With none, times stay minutes."""
    from shopwright.flows.plan import plan_flow
    from shopwright.tables.settings import stated

    start = str(stated(plant).get("start") or "").strip().lower()
    moved = {"start": "now"} if start not in ("", "today") else {}
    return plan_flow.fn(Request(plant, overrides=moved), _note)[1]


def _note(update: Update) -> None:
    if update.note:
        log.info("%r", update.note)
