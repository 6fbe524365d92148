"""The differences between two runs: as `diff` gives them, and in words and units for people."""

import json
import re
from datetime import datetime
from typing import Any

from pandas import DataFrame

from shopwright.apps.web.schema import Schema
from shopwright.apps.web.views import measure_of
from shopwright.model import Plant
from shopwright.model.objectives import describe
from shopwright.model.wording import date_and_time
from shopwright.report import units
from shopwright.tasks.changes import TIMES

MOST_ROWS = 500
NAMING = ("parameter", "column", "table", "decision")
"""The columns whose cells are names of ours, and not the user's text."""
TITLES = {
    "minutes_each": "Time a piece",
    "minutes_fixed": "Fixed time",
    "wait_minutes": "Wait after the step",
    "kw": "Power",
    "idle_kw": "Idle power",
    "done": "Pieces done",
    "min_lot": "Smallest lot",
    "seconds": "Search time",
    "now": "Repaired at",
    "for_order": "For order",
    "shown": "Details",
    "column": "What",
}
_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d(:[\d.]+)?(Z|[+-]\d\d:\d\d)?")


class Difference(Schema):
    title: str
    count: int
    columns: list[str]
    rows: list[list[Any]]
    """The first 500."""
    headings: list[str]
    """The columns, for people."""
    texts: list[list[str]]
    """The rows, for people."""


def difference_of(title: str, table: DataFrame, plant: Plant) -> Difference:
    """`plant` is the later run's."""
    columns = list(table.columns)
    rows = json.loads(table.head(MOST_ROWS).to_json(orient="values"))
    return Difference(
        title=title,
        count=len(table),
        columns=columns,
        rows=rows,
        headings=[_title(name) for name in columns],
        texts=[_texts(dict(zip(columns, row, strict=True)), plant) for row in rows],
    )


def _title(name: str) -> str:
    return TITLES.get(name) or describe(name).label


def _texts(row: dict[str, Any], plant: Plant) -> list[str]:
    def text(column: str, value: Any) -> str:
        if value is None:
            return ""
        if column == "measure":
            return describe(value).label_for(plant.orders)
        if column in NAMING:
            return _title(value)
        if column not in ("before", "after"):
            return _spelt(column.split()[0], value)
        if "measure" in row:
            return measure_of(row["measure"], value).text
        return _spelt(row.get("parameter") or row["column"], value)

    return [text(*cell) for cell in row.items()]


def _spelt(name: str, value: Any) -> str:
    """A value of that column or setting, with its unit."""
    match value:
        case bool():
            return "yes" if value else "no"
        case int() | float() if name in ("freeze", "buffer"):
            return units.span(value)
        case int() | float():
            return f"{value:,.4f}".rstrip("0").rstrip(".") + _unit(name)
        case dict():
            return ", ".join(f"{_title(key)}: {_spelt(key, each)}" for key, each in value.items())
        case list():
            return ", ".join(_spelt(name, each) for each in value)
    return _ISO_TIME.sub(_date, str(value)) if name in (*TIMES, "row") else str(value)


def _unit(name: str) -> str:
    words = name.split("_")
    if "minutes" in words or name in (*TIMES, "now"):
        return " min"
    return " kW" if "kw" in words else " s" if name == "seconds" else ""


def _date(found: re.Match[str]) -> str:
    return date_and_time(datetime.fromisoformat(found[0]))
