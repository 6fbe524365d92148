"""The stages as plain functions, each from folders to a folder.

Prefect's tasks, `dvc repro` and audits all call these, so that all three make the same thing.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict, astuple, fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from shopwright import tables
from shopwright.evaluate import check
from shopwright.evaluate.bounds.claims import rounded_to
from shopwright.intake import learn as learning
from shopwright.intake.backtest import Calibration
from shopwright.intake.reading import plant_of, read
from shopwright.model import Budget, Expected, Plan, Result, ShopwrightError
from shopwright.model.budget import cores, make_budget
from shopwright.model.plan import lot_from_json, lot_to_json
from shopwright.report import Context, write_instructions, write_report, write_workbook
from shopwright.report.front import front_section
from shopwright.solvers.fronts.front import Front
from shopwright.solvers.fronts.solve import front_method_named, run_front
from shopwright.solvers.levels import building
from shopwright.solvers.levels.linking import Builder
from shopwright.solvers.methods import method_named
from shopwright.solvers.repair.stability import Stability
from shopwright.solvers.solve import run_method
from shopwright.tables import Ingested, Rejected, Settings, Tally
from shopwright.tables.formats.csv_files import read_frame, write_frame
from shopwright.tables.layout import PROPOSED
from shopwright.tables.settings import TradeOff
from shopwright.tables.stored_notes import write_notes
from shopwright.tasks import adherence_stage, backtest_stage
from shopwright.tasks.front_files import save_front
from shopwright.tasks.night_files import save_moves

MODEL = "model"
PLAN = "plan.csv"
SUMMARY = "summary.json"
SEARCH = "search.json"
SEARCH_FORMAT = 1
EFFORT = ("method", "seconds", "iterations", "workers", "seed", "front", "move_price", "freeze")
"""The settings that matter to the search alone."""
_NO_PARAMETERS = {"show", "format", "name", "simulated", "notes", "guards", "advice"}


def settle(source: Path, overrides: Mapping[str, Any]) -> Settings:
    """The settings of a run.

    From outside, `iterations` lifts the time limit of `plan.yaml`, and `objective` its `front`.
    """
    settings = tables.read_settings(source, **overrides)
    lifted = overrides.get("iterations") and not overrides.get("seconds")
    if overrides.get("objective") and "front" not in overrides:
        settings = settings.model_copy(update={"front": None})
    method_named(settings.method)
    if settings.front:
        front_method_named(settings.method)
        settings.front.options.validate(settings.objectives)
    seconds = None if lifted else settings.seconds
    return settings.model_copy(update={"seconds": seconds, "workers": settings.workers or cores()})


def parameters(settings: Settings) -> dict[str, Any]:
    """The settings that can change a plan."""
    return settings.model_dump(mode="json", exclude=_NO_PARAMETERS)


def reading(settings: Settings) -> dict[str, Any]:
    """The settings that can change what is ingested and learned."""
    later = {*EFFORT, "objective", "within", "buffer", "overtaking", "hedge"}
    own = {name: value for name, value in parameters(settings).items() if name not in later}
    return own | {"show": settings.show}


def budget(settings: Settings) -> Budget:
    return make_budget(settings.seconds, settings.workers, settings.seed, settings.iterations)


def ingest(source: Path, settings: Settings, fetched: Path | None, out: Path) -> None:
    """`fetched` holds the rows of the source's databases. Without it they are asked for."""
    tables.ingest(source, settings, fetched).save(out)


def rows_read(ingested: Path, table: str) -> int:
    """But for the last plan's proposals, which come and go."""
    ledger = Ingested.load(ingested).ledger
    return sum(t.read for t in ledger if t.table == table and not t.source.endswith(PROPOSED))


def learn(ingested: Path, settings: Settings, out: Path, *, required: bool = False) -> None:
    """Writes nothing where there is nothing to learn from, unless it is `required`."""
    typed = Ingested.load(ingested)
    if required or typed.tables.keys() & {"runs", "master"}:
        learning.learn(typed, settings).save(out)


def build(
    ingested: Path,
    learned: Path,
    settings: Settings,
    out: Path,
    builder: Builder = building.build,
    calibration: Calibration | None = None,
) -> None:
    """Writes the model to solve, and the account of the data that it was made from.

    By default, the recipe models and cell models that routings name are built anew.
    """
    typed, taught = Ingested.load(ingested), None
    if (learned / SUMMARY).exists():
        taught = learning.Learned.load(learned)
        write_frame(out / "routings.csv", taught.evidence)
    plant = plant_of(typed, taught, settings, builder, calibration)
    tables.write_model(plant, out / MODEL)
    write_notes(plant.notes, out)
    account = taught or typed
    _write_account(account.ledger, account.rejected, out)


def convert(source: Path, format: str, overrides: Mapping[str, Any], out: Path) -> None:
    """What `build` writes, for a benchmark file."""
    goal = {
        name: overrides.get(name) for name in ("start", "zone", "objective", "within", "buffer")
    }
    tables.write_model(read(source, format=format, **goal), out / MODEL)
    _write_account((), (), out)


def _write_account(ledger: tuple[Tally, ...], rejected: tuple[Rejected, ...], out: Path) -> None:
    for name, kind, rows in (("ledger", Tally, ledger), ("rejected", Rejected, rejected)):
        frame = pd.DataFrame(map(astuple, rows), columns=[field.name for field in fields(kind)])
        write_frame(out / f"{name}.csv", frame)


def optimise(
    model: Path,
    method: str,
    effort: Budget,
    start: Plan | None,
    out: Path,
    asked: TradeOff | None = None,
    stability: Stability | None = None,
) -> None:
    """Where a front is asked for, it is written too, and the plan is the one picked from it.

    With `stability`, `start` is the plant's last plan, which the new one keeps to.
    """
    if asked:
        front = run_front(read(model), method, effort, asked.options, start)
        save_front(front, out)
        result = front.plans[front.picked]
    elif stability and start is not None:
        from shopwright.solvers.repair.night import plan_night

        result, moves = plan_night(read(model), method, effort, start, stability)
        save_moves(moves, out)
    else:
        result = run_method(read(model), method, effort, start)
    save_search(result, effort, start, out, stability)


def save_search(
    result: Result,
    effort: Budget,
    start: Plan | None,
    out: Path,
    stability: Stability | None = None,
) -> None:
    """Writes the plan, and `search.json`: what the method said of it, and what it began from."""
    tables.write_plan(result.plan, result.plant, out / PLAN)
    interrupted = effort.interrupt.is_set()
    search = {
        "format": SEARCH_FORMAT,
        **{name: getattr(result, name) for name in ("method", "status", "bound", "seconds")},
        "expected": result.expected and asdict(result.expected),
        "prices": result.prices,
        "interrupted": interrupted,
        "repeatable": effort.iterations is not None and not effort.spent,
        "trace": result.trace,
        "warm_start": None if start is None else list(map(lot_to_json, start)),
        "stability": stability and asdict(stability),
    }
    (out / SEARCH).write_text(json.dumps(search), "utf-8", newline="\n")


def read_search(folder: Path) -> dict[str, Any]:
    search: dict[str, Any] = json.loads((folder / SEARCH).read_bytes())
    if search["warm_start"] is not None:
        search["warm_start"] = tuple(map(lot_from_json, search["warm_start"]))
    search["stability"] = Stability(**search["stability"]) if search.get("stability") else None
    return search


def evaluate(model: Path, optimised: Path, out: Path) -> Result:
    """Checks the plan as it was written against the model as it was written."""
    result = checked(model, optimised)
    (out / SUMMARY).write_text(json.dumps(result.summary(), indent=2) + "\n", "utf-8", newline="\n")
    return result


def checked(model: Path, optimised: Path) -> Result:
    plant, search = read(model), read_search(optimised)
    plan = tables.read_plan(optimised / PLAN, plant)
    verdict = check(plant, plan)
    if not verdict.ok:
        raise ShopwrightError(f"The plan fails the checker, so it is withheld. {verdict.faults[0]}")
    first = plant.objectives[0]
    measures = dict.fromkeys(plant.objectives, 0.0) | verdict.measures
    expected = Expected(**search["expected"]) if search.get("expected") else None
    figure = (expected.measures if expected else measures)[first]
    # The file's times are rounded, which must not put the plan ahead of its own bound.
    bound = rounded_to(first, figure, search["bound"])
    told = (search["status"], search["method"], measures, bound, search["seconds"])
    trace = tuple(map(tuple, search["trace"]))
    return Result(plant, plan, *told, verdict.declined, trace, expected, search.get("prices", {}))


def report(
    result: Result, built: Path, context: Context, out: Path, front: Front | None = None
) -> None:
    """Writes `report.html` and `plan.xlsx`, and checks and writes any `instructions/`."""
    write_instructions(out, result)
    context = replace(
        context,
        front=front_section(front) if front else None,
        adherence=adherence_stage.section(built),
        backtest=backtest_stage.section(built),
        ledger=_read_csv(built / "ledger.csv"),
        rejected=_read_csv(built / "rejected.csv"),
        learned=_read_csv(built / "routings.csv"),
    )
    write_report(out / "report.html", result, context)
    write_workbook(out / "plan.xlsx", result, context)


def _read_csv(path: Path) -> pd.DataFrame | None:
    if not path.exists():
        return None
    return read_frame(path, ("product", "machine", "mode", "tools", "family", "source", "file"))
