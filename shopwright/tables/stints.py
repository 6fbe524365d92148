"""`operators.csv`: who attends each lot of a plan, and when. It lies beside the plan's file."""

import logging
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from shopwright.model import Plan, Plant, Stint
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.csv_files import write_csv
from shopwright.tables.material_files import material_files
from shopwright.tables.schema import Column, Kind, Table

OPERATORS = "operators.csv"
STINTS = Table(
    "plan's operators",
    (
        Column("lot", required=True),
        Column("operator", required=True),
        Column("start", Kind.TIME, required=True),
        Column("end", Kind.TIME, required=True),
    ),
)
_COLUMNS = [column.name for column in STINTS.columns]

log = logging.getLogger(__name__)


def stints_file(plan: Path) -> Path:
    """Where a plan's stints are written: `operators.csv` for `plan.csv`, else `NAME.operators.csv`.

    The second also serves where `operators.csv` is a plant's own table, which must not be lost.
    """
    usual, own = plan.with_name(OPERATORS), plan.with_name(f"{plan.stem}.{OPERATORS}")
    taken = own.exists() or (usual.exists() and _headers(usual) != set(_COLUMNS))
    return usual if plan.stem == "plan" and not taken else own


def plan_files(plan: Path) -> list[Path]:
    """The file of a plan that was written, and those of its stints and its material."""
    return [plan, *filter(Path.exists, [stints_file(plan)]), *material_files(plan)]


def _headers(path: Path) -> set[str]:
    with path.open("rb") as file:
        return set(re.findall("[a-z]+", file.readline(1000).decode("latin-1").lower()))


def write_stints(plan: Plan, plant: Plant, beside: Path, time: Callable[[float], str]) -> None:
    """A plant without operators gets no file, and loses that of an earlier plan."""
    path = stints_file(beside)
    if not plant.operators:
        path.unlink(missing_ok=True)
        return
    rows = (
        (lot.lot, s.operator, time(s.start), time(s.end)) for lot in plan for s in lot.operators
    )
    with replacing(path) as draft:
        write_csv(draft, _COLUMNS, rows)


def find_stints(plan: Path, plant: Plant) -> Path | None:
    """The plan's own file of stints, or else that of the plan of which it is an edited copy."""
    if not plant.operators:
        return None
    for path in (stints_file(plan), plan.with_name(f"plan.{OPERATORS}"), plan.with_name(OPERATORS)):
        if path.is_file() and (path.name != OPERATORS or "lot" in _headers(path)):
            return path
    if any(row.operator_skill for row in plant.routings):
        log.warning("%s has no %s beside it, so nobody attends its lots.", plan.name, OPERATORS)
    return None


def with_stints(plan: Plan, rows: list[tuple[str, Stint]]) -> Plan:
    """Each row gives a lot's name. Those of lots that the plan does not have are left out."""
    stints = defaultdict(list)
    for name, stint in sorted(rows, key=lambda row: row[1].start):
        stints[name].append(stint)
    return tuple(replace(lot, operators=tuple(stints[lot.lot])) for lot in plan)
