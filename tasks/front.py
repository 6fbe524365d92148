"""The task that checks and tracks a run's front."""

from pathlib import Path

from prefect import task

from shopwright.intake.reading import read
from shopwright.solvers.fronts.front import Front
from shopwright.solvers.fronts.indicators import growth, indicators
from shopwright.tasks.front_files import FILES, load_front
from shopwright.tasks.job import TrackedRun


@task(persist_result=False)
def evaluate_front(job: TrackedRun, model: Path, optimised: Path) -> Front:
    """Never skipped: each plan that is issued has just passed the checker."""
    job.tell("evaluate the front")
    job.keep(*(optimised / name for name in FILES))
    front = load_front(job.draft, read(model))
    assert front is not None
    figures = indicators(front.points, front.reference)
    corner = front.reference.spelt(front.plant.objectives)
    job.tracked.log(
        metrics=figures | {f"reference_{name}": figure for name, figure in corner.items()},
        tags={"front_status": front.status, "picked": front.picked},
    )
    job.tracked.curve("hypervolume_over_time", growth(front.history, front.reference))
    return front
