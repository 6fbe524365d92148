"""The replan flow: the model as for a plan, then the repair, issued as the plant's latest plan."""

from pathlib import Path
from typing import cast

from prefect import flow
from prefect.utilities.annotations import quote

from shopwright.solvers.repair.repair import Repaired
from shopwright.tasks import intake, replan
from shopwright.tasks.job import Listener, open_job
from shopwright.tasks.replan_stages import FLOW
from shopwright.tasks.request import RepairRequest, Request


@flow(name=FLOW, persist_result=False, validate_parameters=False)
def replan_flow(
    request: Request, repair_request: RepairRequest, listener: Listener | None = None
) -> tuple[Repaired, Path]:
    """Gives the checked repair, and the folder in which it was issued."""
    with open_job(request.plant, FLOW, listener=listener) as job:
        settings = intake.begin(job, request)
        model = intake.model_of(job, request, settings)
        replan.take_in(job, model, repair_request, settings)
        result = replan.repair(job, model, settings)
        replan.report(job, cast(Repaired, quote(result)), settings)
        return result, job.issue(result.measures)
