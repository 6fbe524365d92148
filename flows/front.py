"""The front flow: a front, tracked, versioned, and issued in `fronts/<run>/`.

It is for weighing choices, so the plant's live plan stays as it is.
"""

from pathlib import Path

from prefect import flow

from shopwright.flows.plan import plan_stages
from shopwright.solvers.fronts.front import Front
from shopwright.tasks.job import Listener, open_job
from shopwright.tasks.request import Request


@flow(name="front", persist_result=False, validate_parameters=False)
def front_flow(request: Request, listener: Listener | None = None) -> tuple[Front, Path]:
    """Gives the front, and the folder in which it was issued with its picked plan."""
    with open_job(request.plant, "front", shelf="fronts", listener=listener) as job:
        result, front = plan_stages(job, request)
        assert front is not None
        return front, job.issue(result.measures)
