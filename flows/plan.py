"""The plan flow: ingest, learn, optimise, evaluate, report, and issue."""

from pathlib import Path
from typing import cast

from prefect import flow
from prefect.utilities.annotations import quote

from shopwright.live.decisions import drop_done
from shopwright.model import Infeasible, NoPlanFound, Result
from shopwright.solvers.fronts.front import Front
from shopwright.solvers.repair.night_moves import Moves
from shopwright.tasks import intake, planning
from shopwright.tasks.front import evaluate_front
from shopwright.tasks.job import Listener, TrackedRun, open_job
from shopwright.tasks.request import Request


@flow(name="plan", persist_result=False, validate_parameters=False)
def plan_flow(request: Request, listener: Listener | None = None) -> tuple[Result, Path]:
    """Gives the checked plan, and the folder in which it was issued."""
    with open_job(request.plant, "plan", listener=listener) as job:
        result, _ = plan_stages(job, request)
        folder = job.issue(result.measures)
        if request.own_data:
            drop_done(job.plant, result.plant)
        return result, folder


def plan_stages(job: TrackedRun, request: Request) -> tuple[Result, Front | None]:
    """Fills the job's draft. Where the settings ask for a front, the plan is picked from it."""
    settings = intake.begin(job, request)
    model = intake.model_of(job, request, settings)
    last = planning.last_plan(job)
    try:
        optimised = planning.optimise(job, model, settings, request, last)
    except (Infeasible, NoPlanFound):
        if not job.record.details.get("running"):
            raise
        intake.without_running_lots(job, settings)
        model = intake.model_of(job, request, settings)
        optimised = planning.optimise(job, model, settings, request, last)
    result = planning.evaluate(job, model, optimised)
    front = evaluate_front(job, model, optimised) if settings.front else None
    moves = planning.moves_of(job, optimised, settings, request, last)
    # Unquoted, Prefect would search every lot for futures.
    told = cast(Front, quote(front)), cast(Moves, quote(moves))
    planning.report(job, cast(Result, quote(result)), settings, last, *told)
    return result, front
