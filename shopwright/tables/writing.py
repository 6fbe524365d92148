"""A `Plant` as a folder of CSV tables that reads back as the same plant."""

from collections.abc import Sequence
from dataclasses import MISSING, fields
from datetime import datetime
from pathlib import Path
from typing import Any

from shopwright.model import UNLIMITED, Clock, Order, Plant, Uncertain
from shopwright.model.limits import FIRST_YEAR, LAST_YEAR
from shopwright.tables.board import write_decisions
from shopwright.tables.formats.csv_files import write_csv
from shopwright.tables.formats.notations import dump_yaml
from shopwright.tables.model_files import write_procedures
from shopwright.tables.parsing.cells import spell_days
from shopwright.tables.schema import SHOWN, TABLES, Column, Kind, Table


def write_model(plant: Plant, folder: Path | str) -> None:
    """Writes the tables that have rows, with the columns that are used, and `plan.yaml`."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for table in (table for table in TABLES.values() if table.row):
        path = folder / f"{table.name}.csv"
        if getattr(plant, table.name) or table.name in ("orders", "routings"):
            _write_table(table, getattr(plant, table.name), plant.clock, path)
        else:
            path.unlink(missing_ok=True)
    write_procedures(plant.procedures, folder)
    write_decisions(plant.decisions, folder, plant.clock)
    settings: dict[str, Any] = {"format": 1, "objective": ",".join(plant.objectives)}
    if plant.clock:
        settings |= {"start": plant.clock.start.isoformat(), "zone": plant.clock.zone}
    if plant.buffer is not None:
        settings["buffer"] = float(plant.buffer)
    if plant.within is not None:
        settings["within"] = float(plant.within)
    if plant.overtaking:
        settings["overtaking"] = True
    if plant.hedge:
        settings["hedge"] = True
    if plant.weekly_spread is not None:
        settings["weekly_spread"] = plant.weekly_spread
    if shown := _shown(plant.orders):
        settings["show"] = list(shown)
    (folder / "plan.yaml").write_text(dump_yaml(settings), "utf-8", newline="\n")


def is_solved_model(folder: Path) -> bool:
    """Whether this is a run's `model/`, as `write_model` wrote it in any release."""
    plan = folder / "plan.yaml"
    ours = folder.resolve().name == "model" and plan.is_file()
    return ours and plan.read_bytes().split()[:3] == [b"format:", b"1", b"objective:"]


def spell_number(number: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(number)).removesuffix(".0")


def used_columns(table: Table, rows: Sequence[Any]) -> dict[str, Column]:
    """By name, the required columns and those in which some row differs from the default."""
    assert table.row is not None
    defaults = {field.name: field.default for field in fields(table.row)}
    used = {}
    for column in (column for column in table.columns if column.field in defaults):
        default = defaults[column.field]
        values = (getattr(row, column.field) for row in rows)
        if default is MISSING or any(v != default or isinstance(v, Uncertain) for v in values):
            used[column.name] = column
    return used


def _write_table(table: Table, rows: Sequence[Any], clock: Clock | None, path: Path) -> None:
    cells = {
        name: [_spell(column, getattr(row, column.field), clock) for row in rows]
        for name, column in used_columns(table, rows).items()
    }
    if table.name == "orders":
        cells |= {SHOWN + header: texts for header, texts in _shown(rows).items()}
    write_csv(path, cells, zip(*cells.values(), strict=True))


def _shown(orders: Sequence[Order]) -> dict[str, list[str]]:
    """The user's own columns, by header."""
    headers = dict.fromkeys(header for order in orders for header, _ in order.shown)
    return {header: [dict(order.shown).get(header, "") for order in orders] for header in headers}


def _spell(column: Column, value: Any, clock: Clock | None) -> str:
    if value is None:
        return ""
    if isinstance(value, Uncertain):
        pairs = ((_spell(column, each, clock), spell_number(p)) for each, p in value.outcomes)
        return " ".join(map("@".join, pairs))
    match column.kind:
        case Kind.TEXT:
            return value
        case Kind.LIST:
            return "+".join(map(str, value))
        case Kind.DAYS:
            return spell_days(value)
        case Kind.DATE:
            return value.isoformat()
        case Kind.WHOLE if value == UNLIMITED:
            return "unlimited"
        case Kind.FLAG:
            return "yes" if value else "no"
        case Kind.TIME_OF_DAY:
            hours, minutes = divmod(value, 60)
            return f"{spell_number(value)}min" if value % 1 else f"{hours:02.0f}:{minutes:02.0f}"
        case Kind.TIME:
            return spell_time(value, clock)
    return spell_number(value)


def spell_time(minutes: float, clock: Clock | None) -> str:
    """With a start date: a date where that is exact, else minutes with their unit."""
    if clock is None:
        return spell_number(minutes)
    try:
        moment = clock.moment(minutes)
    except OverflowError:
        moment = datetime.min
    exact = FIRST_YEAR <= moment.year <= LAST_YEAR and clock.minutes(moment) == minutes
    return moment.isoformat() if exact else f"{spell_number(minutes)}min"
