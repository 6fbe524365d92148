"""The tasks from a model to a plan that can be issued: optimise, evaluate and report."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from prefect import task

from shopwright.intake.reading import read
from shopwright.live.advice.advising import advice_budget, advise_by_settings
from shopwright.live.drafts.draft import Draft
from shopwright.model import Budget, Found, Plan, Plant, Result, ShopwrightError
from shopwright.model.budget import interruptible
from shopwright.report import Context
from shopwright.report.advice import advice_section
from shopwright.report.night_moves import afresh_section, moves_section, write_night_moves
from shopwright.solvers.baselines import best_rule
from shopwright.solvers.fronts.front import Front
from shopwright.solvers.repair.night_moves import Moves
from shopwright.solvers.repair.stability import Stability
from shopwright.solvers.solve import conclude
from shopwright.tables import Settings, read_plan, write_plan
from shopwright.tables.stints import plan_files
from shopwright.tasks import stages
from shopwright.tasks.changes import Side, as_entered, compare, minutes_between, with_weights_told
from shopwright.tasks.hashing import file_hash
from shopwright.tasks.intake import previous_folder
from shopwright.tasks.job import TrackedRun
from shopwright.tasks.night_files import load_moves
from shopwright.tasks.request import Request

TWO_STEPS = "lp-knapsack"
CALM_METHODS = ("auto", "search")
"""They keep to the last plan. Any other method is known by the plans that it makes itself."""
LAST_PLAN = "last_plan.csv"

log = logging.getLogger(__name__)


def last_plan(job: TrackedRun) -> Side | None:
    """The plant's last plan, if there is one and it can still be read."""
    folder = previous_folder(job)
    try:
        return Side.of(folder) if folder else None
    except (ShopwrightError, OSError) as error:
        log.warning("The last plan cannot be read, so this one starts afresh. %s", error)
        return None


def carry_over(last: Side, plant: Plant) -> Plan:
    """The last plan's lots of the orders that remain, in the new plan's minutes."""
    shift = minutes_between(last.plant, plant)
    orders = {order.order for order in plant.orders}
    return tuple(lot.shifted(shift) for lot in last.plan if lot.order in orders)


def _builds_on(request: Request, method: str, last: Side | None) -> Side | None:
    """A named method is not handed another's plan, which would then pass for its own."""
    if last is None or request.cold or request.warm_start or method == TWO_STEPS:
        return None
    return last if method in ("auto", last.parameters["method"]) else None


def _is_calm(settings: Settings) -> bool:
    return settings.method in CALM_METHODS and not settings.front


@task(persist_result=False)
def optimise(
    job: TrackedRun, model: Path, settings: Settings, request: Request, last: Side | None
) -> Path:
    """An unchanged plant keeps its plan, unless another plan has been issued since."""
    last = _builds_on(request, settings.method, last)

    def write(out: Path) -> None:
        plant, effort = read(model), replace(stages.budget(settings), listener=job.listener)
        start = read_plan(request.warm_start, plant) if request.warm_start else None
        stability = None
        if last:
            start = carry_over(last, plant)
            write_plan(start, plant, out / LAST_PLAN)
            if _is_calm(settings):
                stability = Stability(settings.move_price, settings.freeze)
        if settings.method == TWO_STEPS and start is None and not settings.front:
            _optimise_in_two_steps(job, plant, effort, out)
        else:
            stages.optimise(model, settings.method, effort, start, out, settings.front, stability)

    asked = [stages.parameters(settings)[name] for name in stages.EFFORT]
    key = [model, asked, request.warm_start, request.cold]
    if (cached := job.cache.find("optimise", key)) and not _stands(cached, job, last):
        job.cache.forget(cached)
    optimised = job.stage("optimise", key, write)
    if (optimised / LAST_PLAN).exists():
        job.keep(*(files := plan_files(optimised / LAST_PLAN)))
        job.snapshot("last_plan", {path.name: path for path in files})
    if stages.read_search(optimised)["interrupted"]:
        job.cache.forget(optimised)
    return optimised


def _stands(cached: Path, job: TrackedRun, last: Side | None) -> bool:
    """Whether a cached plan is the last plan itself or, where that plays no part, rests on none."""
    if last and (folder := previous_folder(job)):
        return file_hash(cached / stages.PLAN) == file_hash(folder / stages.PLAN)
    return not (cached / LAST_PLAN).exists()


def _optimise_in_two_steps(job: TrackedRun, plant: Plant, effort: Budget, out: Path) -> None:
    """Each step is a task, and a nested run with the measures of its own plan."""
    from shopwright.solvers.lines.lp_knapsack import first, second

    def step(name: str, find: Callable[[], Found]) -> Found:
        @task(name=name, persist_result=False)
        def tracked_step() -> Found:
            job.tell(f"optimise: {name}")
            with job.tracked.child(name) as run:
                found = find()
                run.log(metrics=conclude(plant, name, found).measures)
            return found

        return tracked_step()

    with interruptible(effort):
        thrifty = step("lp", lambda: first(plant, effort))
        packed = step("knapsack", lambda: second(plant, effort, thrifty))
    stages.save_search(conclude(plant, TWO_STEPS, packed, effort.elapsed), effort, None, out)


@task(persist_result=False)
def evaluate(job: TrackedRun, model: Path, optimised: Path) -> Result:
    """Never skipped: each plan that is issued has just passed the checker."""
    job.tell("evaluate")
    job.keep(*plan_files(optimised / stages.PLAN), optimised / stages.SEARCH)
    result = stages.evaluate(model, job.draft, job.draft)
    warm = stages.read_search(job.draft)["warm_start"] is not None
    job.tracked.log(
        metrics={"bound": result.bound, "seconds": result.seconds}
        | ({"expected": result.figure} if result.expected else {}),
        tags={"status": result.status, "warm_start": warm, "previous": job.record.previous},
    )
    job.tracked.curve("best", result.trace)
    return result


def moves_of(
    job: TrackedRun, optimised: Path, settings: Settings, request: Request, last: Side | None
) -> Moves | None:
    """What the run has moved, if it has kept to a last plan. The count goes in its record."""
    if not (last and _builds_on(request, settings.method, last) and _is_calm(settings)):
        return None
    fresh = "optimise" not in job.record.reused
    moves = load_moves(optimised) if fresh else Moves(len(last.plan))
    job.record.details["moved"] = len(moves.moves)
    job.tracked.log(metrics={"moved": len(moves.moves)})
    return moves


@task(persist_result=False)
def report(
    job: TrackedRun,
    result: Result,
    settings: Settings,
    last: Side | None,
    front: Front | None = None,
    moves: Moves | None = None,
) -> None:
    context = context_of(job, result, settings, last)
    if moves:
        write_night_moves(job.draft, moves)
        changes = [(title, table) for title, table in context.changes if title != "Lots"]
        context = replace(context, moves=moves_section(result, moves), changes=changes)
    elif last and (settings.freeze or settings.move_price):
        context = replace(context, moves=afresh_section())
    context = replace(
        context,
        baselines=best_rule(result.plant, job.listener),
        listener=job.listener,
    )
    if settings.advice.in_report:
        draft = Draft(result.plant, result.plan, result.plan)
        found = advise_by_settings(draft, settings, advice_budget(settings, job.listener))
        context = replace(context, advice=advice_section(found.advice))
    stages.report(result, job.draft, context, job.draft, front)


def context_of(job: TrackedRun, result: Result, settings: Settings, last: Side | None) -> Context:
    """For the run's report. What has changed since the `last` plan is counted in its record."""
    job.tell("report")
    plant = as_entered(result.plant, job.draft)
    now = Side(plant, result.plan, job.record.parameters, result.measures)
    changes = compare(last, now) if last else {}
    job.record.details["changes"] = {name: len(table) for name, table in changes.items()}
    if changes:
        changes["measures"] = with_weights_told(changes["measures"], plant)
    return Context(
        title=settings.name or job.plant.name,
        run=job.record.run,
        data_version=job.record.data["inputs"],
        settings=settings,
        changes=[(name.capitalize(), table) for name, table in changes.items() if len(table)],
    )
