"""The tasks of publishing a draft: take over the live run's data, evaluate, and report."""

import json
from pathlib import Path

from prefect import task

from shopwright.intake.reading import read
from shopwright.live import decisions
from shopwright.live.drafts.draft import Outdated
from shopwright.model import Clock, Result, ShopwrightError
from shopwright.model.event_history import History
from shopwright.model.material.netting import widened
from shopwright.tables import Settings, read_events, read_plan
from shopwright.tables.stored_notes import NOTES
from shopwright.tasks import publish_stages, replan_stages, stages
from shopwright.tasks.changes import Side
from shopwright.tasks.hashing import files_under
from shopwright.tasks.job import TrackedRun, version_tag
from shopwright.tasks.planning import context_of
from shopwright.tasks.record import Record
from shopwright.tasks.request import Publication

ACCOUNT = ("ledger.csv", "rejected.csv", "routings.csv", NOTES)
INHERITED = ("inputs.dvc", *ACCOUNT, "adherence", "backtest", stages.MODEL)
OF_A_REPAIR = ("now", "repair")
OF_THE_DATA = ("format", "source_is_file", "order_rows", "system")


@task(persist_result=False)
def take_over(job: TrackedRun, publication: Publication) -> Path:
    """Gives the model. The job has the plant's lock, so the live plan cannot change meanwhile."""
    job.tell("snapshot")
    base = job.shelf.latest()
    if base is None or base.name != publication.base:
        raise Outdated(
            f"The live plan is no longer {publication.base}, which this draft began from. "
            "Replay the draft on the new one."
        )
    old = Record.read(base)
    previous = old.run if old.source == "." else old.previous
    job.record = job.record.model_copy(update={"source": old.source, "previous": previous})
    job.record.overrides.update(old.overrides)
    job.record.details.update({k: v for k, v in old.details.items() if k in OF_THE_DATA})
    job.record.details.update(draft=publication.name, began_from=old.run)
    job.record.details["model_code"] = old.details.get("model_code", old.code)
    job.record.data["inputs"] = old.data["inputs"]
    job.tracked.log(tags={version_tag("inputs"): old.data["inputs"], "began_from": old.run})
    job.log({name: value for name, value in old.parameters.items() if name not in OF_A_REPAIR})
    if publication.now is not None:
        job.log({"now": publication.now})
    handed = files_under(publication.files)
    job.keep(*handed.values(), *(base / name for name in INHERITED if (base / name).exists()))
    job.snapshot("draft", handed)
    model, known = job.draft / stages.MODEL, len(publish_stages.read_suppositions(base))
    publish_stages.suppose_in(model, publish_stages.read_suppositions(job.draft)[known:])
    job.snapshot("model", files_under(model))
    return model


@task(persist_result=False)
def evaluate(job: TrackedRun, model: Path, now: float | None) -> Result:
    """Has the checker pass the plan as it was written, with the floor's events if it has a past."""
    job.tell("evaluate")
    if now is None:
        result = stages.evaluate(model, job.draft, job.draft)
    else:
        result = _evaluate_with_past(model, job.draft, now)
    job.tracked.log(metrics={"bound": result.bound}, tags={"status": result.status})
    return result


def _evaluate_with_past(model: Path, run: Path, now: float) -> Result:
    plant = read(model)
    verdict = replan_stages.verdict(plant, run, now)
    if not verdict.ok:
        raise ShopwrightError(f"The plan fails the checker, so it is withheld. {verdict.faults[0]}")
    plan, search = read_plan(run / stages.PLAN, plant), stages.read_search(run)
    plant = widened(plant, plan)
    stopped = History(plant, plan, read_events(run / replan_stages.EVENTS, plant)).stopped(now)
    measures = dict.fromkeys(plant.objectives, 0.0) | verdict.measures
    told = (search["status"], search["method"], measures, search["bound"], search["seconds"])
    result = Result(stopped, plan, *told, verdict.declined, now=now)
    summary = result.summary() | {
        "now": plant.clock.moment(now).isoformat() if plant.clock else now
    }
    (run / stages.SUMMARY).write_text(json.dumps(summary, indent=2) + "\n", "utf-8", newline="\n")
    return result


@task(persist_result=False)
def report(job: TrackedRun, result: Result, publication: Publication, settings: Settings) -> None:
    context = context_of(job, result, settings, Side.of(job.shelf.folder / publication.base))
    stages.report(result, job.draft, context, job.draft)


@task(persist_result=False)
def put_on_record(job: TrackedRun, publication: Publication, clock: Clock | None) -> None:
    """Comes before the plan is issued, so that no decision of a live plan is off the record."""
    decisions.change(job.plant, clock, add=publication.decided, drop=publication.released)
