"""The list of what a repair changed: as a file, and as a part of the report."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from pandas import DataFrame

from shopwright.report.context import Context
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.csv_files import write_frame

COLUMNS = [
    *("lot", "order", "change"),
    *(f"{c}_{w}" for c in ("machine", "quantity", "start", "end") for w in ("before", "after")),
]


def write_moves(out: Path, rows: list[dict[str, Any]]) -> Path:
    with replacing(out / "moves.csv") as draft:
        write_frame(draft, _table(rows))
    return out / "moves.csv"


def with_moves(context: Context, rows: list[dict[str, Any]]) -> Context:
    table = _table(rows).rename(columns=lambda name: name.replace("_", " "))
    return replace(context, changes=[("Lots", table)] if rows else [])


def _table(rows: list[dict[str, Any]]) -> DataFrame:
    return DataFrame(rows, columns=COLUMNS, dtype=object)
