"""The stages of a repair as plain functions, which the flow and an audit of it both call.

A run's folder holds the plan that it repairs and the events, beside the model.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

from shopwright.evaluate import Verdict
from shopwright.evaluate.checking import check_repair
from shopwright.intake.reading import read
from shopwright.model import Budget, Plant
from shopwright.solvers.repair.repair import Repaired
from shopwright.solvers.repair.solve import run_repair
from shopwright.solvers.repair.stability import Stability
from shopwright.tables import read_events, read_plan
from shopwright.tasks import stages

FLOW = "replan"
OLD_PLAN = "previous.csv"
EVENTS = "events.csv"


def repair(model: Path, run: Path, given: dict[str, Any], effort: Budget, out: Path) -> Repaired:
    """`given` holds the run's parameters. Writes the plan and `search.json`."""
    plant = read(model)
    old, events = read_plan(run / OLD_PLAN, plant), read_events(run / EVENTS, plant)
    stability = Stability(given["move_price"], given["freeze"])
    result = run_repair(plant, old, given["now"], events, given["repair"], stability, effort)
    stages.save_search(result, effort, None, out)
    return replace(result, plan=read_plan(out / stages.PLAN, plant))


def verdict(plant: Plant, run: Path, now: float) -> Verdict:
    """On the plan as it was written."""
    plan, old = (read_plan(run / name, plant) for name in (stages.PLAN, OLD_PLAN))
    return check_repair(plant, plan, read_events(run / EVENTS, plant), old, now)
