"""Cells to and from Arrow, the form in which Parquet, DuckDB and saved query results hold them."""

from collections.abc import Collection, Iterable
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

import pyarrow as pa

from shopwright.tables.formats.sheets import Sheet, from_columns
from shopwright.tables.parsing.cells import as_text


def from_arrow(name: str, table: pa.Table, wanted: Collection[str], separator: str = "") -> Sheet:
    columns = [(header, _cells(table.column(n))) for n, header in enumerate(table.column_names)]
    return from_columns(name, columns, wanted, separator)


def _cells(column: pa.ChunkedArray) -> list[Any]:
    kind = column.type
    if pa.types.is_timestamp(kind):
        moments = column.cast(pa.timestamp("us"), safe=False).to_pylist()
        zone = UTC if kind.tz else None
        return ["" if moment is None else moment.replace(tzinfo=zone) for moment in moments]
    if pa.types.is_float32(kind):
        column = column.cast(pa.string()).cast(pa.float64())  # 0.1, not 0.10000000149
    return [_cell(value) for value in column.to_pylist()]


def _cell(value: Any) -> Any:
    if value is None or value != value:
        return ""
    if isinstance(value, list | tuple | dict):
        return "+".join(map(as_text, value))
    return _simplest(value) if isinstance(value, Decimal) else value


def _simplest(value: Any) -> Any:
    if isinstance(value, Decimal | float):
        number = float(value)
        return int(value) if number.is_integer() and abs(number) < 2**63 else number
    return (value.strip() or None) if isinstance(value, str) else value


def to_array(cells: Iterable[Any]) -> pa.Array:
    """A typed column where the cells are of one kind, else text. Blank cells are null."""
    values = [_simplest(cell) for cell in cells]
    filled = [value for value in values if value is not None]
    kinds = {type(value) for value in filled}
    alike = len(kinds) == 1 and kinds <= {bool, date, datetime, time, timedelta}
    if {date, datetime} <= kinds:  # A spreadsheet gives a midnight among times as a date.
        values = [datetime.combine(v, time()) if type(v) is date else v for v in values]
    naive = {getattr(value, "tzinfo", None) is None for value in filled}
    if (alike and len(naive) == 1) or (kinds and kinds <= {int, float}):
        try:
            return pa.array(values)
        except (pa.ArrowException, OverflowError):
            pass
    return pa.array([None if value is None else as_text(value) for value in values], pa.string())
