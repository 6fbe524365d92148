"""Rows as they stand in a file, under their header, before any cell is understood."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from shopwright.model import BadInput, Note, limits
from shopwright.model.wording import suggest
from shopwright.tables.parsing.cells import as_text
from shopwright.tables.parsing.near_misses import misspelt
from shopwright.tables.schema import FILE, ROW, key

HEADER_ROWS = 50
"""The header is looked for in this many rows."""
OVERFLOW = "_overflow"
"""True for a row that has cells past the end of the header."""
_RENAMED = "If it was renamed, write `renamed: {OLD: NEW}` in sources.yaml."


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    cells: pd.DataFrame
    """Python objects, under the `key` of each header, with `_file` and `_row`. Blank is `""`."""
    headers: dict[str, str]
    """Each key as the file spells it."""
    separator: str = ""
    joined: dict[str, str] = field(default_factory=dict)
    """For a key that a join added: the column that says where its cells stood."""
    notes: tuple[Note, ...] = ()
    """On how the file was read."""

    def column(self, header: str) -> pd.Series[Any]:
        self.require(header)
        return self.cells[key(header)]

    def require(self, header: str, fix: str = "Add it, or map it in sources.yaml.") -> None:
        if key(header) not in self.headers:
            near = suggest(header, self.headers.values())
            found = ", ".join(list(self.headers.values())[:40]) or "nothing"
            raise BadInput(f"{self.name} has no column {header!r}; it has {found}.{near} {fix}")

    def place(self, index: int, header: str = "") -> str:
        """The file, row and column of a cell."""
        if key(header) in self.joined and (at := self.cells[self.joined[key(header)]].iat[index]):
            row = str(at)
        else:
            row = f"{self.cells[FILE].iat[index]}, row {self.cells[ROW].iat[index]}"
        return f"{row}, column {self.headers.get(key(header), header)}" if header else row

    def renamed(self, names: Mapping[str, str]) -> Sheet:
        """With each old header under its new name, unless the sheet has that one too."""
        olds = {key(new): (key(old), new) for old, new in names.items() if key(old) in self.headers}
        moves = dict(move for name, move in olds.items() if name not in self.headers)
        headers = {key(text := moves.get(name, own)): text for name, own in self.headers.items()}
        new = {old: key(text) for old, text in moves.items()}
        return replace(self, cells=self.cells.rename(columns=new), headers=headers)


def find_header(rows: Sequence[Sequence[Any]], wanted: Collection[str]) -> tuple[int, int]:
    """The index of the likeliest header, and how many of the wanted keys it has."""
    scores = [
        (len(keys.intersection(wanted)), len(keys))
        for row in rows[:HEADER_ROWS]
        for keys in [{key(as_text(cell)) for cell in row} - {""}]
    ]
    best = max(scores, default=(0, 0))
    if not best[0]:
        return (scores.index(best) if scores else 0), 0
    return [found for found, _ in scores].index(best[0]), best[0]


def from_rows(
    name: str,
    rows: list[list[Any]],
    wanted: Collection[str],
    separator: str = "",
    headers: Sequence[str] = (),
) -> Sheet:
    """The rows below the header, without the empty ones. Rows are counted from 1.

    With `headers`, the rows have no header of their own.
    """
    check_rows(name, len(rows))
    if not (headers or any(map(_filled, rows))):
        raise BadInput(f"{name} is empty. Give it a header row, or remove it.")
    at = -1 if headers else find_header(rows, wanted)[0]
    header = list(headers) or [as_text(cell) for cell in rows[at]]
    width = len(header)
    check_rows(name, len(rows), width)
    numbers = [number for number, row in enumerate(rows[at + 1 :], at + 2) if _filled(row)]
    body = _realigned(name, header, {number: rows[number - 1] for number in numbers}, wanted)
    overflow = [len(row) > width and _filled(row[width:]) for row in body]
    even = [row if len(row) == width else (row + [""] * width)[:width] for row in body]
    grid = pd.DataFrame(even, columns=range(width), dtype=object).to_numpy()
    sheet = from_columns(name, list(zip(header, grid.T, strict=True)), wanted, separator)
    sheet.cells[ROW], sheet.cells[OVERFLOW] = numbers, overflow
    return sheet


def _realigned(
    name: str, header: list[str], rows: dict[int, list[Any]], wanted: Collection[str]
) -> list[list[Any]]:
    """Below a repeated header whose columns have moved, the cells are put back in order."""
    first = [key(text) for text in header]
    ours, texts = set(first).intersection(wanted), set(header) - {""}
    body, places, width = [], None, 0
    for number, row in rows.items():
        keys = [] if texts.isdisjoint(row) else [key(as_text(cell)) for cell in row]
        if keys and len(common := ours.intersection(keys)) > max(1, len(ours) / 2):
            if all(first.index(each) == keys.index(each) for each in common):
                places = None
            elif changed := ours ^ set(keys).intersection(wanted):
                raise BadInput(
                    f"{name}, row {number} is a second header, and only one of the two has the "
                    f"column {min(changed)!r}. Give both the same columns, or a file each."
                )
            else:
                places, width = [keys.index(k) if k in keys else len(keys) for k in first], len(row)
        if places:
            cells = [*row[:width], *[""] * (width + 1)]
            row = [*(cells[place] for place in places), *row[width:]]
        body.append(row)
    return body


def from_columns(
    name: str, columns: Sequence[tuple[str, Any]], wanted: Collection[str], separator: str = ""
) -> Sheet:
    """A sheet from headers and their cells."""
    headers: dict[str, str] = {}
    cells = {}
    for header, column in columns:
        if key(header) in headers and key(header) in wanted:
            raise BadInput(f"{name} has the column {header!r} twice. Remove or rename one.")
        if key(header) and key(header) not in headers:
            headers[key(header)] = header
            cells[key(header)] = pd.Series(column, dtype=object)
    numbers = range(1, max(map(len, cells.values()), default=0) + 1)
    frame = pd.DataFrame({**cells, FILE: name, ROW: numbers, OVERFLOW: False})
    return Sheet(name, frame, headers, separator)


def stack(
    sheets: Sequence[Sheet], needed: Collection[str], optional: Collection[str] = ()
) -> Sheet:
    """The sheets one below another, column by name. A needed column is in all of them or none."""
    if len(sheets) == 1:
        return sheets[0]
    headers = {name: text for sheet in sheets for name, text in sheet.headers.items()}
    for sheet in sheets:
        for name in headers.keys() & needed:
            sheet.require(headers[name], f"The other files of its source have it. {_RENAMED}")
    for name in headers.keys() & optional:
        beside = {other for sheet in sheets if name in sheet.headers for other in sheet.headers}
        for sheet in sheets:
            for other in sheet.headers.keys() - beside - {*needed, *optional}:
                if misspelt(other, [name]):
                    raise BadInput(
                        f"{sheet.name} has the column {sheet.headers[other]!r}, where other files "
                        f"of its source have {headers[name]!r}. {_RENAMED}"
                    )
    check_rows(sheets[0].name, sum(len(sheet.cells) for sheet in sheets), len(headers))
    cells = pd.concat([sheet.cells for sheet in sheets], ignore_index=True).fillna("")
    separator = max((sheet.separator for sheet in sheets), key=lambda mark: mark == ";")
    return Sheet(sheets[0].name, cells, headers, separator)


def check_rows(name: str, count: int, columns: int = 1) -> None:
    if count > limits.ROWS:
        raise BadInput(
            f"{name} is over the limit of {limits.ROWS:,} rows a source. Leave out old rows, or "
            "for power use Parquet with typed columns."
        )
    if columns > limits.COLUMNS or count * columns > limits.CELLS:
        raise BadInput(
            f"{name} has {count:,} rows of {columns:,} columns, which is over the limit of "
            f"{limits.COLUMNS:,} columns or {limits.CELLS:,} cells. Leave out unused columns."
        )


def _filled(row: Sequence[Any]) -> bool:
    try:
        return bool("".join(row).strip())
    except TypeError:  # a cell that is not text
        return True
