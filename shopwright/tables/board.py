"""The folder `board/` beside a source's tables, which has a file for each kind of decision."""

from collections.abc import Iterator
from csv import Error as CsvError
from dataclasses import fields
from datetime import datetime
from math import isfinite
from pathlib import Path

from shopwright.model import BadInput, Clock
from shopwright.model.decisions import TABLES, Decision, Decisions, stored
from shopwright.tables.atomic import replacing
from shopwright.tables.formats.csv_files import read_rows, write_csv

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
    try:
        rows = read_rows(path)
    except (ValueError, CsvError):
        raise BadInput(f"{name} is not CSV in UTF-8. Restore it, or move it away.") from None
    for number, row in enumerate(rows, 2):
        values: dict = {}
        for column in fields(kind):
            try:
                values[column.name] = _value(column.name, row.get(column.name), clock)
            except ValueError as error:
                raise BadInput(f"{name}, row {number}, column {column.name}: {error}") from None
        decision = kind(**values)
        if {"start", "end"} <= values.keys() and values["end"] < values["start"]:
            raise BadInput(f"{name}, row {number}: it ends before it starts. Correct either time.")
        yield decision


def _value(column: str, text: str | None, clock: Clock | None) -> str | float:
    if text is None:
        raise ValueError("the cell is missing. Restore the row, or remove it.")
    if column in TIMES:
        return _time(text, clock)
    if column not in ("step", "quantity"):
        return text
    if (number := _number(text)) is None or number < 0:
        raise ValueError(f"{text!r} is not a number, 0 or more. Correct it.")
    return int(number) if number.is_integer() else number


def _time(text: str, clock: Clock | None) -> float:
    if (minutes := _number(text)) is not None:
        return stored(minutes)
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{text!r} is not a time. Write it as 2026-01-05T06:00.") from None
    if clock is None:
        raise ValueError("it is a date, but the plan has no start date. Give `start` in plan.yaml.")
    return stored(clock.minutes(moment))


def _number(text: str) -> float | None:
    try:
        return number if isfinite(number := float(text)) else None
    except ValueError:
        return None
