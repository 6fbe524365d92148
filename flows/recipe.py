"""The recipe flow: each method as a stage, then replay and report, issued in `recipes/<run>/`."""

from pathlib import Path

from prefect import flow

from shopwright.model.budget import interruptible
from shopwright.solvers.recipes.front import Front
from shopwright.solvers.recipes.methods import stages_of
from shopwright.tasks import recipe
from shopwright.tasks.job import Listener, open_job
from shopwright.tasks.recipe_request import RecipeRequest


@flow(name="recipe", persist_result=False, validate_parameters=False)
def recipe_flow(request: RecipeRequest, listener: Listener | None = None) -> tuple[Front, Path]:
    """Gives the front, and the folder in which it was issued."""
    with open_job(request.plant, "recipe", shelf="recipes", listener=listener) as job:
        work = recipe.prepare(job, request)
        with interruptible(work.budget):
            for method in stages_of(request.method):
                recipe.optimise.with_options(name=method)(job, work, method)
        measures = recipe.evaluate(job, work)
        recipe.report(job, work)
        return work.fronts[request.method], job.issue(measures)
