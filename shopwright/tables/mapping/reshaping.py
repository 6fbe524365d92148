"""Filters, splits and joins of sheets."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, partial
from typing import cast

import pandas as pd

from shopwright.model import BadInput
from shopwright.tables.formats.sheets import Sheet, check_rows
from shopwright.tables.mapping.sources import Condition, Input, Join
from shopwright.tables.mapping.statuses import is_new, means_closed
from shopwright.tables.parsing.cells import Unclear, as_text, plain
from shopwright.tables.parsing.numbers import Numbers, decimal_marks
from shopwright.tables.schema import FILE, ROW, Column, Kind, key

_FIGURE = Column("where", Kind.NUMBER)


def narrow(sheet: Sheet, how: Input, decimal: str | None = None) -> Sheet:
    """The rows that meet `where`, with a row for each item of the lists named in `split`."""
    sheet = filled_down(sheet, how.fill_down)
    cells = sheet.cells.loc[rows_where(sheet, how.where, decimal)] if how.where else sheet.cells
    for header, mark in how.split.items():
        sheet.require(header, "Correct `split` in sources.yaml.")
        items = [_items(cell, mark) for cell in cells[key(header)]]
        check_rows(sheet.name, sum(map(len, items)), len(sheet.headers))
        lists = pd.Series(items, index=cells.index, dtype=object)
        cells = cells.assign(**{key(header): lists}).explode(key(header))
    return replace(sheet, cells=cells.reset_index(drop=True))


def rows_where(sheet: Sheet, where: dict[str, Condition], decimal: str | None) -> pd.Index:
    """The index of the rows that meet all the conditions."""
    cells = sheet.cells
    for header, condition in where.items():
        sheet.require(header, "Correct `where` in sources.yaml.")
        test = partial(_meets, condition, _numbers(sheet, header, decimal))
        kept = {}
        for index, cell in cells[key(header)].drop_duplicates().items():
            try:
                kept[cell] = test(cell)
            except Unclear as doubt:
                place = sheet.place(cast(int, index), header)
                raise BadInput(f"{place}: {cell!r} {doubt} {doubt.setting}") from None
        cells = cells.loc[[kept[cell] for cell in cells[key(header)]]]
    return cells.index


def filled_down(sheet: Sheet, headers: Iterable[str]) -> Sheet:
    """With each empty cell of these columns as the one above it in its file."""
    cells = sheet.cells
    for header in headers:
        sheet.require(header, "Correct `fill_down` in sources.yaml.")
        column = cells[key(header)]
        filled = column.mask(column.map(as_text) == "").groupby(cells[FILE]).ffill()
        cells = cells.assign(**{key(header): filled.astype(object).fillna("")})
    return replace(sheet, cells=cells)


def _numbers(sheet: Sheet, header: str, decimal: str | None) -> Numbers:
    @cache
    def mark() -> str | None:
        proved = decimal_marks(set(sheet.column(header)), _FIGURE, sheet.separator)
        return decimal or (proved.pop() if len(proved) == 1 else None)

    return Numbers(_FIGURE, mark, sheet.separator)


def _items(cell: object, mark: str) -> list[str]:
    return [item.strip() for item in as_text(cell).split(mark) if item.strip()] or [""]


def meets(condition: Condition, cell: object) -> bool:
    """For a cell that is of no file: text, or a number."""
    return _meets(condition, Numbers(_FIGURE, lambda: "."), cell)


def _meets(condition: Condition, numbers: Numbers, cell: object) -> bool:
    text = plain(cell)
    if condition.is_ is not None and text not in map(plain, condition.is_):
        return False
    if text in map(plain, condition.not_):
        return False
    if is_new(condition, cell) and means_closed(text):
        return False
    if condition.above is None and condition.below is None:
        return True
    try:
        return _within(condition, numbers.split(cell)[0])
    except Unclear:
        readings = (replace(numbers, mark=partial(str, mark)).split(cell)[0] for mark in ".,")
        one, other = (_within(condition, reading) for reading in readings)
        if one != other:
            raise
        return one
    except ValueError:
        return bool(text)  # What is no number stays, to be named where its column is read.


def _within(condition: Condition, number: float) -> bool:
    return (condition.above is None or number > condition.above) and (
        condition.below is None or number < condition.below
    )


def join(ours: Sheet, theirs: Sheet, how: Join) -> tuple[Sheet, pd.DataFrame]:
    """Our rows with their columns added, and those of their rows that matched.

    Where both have a column, ours stays. An empty cell matches nothing.
    """
    matches: dict[tuple[str, ...], list[int]] = {}
    for index, names in enumerate(_keys(theirs, list(how.on.values()))):
        if all(names):
            matches.setdefault(names, []).append(index)
    nothing = [-1] if how.unmatched == "keep" else []
    found = [matches.get(names, nothing) for names in _keys(ours, list(how.on))]
    check_rows(ours.name, sum(map(len, found)), len(ours.headers | theirs.headers))
    left = [index for index, partners in enumerate(found) for _ in partners]
    right = [partner for partners in found for partner in partners]

    headers = {name: text for name, text in theirs.headers.items() if name not in ours.headers}
    origin = f"_origin{len(ours.cells.columns)}"
    places = theirs.cells[FILE].astype(str) + ", row " + theirs.cells[ROW].astype(str)
    added = theirs.cells[list(headers)].assign(**{origin: places}).reindex(right).fillna("")
    halves = [half.reset_index(drop=True) for half in (ours.cells.iloc[left], added)]
    sheet = replace(
        ours,
        cells=pd.concat(halves, axis=1),
        headers=ours.headers | headers,
        joined=ours.joined | dict.fromkeys(headers, origin),
    )
    return sheet, theirs.cells.iloc[sorted(set(right) - {-1})]


def _keys(sheet: Sheet, headers: list[str]) -> list[tuple[str, ...]]:
    for header in headers:
        sheet.require(header, "Correct `on` in sources.yaml.")
    return list(zip(*(map(as_text, sheet.column(header)) for header in headers), strict=True))
