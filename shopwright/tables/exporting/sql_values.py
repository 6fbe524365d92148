"""Cells as the values that a column of a database takes and gives back."""

from contextlib import suppress
from datetime import UTC, date, datetime
from decimal import ROUND_HALF_UP, Decimal, InvalidOperation
from typing import Any

import numpy as np
from sqlalchemy import types

from shopwright.tables.exporting.cells import Batch, Cell
from shopwright.tables.parsing.cells import parse_flag


def value_for(kind: Any, dialect: str, batch: Batch, cell: Cell) -> Any:
    """Raises `ValueError` with the reason where the column cannot hold the cell."""
    if cell is None:
        return None
    if isinstance(kind, types.Boolean):
        return parse_flag(batch.text(cell))
    if isinstance(kind, types.Integer | types.Numeric | types.Float):
        return _number(kind, dialect, cell)
    if dialect == "sqlite" and isinstance(cell, Decimal) and not isinstance(kind, types.String):
        return _number(kind, dialect, cell)
    if dialect != "sqlite" and isinstance(kind, types.DateTime | types.Date | types.Time):
        return _moment(kind, cell)
    text, length = batch.text(cell), getattr(kind, "length", None)
    if length and len(text) > length:
        raise ValueError(f"is longer than the column's {length} characters.")
    return text


def _number(kind: Any, dialect: str, cell: Cell) -> int | float | Decimal:
    try:
        number = cell if isinstance(cell, Decimal) else Decimal(str(cell))
        whole = int(number)
    except (InvalidOperation, ValueError, OverflowError):
        raise ValueError("is not a number, as the column needs.") from None
    if isinstance(kind, types.Integer):
        if number != whole:
            raise ValueError("is not whole, as the column needs. Give `decimals: 0`.")
        return whole
    if dialect == "sqlite":
        return whole if number == whole else float(number)
    if isinstance(kind, types.Float):
        return float(str(np.float32(number))) if isinstance(kind, types.REAL) else float(number)
    scale = kind.scale
    return number if scale is None else number.quantize(Decimal(10) ** -scale, ROUND_HALF_UP)


def _moment(kind: Any, cell: Cell) -> Any:
    if isinstance(cell, str):
        with suppress(ValueError):
            return kind.python_type.fromisoformat(cell)
    if not isinstance(cell, date):
        raise ValueError("is not a time, as the column needs. Give it no `format` or `unit`.")
    if isinstance(kind, types.Date):
        return cell.date() if isinstance(cell, datetime) else cell
    if not isinstance(cell, datetime):
        cell = datetime(cell.year, cell.month, cell.day)
    if isinstance(kind, types.Time):
        return cell.time()
    return cell if kind.timezone else cell.replace(tzinfo=None)


def comparable(value: Any) -> str | None:
    """The same for a value that is sent, and for what the database gives back for it."""
    if isinstance(value, int | float | Decimal):
        return f"{Decimal(str(value + 0)).normalize():f}"
    if isinstance(value, datetime) and value.tzinfo:
        return str(value.astimezone(UTC))
    return None if value is None else str(value).rstrip(" ")  # CHAR columns pad.
