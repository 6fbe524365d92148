"""The tasks of the recipe flow: one for each method, then the replay and the report."""

from math import inf
from pathlib import Path

from prefect import task

from shopwright.model import Budget
from shopwright.model.budget import make_budget
from shopwright.report.recipe_files import write_front, write_recipe
from shopwright.solvers.recipes.front import Front, indicators
from shopwright.solvers.recipes.machine import configure
from shopwright.solvers.recipes.reading import read_model
from shopwright.solvers.recipes.search import Searched
from shopwright.solvers.recipes.solve import Solver, share_of
from shopwright.tasks.job import TrackedRun
from shopwright.tasks.recipe_request import RecipeRequest


class Work:
    """What the stages hand on. Prefect does not look inside a plain class."""

    def __init__(self, request: RecipeRequest, solver: Solver, budget: Budget) -> None:
        self.request, self.solver, self.budget = request, solver, budget
        self.found: dict[str, Searched] = {}
        self.seconds: dict[str, float] = {}
        self.fronts: dict[str, Front] = {}


@task(persist_result=False)
def prepare(job: TrackedRun, request: RecipeRequest) -> Work:
    """Versions the model, reads just that version, and starts the clock once the code is loaded."""
    model = job.draft / "model.toml"
    given = read_model(request.model)
    model.write_text(given.text, encoding="utf-8", newline="")
    job.snapshot("inputs", {model.name: model})
    job.record.overrides.update(request.overrides)
    solver = Solver(configure(given, request.overrides))
    solver.warm_up(request.method, Budget(listener=job.listener))
    budget = make_budget(**request.effort, listener=job.listener)
    effort = {name: getattr(budget, name) for name in ("iterations", "workers", "seed")}
    effort["seconds"] = None if budget.seconds == inf else budget.seconds
    job.log({"model": given.name, "method": request.method, **effort})
    job.log({f"set.{name}": value for name, value in solver.machine.parameters.items()})
    return Work(request, solver, budget)


@task(persist_result=False)
def optimise(job: TrackedRun, work: Work, method: str) -> None:
    job.tell(method)
    before = next(reversed(work.found.values()), Searched([]))
    part = work.budget.part(share_of(method, work.request.method))
    work.found[method] = work.solver.stage(method, before, part)
    work.seconds[method] = part.elapsed


@task(persist_result=False)
def evaluate(job: TrackedRun, work: Work) -> dict[str, float]:
    """Replays every method's front, and gives each a nested run with its indicators."""
    job.tell("replay")
    *earlier, last = work.found
    unhurried = Budget(inf, began=work.budget.began)
    front = work.solver.front(
        last, work.found[last], unhurried if work.found[last].candidates else work.budget
    )
    fronts = {
        method: work.solver.replayed(method, work.found[method], unhurried) for method in earlier
    }
    work.fronts = {method: each for method, each in (fronts | {last: front}).items() if each.points}
    scores = indicators({method: each.costs.tolist() for method, each in work.fronts.items()})
    measures = {f"least_{cost}": least for cost, least in front.summary()["measures"].items()}
    for method, seconds in work.seconds.items():
        points = len(work.fronts[method].points) if method in work.fronts else 0
        figures = {**scores.get(method, {}), "points": points, "seconds": seconds}
        with job.tracked.child(method) as run:
            run.log(parameters={"method": method}, metrics=figures)
        measures |= {f"{method}.{name}": figure for name, figure in figures.items()}
    return measures | scores[last]


@task(persist_result=False)
def report(job: TrackedRun, work: Work) -> list[Path]:
    job.tell("report")
    *earlier, last = work.fronts
    facts = {"Run": job.record.run, "Data": job.record.data["inputs"], "MLflow": job.tracked.id}
    others = {method: work.fronts[method] for method in earlier}
    (job.draft / "fronts").mkdir()
    for method, front in others.items():
        write_front(job.draft / "fronts" / f"{method}.json", front)
    return write_recipe(job.draft, work.fronts[last], work.request.routing, others, facts)
