"""The tasks from a source to a model: snapshot and ingest, learn, and build."""

import logging
import shutil
from dataclasses import asdict, dataclass
from datetime import UTC, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from prefect import task

from shopwright.intake import backtest as backtesting
from shopwright.live.floor import export_runs, verify_journal
from shopwright.live.floor.journal import has_journal
from shopwright.model import BadInput, Clock, system
from shopwright.model.features import JOB_SHOP, UNDER_WAY
from shopwright.model.wording import listed
from shopwright.solvers import support
from shopwright.tables import Ingested, Settings, fetch_databases, input_files
from shopwright.tables.ingesting import order_files
from shopwright.tables.layout import locate
from shopwright.tables.mapping.discovery import discover, unread_later_files
from shopwright.tables.settings import stated
from shopwright.tasks import adherence_stage, backtest_stage, guards, stages
from shopwright.tasks.adherence import FIGURES
from shopwright.tasks.hashing import files_under
from shopwright.tasks.job import TrackedRun, causes
from shopwright.tasks.last_proposals import export_proposals
from shopwright.tasks.levels import built_in
from shopwright.tasks.planned_starts import export_starts
from shopwright.tasks.record import Record
from shopwright.tasks.request import Request
from shopwright.tasks.versions import StillChanging

FETCHED = ".fetched"
"""Where the rows of databases stand among a run's inputs."""
MOVING_STARTS = ("now", "today")
FRESH_FLOWS = ("plan", "front", "learn")
"""They take in the terminals' reports as `runs`. A repair has them as events instead."""

log = logging.getLogger(__name__)


class DatabaseFailed(BadInput):
    """A query gave no rows this time."""


@dataclass(frozen=True)
class Intake:
    tables: Path
    """The folder that the ingest stage wrote."""
    lazy: dict[str, Path]
    """The Parquet files, of which power is read only by the learn stage."""
    stamps: guards.Stamps
    """Theirs, when they were versioned."""


def begin(job: TrackedRun, request: Request) -> Settings:
    """Settles the run's settings, and notes them with its source and the run before it."""
    overrides = {name: value for name, value in request.overrides.items() if value is not None}
    settings = stages.settle(request.origin, overrides)
    if settings.start and _start_word(request) == "now" and has_journal(job.plant):
        # The reports of this very minute belong in the tables too.
        overrides["start"] = (settings.start.astimezone(UTC) + timedelta(minutes=1)).isoformat()
        settings = stages.settle(request.origin, overrides)
    if settings.start:
        overrides["start"] = settings.start.isoformat()
    job.record.overrides.update(overrides)
    job.record.details.update(format=request.format, source_is_file=request.origin.is_file())
    source = system.relative_path(request.origin, job.plant)
    job.record = job.record.model_copy(update={"source": source, "previous": _last_own_run(job)})
    job.log(stages.parameters(settings))
    if source == "." and job.record.flow in FRESH_FLOWS:
        _take_in_reports(job, settings)
        export_starts(job.plant, previous_folder(job), settings.clock)
        export_proposals(job.plant, previous_folder(job))
    elif source == ".":
        verify_journal(job.plant)
    return settings


def _take_in_reports(job: TrackedRun, settings: Settings) -> None:
    """A method that cannot honour running lots is not told of them, so that it still plans."""
    declared = support.OF_FRONT_METHODS if settings.front else support.OF_METHODS
    able = declared.get(settings.method, JOB_SHOP).known.issuperset(UNDER_WAY)
    begun = export_runs(job.plant, settings.clock, running=able)
    job.record.details["running"] = len(begun) * able
    if begun and not able:
        log.warning(
            "Method %s cannot honour progress.machine, so the lots that run on %s may be moved.",
            settings.method,
            listed([row.machine for row in begun]),
        )


def without_running_lots(job: TrackedRun, settings: Settings) -> None:
    """Empties the draft, for another try at a model in which running lots may be interrupted."""
    log.warning("A hard limit cannot be kept while all running lots go on, so they may be moved.")
    export_runs(job.plant, settings.clock, running=False)
    job.record.details["running"] = 0
    shutil.rmtree(job.draft)
    job.draft.mkdir()


def _last_own_run(job: TrackedRun) -> str | None:
    """None too where that run is damaged: it must not cost tonight's plan."""
    latest = job.shelf.latest()
    record = Record.read_if_sound(latest)
    if record is None:
        return None
    return record.run if record.source == "." else record.previous


def previous_folder(job: TrackedRun) -> Path | None:
    """The last run on the plant's own data, if this run reads that too."""
    own = job.record.source == "." and job.record.previous
    return job.shelf.folder / str(job.record.previous) if own else None


def ingest_with_retries(job: TrackedRun, request: Request, settings: Settings) -> Intake:
    """Runs the `ingest` task, again after each of the settings' waits while a fault may pass."""
    waits = list(settings.guards.retry_seconds)

    def may_pass(_task: Any, _run: Any, state: Any) -> bool:
        error = state.data
        if not _is_passing(error) and not _lacks_a_file(job):
            return False
        job.tell(f"ingest: trying again. {error}")
        return True

    patient = ingest.with_options(
        retries=len(waits), retry_delay_seconds=waits or 0, retry_condition_fn=may_pass
    )
    return patient(job, request, settings)


def _is_passing(error: BaseException) -> bool:
    return any(isinstance(each, StillChanging | DatabaseFailed | OSError) for each in causes(error))


def _lacks_a_file(job: TrackedRun) -> bool:
    """An export that is being replaced, or a share that has dropped, is gone for a moment."""
    names = [name for name in _last_inputs(job) if not name.startswith(FETCHED)]
    return not all((job.plant / name).exists() for name in names)


def _last_inputs(job: TrackedRun) -> dict[str, Path]:
    last = Record.read_if_sound(previous_folder(job))
    listing = job.store.listing(last.data["inputs"]) if last else {}
    return {name: job.store.path(md5) for name, md5 in listing.items()}


@task(persist_result=False)
def ingest(job: TrackedRun, request: Request, settings: Settings) -> Intake:
    """Versions the source's files and its databases' rows, and reads just those as typed tables."""
    job.tell("snapshot")
    before = guards.stamps(source_files(request))
    content = _snapshot(job, request, settings, before)

    def unchanged() -> None:
        guards.refuse_changed(before, guards.stamps(source_files(request)))

    def write(out: Path) -> None:
        try:
            stages.ingest(request.origin, settings, job.scratch / FETCHED, out)
        finally:
            unchanged()  # A file that grew meanwhile explains whatever fault was found in it.

    unchanged()
    data = {name: md5 for name, md5 in content.items() if Path(name).name != "plan.yaml"}
    layout = locate(request.origin)
    unread = list(map(str, unread_later_files(layout, discover(layout))))  # No input shows these.
    tables = job.stage("ingest", [job.record.source, data, unread, stages.reading(settings)], write)
    job.record.details["order_rows"] = order_rows = stages.rows_read(tables, "orders")
    if request.guarded and (last := Record.read_if_sound(previous_folder(job))):
        guards.refuse_lost_orders(order_rows, last.details.get("order_rows", 0), settings.guards)
    lazy = {name: layout.root / name for name in before if name.lower().endswith(".parquet")}
    return Intake(tables, lazy, {name: before[name] for name in lazy})


def _snapshot(
    job: TrackedRun, request: Request, settings: Settings, now: guards.Stamps
) -> dict[str, str]:
    """Stores the inputs if they pass the guards, and gives the MD5 of each."""
    guards.settle(now)
    rows = _fetch(request.origin, settings, job.scratch / FETCHED)
    files = source_files(request)
    if request.guarded:
        guards.refuse_half_written(job.plant, files, _last_inputs(job))
        moves = _start_word(request) in MOVING_STARTS
        guards.refuse_stale(now, settings.guards, by_default=moves and not rows)
        if moves:
            guards.refuse_stale_orders(now, order_files(request.origin), settings.guards)
    return job.store.listing(job.snapshot("inputs", files | rows))


def _fetch(source: Path, settings: Settings, folder: Path) -> dict[str, Path]:
    try:
        return {f"{FETCHED}/{p.name}": p for p in fetch_databases(source, settings, folder)}
    except BadInput as error:
        raise DatabaseFailed(str(error)) from None


def source_files(request: Request) -> dict[str, Path]:
    layout = locate(request.origin)
    return {layout.name(path): path for path in input_files(request.origin)}


def _start_word(request: Request) -> str:
    start = request.overrides.get("start") or stated(request.origin).get("start")
    return str(start).strip().lower()


@task(persist_result=False)
def learn(job: TrackedRun, intake: Intake, settings: Settings, required: bool = False) -> Path:
    def write(out: Path) -> None:
        stages.learn(intake.tables, settings, out, required=required)
        guards.refuse_changed(intake.stamps, guards.stamps(intake.lazy))

    return job.stage("learn", [intake.tables, stages.reading(settings), required], write)


@task(persist_result=False)
def backtest(
    job: TrackedRun,
    intake: Intake,
    settings: Settings,
    dates: backtesting.Dates,
    least_hours: float,
) -> Path:
    def write(out: Path) -> None:
        typed = Ingested.load(intake.tables)
        backtesting.backtest(typed, settings, dates, least_hours, job.tell).save(out)
        guards.refuse_changed(intake.stamps, guards.stamps(intake.lazy))

    key = [intake.tables, stages.reading(settings), settings.simulated, dates, least_hours]
    return job.stage("rolling-backtest", key, write)


@task(persist_result=False, name="backtest")
def backtest_for_report(job: TrackedRun, intake: Intake, settings: Settings) -> None:
    def write(out: Path) -> None:
        backtest_stage.write(intake.tables, settings, out)
        guards.refuse_changed(intake.stamps, guards.stamps(intake.lazy))

    key = [intake.tables, stages.reading(settings), settings.simulated]
    with backtest_stage.excused(job.draft):
        job.keep(*job.stage("backtest", key, write).iterdir())
    if found := backtest_stage.load(job.draft):
        job.tracked.log(metrics={f"backtest_{name}": each for name, each in found.figures.items()})


@task(persist_result=False)
def adherence(job: TrackedRun, intake: Intake, clock: Clock) -> None:
    if figures := adherence_stage.write(job.plant, intake.tables, clock, job.draft):
        job.record.details[FIGURES] = figures
        job.tracked.log(metrics={f"{FIGURES}_{name}": each for name, each in figures.items()})


@task(persist_result=False)
def build(job: TrackedRun, ingested: Path, learned: Path, settings: Settings) -> None:
    goal = [
        settings.objective,
        settings.within,
        settings.buffer,
        settings.overtaking,
        settings.hedge,
    ]
    fitted = backtest_stage.calibration(job.draft)
    key = [ingested, learned, stages.reading(settings), fitted and asdict(fitted), *goal]
    builder = partial(built_in, job)
    write = partial(stages.build, ingested, learned, settings, builder=builder, calibration=fitted)
    _keep_model(job, job.stage("build", key, write))


@task(persist_result=False, name="ingest")
def ingest_benchmark(job: TrackedRun, request: Request) -> None:
    source, format = request.origin, str(request.format)
    job.snapshot("inputs", {source.name: source})
    overrides = job.record.overrides
    key = [source, format, overrides]
    built = job.stage("build", key, partial(stages.convert, source, format, overrides))
    _keep_model(job, built)


def _keep_model(job: TrackedRun, built: Path) -> None:
    job.snapshot("model", files_under(built / stages.MODEL))
    job.keep(*built.iterdir())


def model_of(job: TrackedRun, request: Request, settings: Settings) -> Path:
    """Runs the tasks up to the model, which then stands in the draft with its account of rows."""
    if request.format:
        ingest_benchmark(job, request)
    else:
        intake = ingest_with_retries(job, request, settings)
        learned = learn(job, intake, settings)
        if stages.rows_read(intake.tables, "runs"):
            backtest_for_report(job, intake, settings)
        build(job, intake.tables, learned, settings)
        if settings.clock and previous_folder(job) and job.record.flow == "plan":
            adherence(job, intake, settings.clock)
    return job.draft / stages.MODEL
