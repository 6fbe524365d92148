"""The tasks of a repair: take in the running plan and its events, repair, evaluate and report."""

import json
from dataclasses import replace
from pathlib import Path

from prefect import task

from shopwright.intake.reading import read
from shopwright.model import ShopwrightError
from shopwright.model.event_history import History
from shopwright.model.material.netting import widened
from shopwright.report import Context
from shopwright.report.moves import with_moves, write_moves
from shopwright.solvers.repair.repair import Repaired
from shopwright.tables import Settings, read_events, read_plan, write_events, write_plan
from shopwright.tables.events import read_time
from shopwright.tables.stints import plan_files
from shopwright.tasks import replan_stages, stages
from shopwright.tasks.hashing import file_hash
from shopwright.tasks.job import TrackedRun
from shopwright.tasks.record import Record
from shopwright.tasks.request import RepairRequest


@task(persist_result=False)
def take_in(
    job: TrackedRun, model: Path, repair_request: RepairRequest, settings: Settings
) -> None:
    """Versions the plan and the events, and links this run to the one that issued that plan."""
    plant = read(model)
    plan = read_plan(repair_request.plan, plant)
    plant = widened(plant, plan)
    events = read_events(repair_request.events, plant, settings) if repair_request.events else ()
    kept = {name: job.draft / name for name in (replan_stages.OLD_PLAN, replan_stages.EVENTS)}
    write_plan(plan, plant, kept[replan_stages.OLD_PLAN])
    write_events(History(plant, plan, events).events, plant, kept[replan_stages.EVENTS])
    kept |= {path.name: path for path in plan_files(kept[replan_stages.OLD_PLAN])}
    job.snapshot("floor", kept)
    now = read_time(repair_request.now, plant, "--now", settings)
    job.log({"now": now, "repair": repair_request.method})
    if origin := _issuer(job, repair_request.plan):
        job.record.details["repairs"] = origin.run
        job.tracked.log(tags={"repairs": origin.run, "repairs_run_id": origin.mlflow_run})


def _issuer(job: TrackedRun, plan: Path) -> Record | None:
    """The run in whose folder the plan lies, or else the latest if this is a copy of its plan."""
    latest = Record.read_if_sound(job.shelf.latest())
    copied = latest and latest.files.get(stages.PLAN) == file_hash(plan)
    return Record.read_if_sound(plan.resolve().parent) or (latest if copied else None)


@task(persist_result=False)
def repair(job: TrackedRun, model: Path, settings: Settings) -> Repaired:
    """Writes the plan, and has the checker pass it as it was written."""
    job.tell("repair")
    effort, given = replace(stages.budget(settings), listener=job.listener), job.record.parameters
    result = replan_stages.repair(model, job.draft, given, effort, job.draft)
    verdict = replan_stages.verdict(read(model), job.draft, given["now"])
    if not verdict.ok:
        raise ShopwrightError(f"The plan fails the checker, so it is withheld. {verdict.faults[0]}")
    result = replace(result, measures=result.measures | verdict.measures)
    summary = result.summary() | {"repairs": job.record.details.get("repairs")}
    (job.draft / stages.SUMMARY).write_text(
        json.dumps(summary, indent=2) + "\n", "utf-8", newline="\n"
    )
    figures = {"bound": result.bound, "seconds": result.seconds, "moved": result.moved}
    job.tracked.log(metrics=figures, tags={"status": result.status})
    return result


@task(persist_result=False)
def report(job: TrackedRun, result: Repaired, settings: Settings) -> None:
    job.tell("report")
    rows = [move.row(result.plant.clock) for move in result.moves]
    write_moves(job.draft, rows)
    title, version = settings.name or job.plant.name, job.record.data["inputs"]
    context = Context(title=title, run=job.record.run, data_version=version, settings=settings)
    stages.report(result, job.draft, with_moves(context, rows), job.draft)
