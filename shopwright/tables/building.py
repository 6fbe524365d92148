"""Typed frames to a validated `Plant`."""

from dataclasses import MISSING, fields, replace
from datetime import date
from itertools import compress
from typing import Any

import pandas as pd

from shopwright.model import BadInput, Order, Plant, Progress, Uncertain
from shopwright.model.deciding import decide
from shopwright.model.material.netting import netted
from shopwright.model.material.validate import material_notes, without_spent_receipts
from shopwright.model.notes import merged
from shopwright.model.validate import validate
from shopwright.tables.idle_keys import idle_settings
from shopwright.tables.ingested import Ingested
from shopwright.tables.layout import PROPOSED, REPORTED, STARTS
from shopwright.tables.model_files import names_models, procedures_of
from shopwright.tables.names import closed_orders, doubtful_rules, unused_names
from shopwright.tables.reported_work import is_reported, with_planned_starts, with_reported_work
from shopwright.tables.schema import FILE, OUTCOMES, ROW, SHOWN, TABLES, Column, Kind, Table
from shopwright.tables.settings import Settings
from shopwright.tables.unit_names import with_unit_names
from shopwright.tables.unused_rules import set_aside


def build_plant(ingested: Ingested, settings: Settings) -> Plant:
    """Frames may lack optional columns, `_file` and `_row`. A blank takes the model's default."""
    for name in ("orders", "routings"):
        if name not in ingested.tables:
            raise BadInput(
                f"There is no table {name}. Add {name}.csv or a sheet of that name, "
                "or map it in sources.yaml."
            )
    if names_models(ingested.tables["routings"]):
        raise BadInput(
            "A routing names a recipe model or a cell model, which cannot be used here. "
            "Give its minutes_each instead."
        )
    frames = {n: frame for n, frame in ingested.tables.items() if n in TABLES and TABLES[n].row}
    unread = list(set_aside(frames))
    for name, place in ingested.needs_start.items():
        if name in frames:
            raise BadInput(
                f"{place} holds dates, but the plan has no start date. "
                "Give --start, or `start` in plan.yaml."
            )
    if {"downtime", "machines"} <= frames.keys():
        frames["downtime"] = _by_machine(frames["downtime"], frames["machines"])
    if "tariff" in frames:
        frames["tariff"] = frames["tariff"].sort_values("start", kind="stable")
    reported, planned = (_take_progress(frames, name) for name in (REPORTED["progress"], STARTS))
    carried = is_reported(frames["orders"], PROPOSED)
    lapsed = carried & ~frames["orders"]["product"].isin(frames["routings"]["product"])
    frames["orders"], loose = frames["orders"][~lapsed], set(frames["orders"]["order"][carried])
    rows: dict[str, Any] = {name: _rows(TABLES[name], frame) for name, frame in frames.items()}
    rows["orders"] = _with_shown(rows["orders"], frames["orders"])
    plant = Plant(
        **rows,
        clock=settings.clock,
        objectives=settings.objectives,
        within=settings.within,
        buffer=settings.buffer,
        overtaking=settings.overtaking,
        hedge=settings.hedge,
        weekly_spread=settings.weekly_spread,
        procedures=procedures_of(ingested.models),
    )
    if any(row.provisional for row in plant.downtime):
        # A machine that has broken down for good may have been taken out of the tables.
        known = {"", *plant.units, *(row.machine for row in plant.units.values())}
        known |= {tool.tool for tool in plant.tools}
        stays = [row.machine in known or not row.provisional for row in plant.downtime]
        plant = replace(plant, downtime=tuple(compress(plant.downtime, stays)))
        frames["downtime"] = frames["downtime"][stays]
    plant = with_unit_names(plant)
    validate(plant, lambda table, index: place_of(table, frames[table].iloc[index], index))
    plant = with_reported_work(plant, reported) if reported else plant
    plant = with_planned_starts(plant, planned) if planned else plant
    plant, spent = without_spent_receipts(decide(plant, ingested.decisions))
    plant = netted(plant, loose)
    doubts = (find(plant) for find in (closed_orders, unused_names, doubtful_rules, material_notes))
    notes = merged(ingested.notes, unread, spent, *doubts, idle_settings(settings, plant))
    return replace(plant, notes=notes)


def _take_progress(frames: dict[str, pd.DataFrame], file: str) -> tuple[Progress, ...]:
    """Takes that file's rows out of `progress`, and gives them."""
    if "progress" not in frames or not (theirs := is_reported(frames["progress"], file)).any():
        return ()
    rows, frames["progress"] = frames["progress"][theirs], frames["progress"][~theirs]
    return _rows(TABLES["progress"], rows)


def place_of(table: str, row: pd.Series, index: int) -> str:
    if pd.isna(row.get(ROW)) or pd.isna(row.get(FILE)):
        return f"{table}, entry {index + 1}"
    place = f"{row[FILE]}, row {int(row[ROW])}"
    return place if table in place.lower() else f"{table} in {place}"


def _rows(table: Table, frame: pd.DataFrame) -> tuple[Any, ...]:
    assert table.row is not None
    columns = {column.field: column for column in table.columns}
    values = [
        _values(columns[field.name], frame, None if field.default is MISSING else field.default)
        for field in fields(table.row)
        if field.name in columns
    ]
    return tuple(map(table.row, *values))


def _by_machine(downtime: pd.DataFrame, machines: pd.DataFrame) -> pd.DataFrame:
    """A row that names a work centre becomes one for each of its machines."""
    if "work_centre" not in machines or "machine" not in downtime:
        return downtime
    members = machines[~machines["work_centre"].isin(["", *machines["machine"]])]
    centres = members.groupby("work_centre")["machine"].agg(list).to_dict()
    names = [centres.get(name, [name]) for name in downtime["machine"]]
    return downtime.assign(machine=pd.Series(names, downtime.index, object)).explode("machine")


def _with_shown(orders: tuple[Order, ...], frame: pd.DataFrame) -> tuple[Order, ...]:
    if not (columns := [name for name in frame.columns if name.startswith(SHOWN)]):
        return orders
    headers = [name.removeprefix(SHOWN) for name in columns]
    return tuple(
        replace(order, shown=tuple(zip(headers, cells, strict=True)))
        for order, cells in zip(orders, frame[columns].fillna("").to_numpy().tolist(), strict=True)
    )


def _values(column: Column, frame: pd.DataFrame, default: Any) -> list[Any]:
    if column.name not in frame or (cells := frame[column.name].array).isna().all():
        return [default] * len(frame)
    cells = pd.array(cells, column.dtype)
    given = cells.to_numpy(object, copy=True)
    given[cells.isna()] = None
    values = list(given)
    if column.kind in (Kind.LIST, Kind.DAYS):
        item = int if column.kind is Kind.DAYS or column.of_steps else str
        return [tuple(map(item, value.split("+"))) if value else () for value in values]
    if column.kind is Kind.DATE:
        return [date.fromisoformat(value) if value else None for value in values]
    if column.kind is Kind.WHOLE and column.dtype == "float64":
        values = [int(v) if v is not None and v.is_integer() else v for v in values]
    values = [default if value is None else value for value in values]
    if column.name + OUTCOMES in frame:
        spelt = frame[column.name + OUTCOMES].fillna("").tolist()
        return [_uncertain(text) if text else v for v, text in zip(values, spelt, strict=True)]
    return values


def _uncertain(text: str) -> Uncertain:
    pairs = (outcome.split("@") for outcome in text.split())
    return Uncertain((float(value), float(chance)) for value, chance in pairs)
