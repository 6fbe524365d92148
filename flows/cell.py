"""The cell flow: synthesise, sequence and report, issued in `cells/<run>/`.

With `mps`, sequencing is three stages: decompose, optimise and concatenate.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from prefect import flow

from shopwright.solvers.cells.request import CellRequest
from shopwright.tasks import cell
from shopwright.tasks.job import Listener, open_job


@flow(name="cell", persist_result=False, validate_parameters=False)
def cell_flow(
    plant: Path, asked: Callable[[], CellRequest], listener: Listener | None = None
) -> tuple[dict[str, Any], Path]:
    """Gives the summary, and the folder in which the run was issued.

    The request comes in a function, as Prefect refuses a parameter as large as a model can be.
    """
    request = asked()
    with open_job(plant, "cell", shelf="cells", listener=listener) as job:
        supervision = cell.synthesise(job, request)
        result = cell.sequence(job, request, supervision) if request.batch else None
        summary = cell.report(job, request, supervision, result)
        return summary, job.issue(summary.get("measures", {}))
