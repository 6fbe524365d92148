"""The backtest flow: tracked, versioned, and issued in `backtests/<run>/`."""

from dataclasses import asdict
from pathlib import Path

from prefect import flow

from shopwright.intake.backtest import Backtest, Dates
from shopwright.model.budget import Listener
from shopwright.tasks import intake
from shopwright.tasks.job import open_job
from shopwright.tasks.request import Request


@flow(name="backtest", persist_result=False, validate_parameters=False)
def backtest_flow(
    request: Request, dates: Dates, least_hours: float, listener: Listener | None = None
) -> Path:
    """Gives the folder that was issued, which `Backtest.load` reads."""
    with open_job(request.plant, "backtest", shelf="backtests", listener=listener) as job:
        settings = intake.begin(job, request)
        job.log(asdict(dates) | {"least_hours": least_hours})
        ingested = intake.ingest_with_retries(job, request, settings)
        job.keep(*intake.backtest(job, ingested, settings, dates, least_hours).iterdir())
        return job.issue(Backtest.load(job.draft).figures)
