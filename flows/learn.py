"""The learn flow: logs to routings, tracked, versioned, and issued in `learned/<run>/`."""

from pathlib import Path

from prefect import flow

from shopwright.intake.learn import Learned
from shopwright.tasks import intake
from shopwright.tasks.job import Listener, open_job
from shopwright.tasks.request import Request


@flow(name="learn", persist_result=False, validate_parameters=False)
def learn_flow(request: Request, listener: Listener | None = None) -> Path:
    """Gives the folder that was issued, which `Learned.load` reads."""
    with open_job(request.plant, "learn", shelf="learned", listener=listener) as job:
        settings = intake.begin(job, request)
        ingested = intake.ingest_with_retries(job, request, settings)
        job.keep(*intake.learn(job, ingested, settings, required=True).iterdir())
        summary = Learned.load(job.draft).summary
        figures = {name: summary[name] for name in ("routings", "hours", "efficiency")}
        figures |= {f"rows_{name}": count for name, count in summary["rows"].items()}
        return job.issue({name: value for name, value in figures.items() if value is not None})
