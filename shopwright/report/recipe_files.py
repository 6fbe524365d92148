"""The files of a recipe: `front.json`, `summary.json`, `report.html` and perhaps routings."""

import json
from collections.abc import Mapping
from pathlib import Path

from shopwright.report.page import write_page
from shopwright.report.recipe_page import recipe_page
from shopwright.solvers.recipes.front import Front
from shopwright.solvers.recipes.routings import AsRoutings, routings_of
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.csv_files import write_csv


def write_front(path: Path, front: Front) -> None:
    """A JSON list, with a point on each line."""
    lines = ",\n".join(f"  {json.dumps(point)}" for point in front.as_json())
    with replacing(path) as draft:
        draft.write_text(f"[\n{lines}\n]\n", "utf-8", newline="\n")


def write_recipe(
    folder: Path,
    front: Front,
    routing: AsRoutings | None = None,
    earlier: Mapping[str, Front] | None = None,
    facts: Mapping[str, str] | None = None,
) -> list[Path]:
    """Gives the files. The routings come last, so that a doubt about their unit costs no front."""
    names = ("front.json", "summary.json", "report.html", "routings.csv")
    points, summary, report, routings = (folder / name for name in names)
    write_front(points, front)
    with replacing(summary) as draft:
        draft.write_text(json.dumps(front.summary(), indent=2) + "\n", "utf-8", newline="\n")
    write_page(report, recipe_page(front, earlier or {}, facts or {}))
    if routing is None:
        return [points, summary, report]
    rows = routings_of(front, routing)
    with replacing(routings) as draft:
        write_csv(draft, rows[0], (row.values() for row in rows))
    return [points, summary, report, routings]
