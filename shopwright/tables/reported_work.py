"""The rows of `progress` from terminals and from the last plan, beside the plant's own."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from shopwright.model import Plant, Progress
from shopwright.model.work import work_of
from shopwright.tables.layout import REPORTED, STARTS
from shopwright.tables.schema import FILE


def is_reported(progress: pd.DataFrame, *names: str) -> pd.Series:
    """Which rows are from those files. By default, from any that is not the plant's own."""
    files = progress.get(FILE, pd.Series("", index=progress.index))
    return files.fillna("").astype(str).str.endswith(names or (REPORTED["progress"], STARTS))


def with_planned_starts(plant: Plant, planned: Iterable[Progress]) -> Plant:
    """Fills in `started` for the work that the tables have under way, and give no time for."""
    starts = {(row.order, row.step): row.started for row in planned if (row.started or 0) < 0}
    rows = (
        replace(row, started=starts.get((row.order, row.step)))
        if row.machine and (row.started, row.ended, row.expected_end) == (None, None, None)
        else row
        for row in plant.progress
    )
    return replace(plant, progress=tuple(rows))


def with_reported_work(plant: Plant, reported: Iterable[Progress]) -> Plant:
    """For a validated plant. A report takes the place of a row for its step and machine.

    The tables may have changed since a lot began, so what no longer fits them is left out.
    """
    rows = {(row.order, row.step, row.machine): row for row in plant.progress}
    orders, present = {order.order: order for order in plant.orders}, work_of(plant).present
    for row in reported:
        if row.order not in orders or row.step not in present.left[row.order]:
            continue
        fitting = (each for each in (row, replace(row, mode="")) if present.ways(each))
        row = next(fitting, Progress(row.order, row.step, 0, scrap=row.scrap))
        step = row.order, row.step
        own = rows.pop((*step, row.machine), None) or rows.pop((*step, ""), None) or row
        rows[*step, row.machine] = replace(
            row,
            done=max(own.done, orders[row.order].done),
            scrap=max(own.scrap, row.scrap),
            ended=None if row.machine else own.ended,
            expected_end=own.expected_end,
        )
    return replace(plant, progress=tuple(rows.values()))
