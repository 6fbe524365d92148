"""A front as files: `front.csv`, and `plans/<plan>.csv` for each of its rows."""

import re
from pathlib import Path

from shopwright.solvers.fronts.front import Front
from shopwright.tables import write_plan
from shopwright.tables.formats.csv_files import write_csv
from shopwright.tables.writing import spell_number

TABLE = "front.csv"
PLANS = "plans"
_OURS = re.compile(r"p\d+(\.operators)?\.csv")


def plan_file(folder: Path, name: str) -> Path:
    return folder / PLANS / f"{name}.csv"


def write_front(front: Front, folder: Path) -> None:
    """The table goes first and comes back last, so that it never names another front's plans."""
    (folder / TABLE).unlink(missing_ok=True)
    for stale in (folder / PLANS).glob("*.csv"):
        if _OURS.fullmatch(stale.name):
            stale.unlink()
    objectives, rows = front.plant.objectives, []
    for name, result in front.plans.items():
        write_plan(result.plan, result.plant, plan_file(folder, name))
        rows.append([name, *(spell_number(round(result.measures[n], 6) + 0) for n in objectives)])
    write_csv(folder / TABLE, ["plan", *objectives], rows)
