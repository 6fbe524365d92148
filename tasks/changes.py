"""What differs between two plans, as titled tables: for `diff`, and for each night's report."""

from __future__ import annotations

from calendar import day_abbr
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from itertools import zip_longest
from math import isclose
from pathlib import Path
from typing import Any

import pandas as pd

from shopwright.evaluate import TOLERANCE
from shopwright.intake.reading import read_run
from shopwright.live.drafts.what_ifs import ExtraShift
from shopwright.model import Clock, Lot, Plan, Plant, Uncertain
from shopwright.model.objectives import describe, shown
from shopwright.tasks.publish_stages import read_suppositions
from shopwright.tasks.record import Record

TIMES = {"release", "due", "deadline", "full_until", "zero_at", "start", "end", "time"}
TIMES |= {"valid_from", "valid_until", "started", "ended", "expected_end"}
KEYS = {
    "orders": ("order",),
    "routings": ("product", "for_order", "step", "machine", "mode"),
    "machines": ("machine",),
    "changeovers": ("machine", "from_", "to"),
    "tools": ("tool",),
    "operators": ("operator",),
    "shifts": ("calendar", "days", "start", "end", "valid_from"),
    "downtime": ("machine", "start", "end"),
    "tariff": ("start",),
    "curves": ("order", "time"),
    "progress": ("order", "step"),
}
"""By table, the columns that tell which row is which."""
CHANGE = ["change", "column", "before", "after"]
DECIDED = ["machine before", "machine after", "time before", "time after"]
PLACE = ["machine", "mode", "quantity", "start"]

Row = dict[str, Any]
Keyed = dict[tuple, list[Row]]


class Side:
    """One of the two runs. It is a plain class, which Prefect does not walk through."""

    def __init__(
        self, plant: Plant, plan: Plan, parameters: Mapping[str, Any], measures: Mapping[str, float]
    ) -> None:
        self.plant, self.plan, self.parameters, self.measures = plant, plan, parameters, measures

    @staticmethod
    def of(run: Path) -> Side:
        """From the folder of an issued plan."""
        record, (plant, plan) = Record.read(run), read_run(run)
        return Side(as_entered(plant, run), plan, record.parameters, record.measures)


def as_entered(plant: Plant, run: Path) -> Plant:
    """A run's model, less the rows of downtime that were generated for its extra shifts."""
    shifts = [each for each in read_suppositions(run) if isinstance(each, ExtraShift)]
    entered = (row for row in plant.downtime if not any(s.closes_a_repeat(row) for s in shifts))
    return replace(plant, downtime=tuple(entered)) if shifts else plant


def compare(old: Side, new: Side) -> dict[str, pd.DataFrame]:
    """A table for each kind of change, empty where there is none."""
    others = [
        (table, " ".join(str(part) for part in key if part not in ("", None)), *change)
        for table in KEYS
        if table not in ("orders", "routings")
        for key, change in _changed_rows(old.plant, new.plant, table)
    ]
    lot_columns = [f"{name} {when}" for name in PLACE for when in ("before", "after")]
    return {
        "parameters": _values("parameter", old.parameters, new.parameters),
        "measures": _values("measure", *(_measures(each, old, new) for each in (old, new))),
        "decisions": _frame(
            list(_changed_decisions(old.plant, new.plant)),
            ["decision", "order", "step", "change", *DECIDED],
        ),
        "orders": _table(old.plant, new.plant, "orders"),
        "rates": _table(old.plant, new.plant, "routings"),
        "other tables": _frame(others, ["table", "row", *CHANGE]),
        "lots": _frame(list(_moved_lots(old, new)), ["lot", "order", "change", *lot_columns]),
    }


def with_weights_told(measures: pd.DataFrame, plant: Plant) -> pd.DataFrame:
    """For people: the name of a measure says so where the orders' weights are in its figure."""
    told = [n + ", weighted" * describe(n).is_weighted(plant.orders) for n in measures["measure"]]
    return measures.assign(measure=told)


def _measures(side: Side, old: Side, new: Side) -> dict[str, float]:
    names = shown([*new.plant.objectives, *old.plant.objectives], side.measures)
    return {name: side.measures[name] for name in names}


def _frame(rows: list[Any], columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=columns, dtype=object)


def _values(title: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> pd.DataFrame:
    rows = [(name, old.get(name), new.get(name)) for name in {**old, **new}]
    return _frame([row for row in rows if not _same(*row[1:])], [title, "before", "after"])


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return isclose(old, new, rel_tol=1e-9)
    return bool(old == new)


def _table(old: Plant, new: Plant, table: str) -> pd.DataFrame:
    rows = [(*key, *change) for key, change in _changed_rows(old, new, table)]
    return _frame(rows, [*KEYS[table], *CHANGE])


def _changed_rows(old: Plant, new: Plant, table: str) -> Iterator[tuple[tuple, tuple]]:
    for key, before, after in _differing(_rows(old, table), _rows(new, table)):
        if before is None or after is None:
            yield key, ("added" if after else "removed", None, None, None)
            continue
        for column, value in before.items():
            calibrated = column == "spread" and new.weekly_spread is not None  # Anew each night.
            if not (calibrated or _same(value, after[column])):
                yield key, ("changed", column, value, after[column])


def _differing(old: Keyed, new: Keyed) -> Iterator[tuple[tuple, Row | None, Row | None]]:
    """Pairs the rows of each key, less those that both sides have."""
    for key in {**old, **new}:
        before, after = old.get(key, []), new.get(key, [])
        gone, come = [r for r in before if r not in after], [r for r in after if r not in before]
        yield from ((key, *pair) for pair in zip_longest(gone, come))


def _changed_decisions(old: Plant, new: Plant) -> Iterator[tuple]:
    """Promises and pins. The other decisions are rows of orders, downtime and shifts."""
    for key, *pair in _differing(_decisions(old), _decisions(new)):
        before, after = (each or {} for each in pair)
        change = "changed" if before and after else "added" if after else "removed"
        cells = (row.get(name) for name in ("machine", "time") for row in (before, after))
        yield *key, change, *cells


def _decisions(plant: Plant) -> Keyed:
    rows: Keyed = defaultdict(list)
    for promise in plant.decisions.promises:
        rows["promise", promise.order, None].append({"time": _shown(promise.end, plant.clock)})
    for pin in plant.decisions.pins:
        place = {"machine": pin.machine, "time": _shown(pin.start, plant.clock)}
        rows["pin", pin.order, pin.step].append(place)
    return rows


def _rows(plant: Plant, table: str) -> Keyed:
    """With times as dates, since the two plans' minutes count from different starts."""
    rows: Keyed = defaultdict(list)
    for row in getattr(plant, table):
        cells = {field.name: getattr(row, field.name) for field in fields(row)}
        if table == "orders" and cells["release"] <= 0:
            cells["release"] = None  # An order that is released already is so for any start.
        if table == "orders":
            cells["shown"] = ", ".join(map(": ".join, row.shown))
        if table == "shifts":
            cells |= {k: cells[k] and cells[k].isoformat() for k in ("valid_from", "valid_until")}
            cells["days"] = tuple(day_abbr[day] for day in row.days)
            cells |= {k: f"{cells[k] // 60:02.0f}:{cells[k] % 60:02.0f}" for k in ("start", "end")}
        times = set() if table == "shifts" else TIMES
        days = {k: _due_day(v, plant.clock) for k, v in cells.items() if k in ("due", "deadline")}
        cells = {
            k: days.get(k) or _shown(v, plant.clock if k in times else None)
            for k, v in cells.items()
        }
        rows[tuple(cells[name] for name in KEYS[table])].append(cells)
    return rows


def _due_day(minutes: float | None, clock: Clock | None) -> str:
    """The day at whose end an order is due, if it is."""
    if clock is None or minutes is None or isinstance(minutes, Uncertain):
        return ""
    return str(clock.day_ending(minutes) or "")


def _shown(value: Any, clock: Clock | None) -> Any:
    if isinstance(value, Uncertain):
        return " ".join(f"{_shown(each, clock)}@{chance:g}" for each, chance in value.outcomes)
    if isinstance(value, tuple):
        return "+".join(map(str, value))
    if clock and value is not None:
        return clock.moment(value + 0.5 / 60).isoformat(timespec="seconds")
    return value


def minutes_between(old: Plant, new: Plant) -> float:
    """What to add to a time of the old plant to have it in the new one's minutes."""
    return new.clock.minutes(old.clock.moment(0)) if old.clock and new.clock else 0.0


def _moved_lots(old: Side, new: Side) -> Iterator[tuple]:
    shift = minutes_between(old.plant, new.plant)
    for before, after in _pairs(old.plan, new.plan):
        if before is None or after is None:
            change = "added" if after else "removed"
        elif before.machine != after.machine or abs(before.start + shift - after.start) > TOLERANCE:
            change = "moved"
        elif (before.quantity, before.mode) != (after.quantity, after.mode):
            change = "changed"
        else:
            continue
        places = zip(_place(before, old.plant), _place(after, new.plant), strict=True)
        lot = after or before
        assert lot is not None
        yield lot.lot, lot.order, change, *(cell for pair in places for cell in pair)


def _place(lot: Lot | None, plant: Plant) -> tuple:
    if lot is None:
        return (None,) * len(PLACE)
    return lot.machine, lot.mode, lot.quantity, _shown(lot.start, plant.clock)


def _pairs(old: Plan, new: Plan) -> Iterator[tuple[Lot | None, Lot | None]]:
    """Pairs the lots of each step: first those on one machine, then the rest in order of time.

    Names would not do, since a plan that is made afresh numbers its lots anew.
    """
    steps: dict[tuple[str, int], tuple[list[Lot], list[Lot]]] = defaultdict(lambda: ([], []))
    for side, plan in enumerate((old, new)):
        for lot in sorted(plan, key=lambda lot: lot.start):
            steps[lot.order, lot.step][side].append(lot)
    for before, after in steps.values():
        for lot in list(before):
            if twin := next((each for each in after if each.machine == lot.machine), None):
                before.remove(lot)
                after.remove(twin)
                yield lot, twin
        yield from zip_longest(before, after)
