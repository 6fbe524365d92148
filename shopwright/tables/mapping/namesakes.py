"""Columns of the user's own that bear a name which only a later release has come to read.

A plant that worked must go on working, so such a column is left unread, with a warning.
"""

from collections.abc import Iterator

from shopwright.model import BadInput, Note
from shopwright.tables.formats.sheets import Sheet
from shopwright.tables.mapping.columns import used_headers
from shopwright.tables.mapping.sources import Source
from shopwright.tables.mapping.values import Mapper
from shopwright.tables.parsing.times import Timeline
from shopwright.tables.schema import Column, Kind, Table, key

_SHARES = ("step_yield", "operator_share", "speed_factor")
_PERCENTAGE = 10
"""No share or factor is this large in every row."""


def namesakes(
    table: Table, source: Source, sheet: Sheet, timeline: Timeline
) -> Iterator[tuple[str, Note]]:
    """The unmapped columns whose cells are mostly not what their name now stands for."""
    known = (*source.ignore, *source.columns, *source.constants)
    free = sheet.headers.keys() - set(map(key, (*known, *used_headers(source.columns.values()))))
    added = (c for c in table.columns if c.added and c.kind is not Kind.TEXT)
    for column in (column for column in added if key(column.name) in free):
        if reason := _unfit(column, source, sheet, Timeline(timeline.clock, timeline.zone)):
            text = (
                f"{sheet.name}: the column {sheet.headers[key(column.name)]!r} is not read, so "
                f"the plan takes no account of it: {reason} If the column is your own, rename "
                "it, or list it under `ignore` in sources.yaml."
            )
            yield column.name, Note("columns", text)


def _unfit(column: Column, source: Source, sheet: Sheet, timeline: Timeline) -> str | None:
    alone = Source(files=("trial",), dates=source.dates, decimal=source.decimal)
    try:
        trial = Mapper(Table("", (column,)), alone, sheet, timeline)
    except BadInput:  # A cell with two readings is of the right kind.
        return None
    values = [value for value in trial.values[column.name] if value not in (None, "")]
    reasons = [reason for header, reason in trial.faults.values() if header]
    if len(reasons) > len(values):
        return reasons[0]
    if column.name in _SHARES and values and min(values) >= _PERCENTAGE:
        return f"its figures look like percentages. To have it read, write {values[0]:g}%."
    if trial.timeline.dated and trial.timeline.clock is None:
        return "it holds dates, and the plan has none. Give --start, or `start` in plan.yaml."
    return None
