"""The steps of an audit for what stands beside a plan: its front, and its lots' instructions."""

import csv
import json
from collections.abc import Iterator
from math import isclose
from pathlib import Path

from prefect import task

from shopwright.evaluate import check
from shopwright.evaluate.pareto import nondominated
from shopwright.intake.reading import read
from shopwright.model import Plant, ShopwrightError
from shopwright.model.event_history import History
from shopwright.model.material.netting import widened
from shopwright.model.ranking import signed
from shopwright.solvers.fronts.files import TABLE, plan_file
from shopwright.solvers.levels.files import FOLDER, read_instructions
from shopwright.solvers.levels.fitting import misfits
from shopwright.tables import read_events, read_plan
from shopwright.tables.formats.csv_files import read_rows
from shopwright.tables.stints import plan_files
from shopwright.tasks.auditing import Audit
from shopwright.tasks.front_files import FACTS
from shopwright.tasks.record import Record
from shopwright.tasks.replan_stages import EVENTS
from shopwright.tasks.stages import PLAN


@task(persist_result=False)
def recheck_front(audit: Audit, model: Path) -> None:
    """Checks every plan, and holds the front's table and its pick to them."""
    try:
        rows = read_rows(audit.run / TABLE)
        faults = list(_front_faults(read(model), audit.run, rows))
    except (ShopwrightError, OSError, ValueError, TypeError, KeyError, csv.Error) as error:
        audit.faults.append(f"The front cannot be checked. {error}")
        return
    audit.find(
        faults,
        f"Each of the front's {len(rows):,} plans passes the checker with its stated figures, "
        "and none beats another.",
    )


def _front_faults(plant: Plant, run: Path, rows: list[dict[str, str]]) -> Iterator[str]:
    points = {}
    for row in rows:
        name = Path(row["plan"]).name
        verdict = check(plant, read_plan(plan_file(run, name), plant))
        yield from (f"Plan {name} of the front breaks a rule. {fault}" for fault in verdict.faults)
        figures = {each: verdict.measures.get(each, 0.0) for each in plant.objectives}
        for each, figure in figures.items():
            if not isclose(float(row[each]), figure, rel_tol=1e-6, abs_tol=1e-3):
                yield f"{each} of {name} is {row[each]} in {TABLE}, but the plan's is {figure}."
        points[name] = [signed(each, float(row[each])) for each in plant.objectives]
    listed = list(points.values())
    unbeaten = [listed[place] for place in nondominated(listed)]
    for name in (name for name, point in points.items() if point not in unbeaten):
        yield f"Plan {name} of the front is beaten by another."
    picked = json.loads((run / FACTS).read_bytes())["picked"]
    if picked not in points or _stored(plan_file(run, picked)) != _stored(run / PLAN):
        yield f"{PLAN} is not {picked}, which was picked from the front."


def _stored(plan: Path) -> list[bytes]:
    return [path.read_bytes() for path in plan_files(plan)]


@task(persist_result=False)
def recheck_instructions(audit: Audit, record: Record, model: Path) -> None:
    """Replays each lot's schedule or commands. The plan must have passed the checker."""
    now = record.parameters.get("now", 0.0)
    try:
        plant = read(model)
        plan = read_plan(audit.run / PLAN, plant)
        if EVENTS in record.files:
            plant = widened(plant, plan)
            plant = History(plant, plan, read_events(audit.run / EVENTS, plant)).stopped(now)
        given = read_instructions(audit.run / FOLDER, plant)
    except ShopwrightError as error:
        audit.faults.append(f"The instructions cannot be checked. {error}")
        return
    lots = len({each.lot for each in given.stints} | {each.lot for each in given.commands})
    audit.find(
        misfits(plant, plan, given, now),
        f"The schedules and commands of {lots:,} lots pass their replay, and fit their lots.",
    )
