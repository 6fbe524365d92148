"""A belt and a cell of two machines, small enough to work out by hand.

A job on the belt takes 4 s and 36 kJ at the fastest, and 12 s and 12 kJ at the thriftiest. In the
cell, q pieces take 10 q + 5 minutes: M1 starts every 10, and M2 needs 5 more for the last.
"""

import json

from tests.solvers.cells.models import content
from tests.solvers.recipes.models import BELT

MODELS = {
    "belt.toml": f'energy_unit = "J"\n{BELT}',
    "cell.json": json.dumps(content("small_factory") | {"time_unit": "min"}),
}
COLUMNS = "product,machine,minutes_each,recipe_model,recipe_points,recipe_jobs,cell_model,pausable"
TABLES = {
    "orders": "order,product,quantity\nA,crate,100\nB,box,3",
    "routings": f"{COLUMNS}\ncrate,belt,,belt.toml,2,3,,yes\nbox,cell,,,,,cell.json,yes",
}


def write_works(folder, models=None, **tables):
    (folder / "models").mkdir(parents=True, exist_ok=True)
    for name, text in (MODELS | (models or {})).items():
        (folder / "models" / name).write_text(text, encoding="utf-8")
    for name, text in (TABLES | tables).items():
        (folder / f"{name}.csv").write_text(text + "\n", encoding="utf-8")
    return folder
