"""The job of the stateless route: rows of JSON to checked plans, by way of a scratch folder."""

import re
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from shopwright.apps.web.schema import Schema
from shopwright.intake.reading import learned_from, plant_of
from shopwright.model import Lot, Plant, Result, ShopwrightError
from shopwright.model.budget import Listener, make_budget
from shopwright.tables import Settings, ingest
from shopwright.tables.formats.csv_files import write_csv
from shopwright.tables.schema import TABLES

Rows = list[dict[str, Any]]
_PLACE = re.compile(rf"\b({'|'.join(TABLES)})\.csv(?:, row (\d+))?")


class CheckedPlan(Schema):
    status: Literal["optimal", "feasible"]
    measures: dict[str, float]
    bound: float
    """No valid plan beats this on the first objective."""
    declined: tuple[str, ...]
    lots: tuple[Lot, ...]


class Solution(Schema):
    objective: str
    start: datetime | None
    """From which the lots' minutes count."""
    seconds: float
    plan: CheckedPlan
    """Of a front, the one that is picked."""
    front: list[CheckedPlan] | None = None
    """From the best on the first objective to the worst."""


def solve(tables: dict[str, Rows], settings: Settings, scratch: Path, listener: Listener) -> str:
    """Gives a `Solution` as JSON, so that the server need not spend its time on that."""
    from shopwright.solvers.fronts.solve import run_front
    from shopwright.solvers.solve import run_method

    plant = _plant(tables, settings, scratch)
    effort = (settings.seconds, settings.workers, settings.seed, settings.iterations)
    budget, plans = make_budget(*effort, listener), None
    if settings.front:
        front = run_front(plant, settings.method, budget, settings.front.options)
        result, plans = front.plans[front.picked], list(map(_checked, front.plans.values()))
    else:
        result = run_method(plant, settings.method, budget)
    return Solution(
        objective=settings.objective,
        start=plant.clock.moment(0) if plant.clock else None,
        seconds=result.seconds,
        plan=_checked(result),
        front=plans,
    ).model_dump_json()


def _plant(tables: dict[str, Rows], settings: Settings, scratch: Path) -> Plant:
    """The folder holds tables alone, and routings get no builder, so no file can be named."""
    for name, rows in tables.items():
        required = [column.name for column in TABLES[name].columns if column.required]
        header = list(dict.fromkeys(column for row in rows for column in row)) or required
        cells = ([_cell(row.get(column)) for column in header] for row in rows)
        write_csv(scratch / f"{name}.csv", header, cells)
    try:
        ingested = ingest(scratch, settings)
        return plant_of(ingested, learned_from(ingested, settings), settings, None)
    except ShopwrightError as error:
        raise type(error)(_PLACE.sub(_place, str(error))) from None


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "+".join(value) if isinstance(value, list) else value


def _place(found: re.Match[str]) -> str:
    return f"tables.{found[1]}" + (f"[{int(found[2]) - 2}]" if found[2] else "")


def _checked(result: Result) -> CheckedPlan:
    return CheckedPlan(
        status=result.status,
        measures=result.measures,
        bound=result.bound,
        declined=result.declined,
        lots=result.plan,
    )
