"""The stages of a cell's run as tasks."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from prefect import task

from shopwright.model import Budget
from shopwright.model.budget import interruptible, make_budget
from shopwright.report.cell_files import write_cell
from shopwright.solvers.cells import mps
from shopwright.solvers.cells.methods import Method
from shopwright.solvers.cells.model import Batch, spell
from shopwright.solvers.cells.problem import Cell, Sequenced
from shopwright.solvers.cells.request import CellRequest
from shopwright.solvers.cells.solve import CellResult, solve_cell
from shopwright.solvers.cells.supervision import Supervision, supervise
from shopwright.tasks.job import TrackedRun
from shopwright.tasks.layout import STATE

T = TypeVar("T")


def _stage(job: TrackedRun, name: str, work: Callable[[], T]) -> T:
    """Runs work as a task. Its values stay out of Prefect's sight, which would walk each array."""
    done: list[T] = []

    @task(name=name, persist_result=False)
    def run() -> None:
        job.tell(name)
        done.append(work())

    run()
    return done[0]


def synthesise(job: TrackedRun, request: CellRequest) -> Supervision:
    """The model is kept as one file, with any `.gen` files read into it."""
    model = job.draft / "model.json"
    text = request.model.model_dump_json(indent=1, exclude_defaults=True)
    model.write_text(text + "\n", "utf-8", newline="\n")
    job.snapshot("inputs", {model.name: model})
    asked = {"model": request.model.name, "batch": spell(request.batch), "noise": request.noise}
    method = {"method": request.method.name, "part_set": request.method.part_set}
    job.log(parameters=asked | method | dict(request.effort))
    return _stage(job, "synthesise", lambda: supervise(request.model))


def sequence(job: TrackedRun, request: CellRequest, supervision: Supervision) -> CellResult:
    budget = make_budget(**request.effort, listener=job.listener)
    given = request.method
    method = _InStages(given.name, given.part_set, given.library, job=job)
    with interruptible(budget):
        return solve_cell(supervision, request.batch, budget, method)


@dataclass(frozen=True)
class _InStages(Method):
    job: TrackedRun = field(kw_only=True)

    def search(self, cell: Cell, batch: Batch, budget: Budget) -> tuple[Sequenced | None, float]:
        job, search = self.job, super().search
        if self.name != "mps":
            return _stage(job, "optimise", lambda: search(cell, batch, budget))
        library = self.library or mps.Library(job.plant / STATE / "part_sets")
        sets = _stage(job, "decompose", lambda: mps.decompose(batch, self.part_set or mps.SIZE))
        solved = _stage(job, "optimise", lambda: mps.optimise(cell, sets, budget, library))
        for part_set, found in solved.items():
            with job.tracked.child(spell(dict(part_set))) as run:
                if found:
                    makespan = found.makespan / cell.scale
                    run.log(metrics={"makespan": makespan, "evaluations": found.evaluations})
        return _stage(job, "concatenate", lambda: mps.concatenate(cell, sets, solved)), 0.0


def report(
    job: TrackedRun, request: CellRequest, supervision: Supervision, result: CellResult | None
) -> dict[str, Any]:
    """Fills the draft, and gives the summary."""

    def write() -> dict[str, Any]:
        summary = request.summary(supervision, result)
        write_cell(job.draft, supervision, result, summary, request.report, job.record.run)
        return summary

    summary = _stage(job, "report", write)
    noisy = {f"noise_{name}": value for name, value in summary.get("noise", {}).items()}
    figures = {name: summary[name] for name in ("bound", "seconds") if name in summary}
    job.tracked.log(
        metrics=summary["supervisor"] | figures | noisy, tags={"status": summary.get("status")}
    )
    return summary
