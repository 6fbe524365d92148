"""A front as a stage leaves it: `front.csv`, `plans/`, and in `front.json` all else."""

import json
from pathlib import Path

import numpy as np

from shopwright.model import Found, Plant
from shopwright.solvers.fronts.files import PLANS, TABLE, plan_file, write_front
from shopwright.solvers.fronts.front import Front
from shopwright.solvers.solve import conclude
from shopwright.tables import read_plan

FACTS = "front.json"
FILES = (TABLE, PLANS, FACTS)


def save_front(front: Front, out: Path) -> None:
    write_front(front, out)
    history = [(seconds, points.tolist()) for seconds, points in front.history]
    (out / FACTS).write_text(
        json.dumps(front.summary() | {"history": history}), "utf-8", newline="\n"
    )


def load_front(folder: Path, plant: Plant) -> Front | None:
    """Has the checker pass every plan as it was written. None if the folder holds no front."""
    if not (folder / FACTS).exists():
        return None
    facts = json.loads((folder / FACTS).read_bytes())
    plans = {}
    for name in (row["plan"] for row in facts["plans"]):
        found = Found(read_plan(plan_file(folder, name), plant), facts["bounds"])
        plans[name] = conclude(plant, facts["method"], found, facts["seconds"])
    told = {key: facts[key] for key in ("picked", "status", "method", "seconds", "bounds", "found")}
    history = tuple((seconds, np.array(points)) for seconds, points in facts["history"])
    return Front(plans, history=history, **told)
