"""Reads a pandas DataFrame as a sheet, whose cells are then understood as a file's are."""

from collections.abc import Collection
from datetime import UTC
from typing import Any

import numpy as np
import pandas as pd

from shopwright.tables.formats.sheets import Sheet, check_rows, from_columns
from shopwright.tables.parsing.cells import as_text
from shopwright.tables.schema import ROW, key


def from_frame(name: str, frame: pd.DataFrame, wanted: Collection[str]) -> Sheet:
    """A named index is a column. A row is known by its label if that is a plain number.

    Otherwise it is known by its place, from 0. Empty rows are left out, as in a file.
    """
    check_rows(name, *frame.shape)
    index, headers = frame.index, list(map(as_text, frame.columns))
    levels = [
        (as_text(level), index.get_level_values(place))
        for place, level in enumerate(index.names)
        if level is not None and key(as_text(level)) not in map(key, headers)
    ]
    own = [(header, frame.iloc[:, place]) for place, header in enumerate(headers)]
    columns = [(header, _cells(column)) for header, column in (*levels, *own)]
    numbered = index.name is None and index.dtype.kind in "iu" and index.is_unique
    numbers = index.tolist() if numbered and not index.hasnans else range(len(index))
    filled = [n for n in range(len(index)) if any(cells[n] != "" for _, cells in columns)]
    sheet = from_columns(name, [(h, [cells[n] for n in filled]) for h, cells in columns], wanted)
    sheet.cells[ROW] = pd.array([numbers[n] for n in filled], dtype="int64")
    return sheet


def _cells(column: Any) -> list[Any]:
    """Of a column, or of a level of the index."""
    narrow = str(column.dtype).lower().startswith(("float32", "float16", "float[pyarrow]"))
    return list(map(_cell, column.to_numpy("float32", na_value=np.nan) if narrow else column))


def _cell(value: Any) -> Any:
    """A plain Python value. Blank is `""`."""
    if isinstance(value, str):
        return str(value)
    if pd.api.types.is_list_like(value):
        return "+".join(filter(None, (as_text(_cell(each)) for each in value)))
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp | np.datetime64):
        moment = pd.Timestamp(value).to_pydatetime(warn=False)
        return moment.astimezone(UTC) if moment.tzinfo else moment
    if isinstance(value, pd.Timedelta | np.timedelta64):
        return pd.Timedelta(value).to_pytimedelta()
    if isinstance(value, pd.Period):
        return str(value)
    if isinstance(value, np.floating):
        return float(str(value))  # 0.1, not 0.10000000149
    return value.item() if isinstance(value, np.generic) else value
