"""The folder `board/` beside a source's tables, which has a file for each kind of decision."""

from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

from shopwright.model import BadInput, Clock
from shopwright.model.decisions import TABLES, Closure, Decision, Decisions, Opening, stored
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.csv_files import write_csv
from shopwright.tables.own_files import read_own, rows_of
from shopwright.tables.schema import Column, Kind, Table

FOLDER = "board"
TIMES = ("start", "end", "due")


def board_files(tables: Path) -> list[Path]:
    return [path for name in TABLES if (path := _path(tables, name)).is_file()]


def read_decisions(tables: Path, clock: Clock | None) -> Decisions:
    """Raises `BadInput`."""
    return Decisions.of(each for path in board_files(tables) for each in _read(path, clock))


def write_decisions(decisions: Decisions, tables: Path, clock: Clock | None) -> None:
    """Only the files whose rows differ are written. A table without rows has no file."""
    for name, kind in TABLES.items():
        path, rows = _path(tables, name), getattr(decisions, name)
        if not rows:
            path.unlink(missing_ok=True)
        elif not (path.is_file() and _has(path, rows, clock)):
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as draft:
                columns = [column.name for column in fields(kind)]
                write_csv(draft, columns, (spelt(each, clock).values() for each in rows))


def spelt(decision: Decision, clock: Clock | None) -> dict[str, str]:
    """A decision's row. Its times are dates, which mean the same to every later plan."""

    def cell(name: str) -> str:
        value = getattr(decision, name)
        if name in TIMES and clock:
            return clock.moment(value).isoformat()
        return value if isinstance(value, str) else repr(float(value)).removesuffix(".0")

    return {column.name: cell(column.name) for column in fields(decision)}


def _path(tables: Path, name: str) -> Path:
    return tables / FOLDER / f"{name}.csv"


def _has(path: Path, rows: tuple[Decision, ...], clock: Clock | None) -> bool:
    try:
        return tuple(_read(path, clock)) == rows
    except BadInput:
        return False


def _read(path: Path, clock: Clock | None) -> Iterator[Decision]:
    kind, name = TABLES[path.stem], f"{FOLDER}/{path.name}"
    names = [column.name for column in fields(kind)]
    table = Table(FOLDER, tuple(_column(kind, each) for each in names))
    fix = f"It has the columns {', '.join(names)}. Restore it, or move it away."
    mapper = read_own(path, name, table, clock, fix)
    rows = dict(rows_of(mapper))
    for index, row in rows.items():
        for column in (each for each in ("step", "quantity") if row.get(each, 0) < 0):
            mapper.refuse(index, column, "it is negative. Correct it.")
        if {"start", "end"} <= row.keys() and row["end"] < row["start"]:
            mapper.refuse(index, "end", "it ends before it starts. Correct either time.")
    mapper.stop_at_faults()
    for row in rows.values():
        yield kind(**{each: _value(each, row[each]) for each in names})


def _column(kind: type[Decision], name: str) -> Column:
    """A date alone is a whole day. A stop or a shift without a name is for the whole plant."""
    if name in TIMES:
        return Column(name, Kind.TIME, required=True, day_end=name != "start")
    if name in ("step", "quantity"):
        return Column(name, Kind.WHOLE, required=True, may_be_fraction=name == "quantity")
    return Column(name, required=True, may_be_blank=kind in (Closure, Opening))


def _value(column: str, cell: Any) -> Any:
    return stored(cell) if column in TIMES else "" if cell is None else cell
