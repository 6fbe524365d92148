"""The routes that tell whether the ERP has the live plan, and send it again."""

from datetime import datetime
from typing import Literal

from fastapi import APIRouter

from shopwright.apps.web import API, work
from shopwright.apps.web.guard import PLANNER
from shopwright.apps.web.jobs import JobState
from shopwright.apps.web.live import Issued
from shopwright.apps.web.redaction import redact_secrets
from shopwright.apps.web.schema import Schema
from shopwright.apps.web.site import Here, Live, Site
from shopwright.tasks import exporting

router = APIRouter(prefix=f"{API}/export", tags=["runs"])


class ExportView(Schema):
    state: Literal["none", "sent", "unsent", "failed"]
    """Of the live plan. With `none`, it is not to be exported."""
    time: datetime | None = None
    cause: str = ""
    warnings: tuple[str, ...] = ()


def export_of(site: Site, live: Issued) -> ExportView:
    if not exporting.is_wanted(site.plant, live.record):
        return ExportView(state="none")
    last = exporting.last_attempt(site.plant)
    if last is None or last.run != live.run:
        other = f" The last export was of plan {last.run}." if last else ""
        return ExportView(state="unsent", cause=f"The ERP has not been sent this plan.{other}")
    if last.cause:
        state: Literal["unsent", "failed"] = (
            "unsent" if last.cause == exporting.UNFINISHED else "failed"
        )
        return ExportView(state=state, time=last.time, cause=redact_secrets(last.cause))
    return ExportView(state="sent", time=last.time, warnings=tuple(last.warnings))


@router.get("")
def export(site: Here, live: Live) -> ExportView:
    """Whether the live plan has gone to where `exports.yaml` says."""
    return export_of(site, live)


@router.post("", status_code=202, response_model=JobState[ExportView], dependencies=[PLANNER])
def send(site: Here, live: Live) -> JobState:
    """As `shopwright export`. The job's result is `ExportView`."""
    return site.jobs.submit("export", work.export, site.plant, then=lambda _: export_of(site, live))
