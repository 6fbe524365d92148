"""The plan flow: ingest, learn, optimise, evaluate, report, and issue."""

from pathlib import Path
from typing import cast

from prefect import flow
from prefect.utilities.annotations import quote

from shopwright.model import Result
from shopwright.tasks import intake, planning
from shopwright.tasks.job import Listener, open_job
from shopwright.tasks.request import Request


@flow(name="plan", persist_result=False, validate_parameters=False)
def plan_flow(request: Request, listener: Listener | None = None) -> tuple[Result, Path]:
    """Gives the checked plan, and the folder in which it was issued."""
    with open_job(request.plant, "plan", listener=listener) as job:
        settings = intake.begin(job, request)
        model = intake.model_of(job, request, settings)
        last = planning.last_plan(job)
        optimised = planning.optimise(job, model, settings, request, last)
        result = planning.evaluate(job, model, optimised)
        unwalked = cast(Result, quote(result))  # Prefect would search every lot for futures.
        planning.report(job, unwalked, settings, last)
        return result, job.issue(result.measures)
