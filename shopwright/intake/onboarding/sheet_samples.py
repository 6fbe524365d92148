"""The first rows of each sheet of a file, before it is known what its header will say."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from shopwright.intake.onboarding.headings import read_heading
from shopwright.intake.onboarding.profiles import number_of
from shopwright.model import BadInput, limits
from shopwright.tables.formats.arrow import from_arrow
from shopwright.tables.formats.files import WORKBOOKS, parquet, read_file
from shopwright.tables.formats.sheets import HEADER_ROWS, Sheet, from_rows
from shopwright.tables.formats.text import read_text
from shopwright.tables.formats.workbooks import open_workbook
from shopwright.tables.mapping.sources import Input
from shopwright.tables.parsing.cells import as_text
from shopwright.tables.schema import key

MOST_ROWS = 20_000
"""Of a sheet, for guesses and previews."""
MOST_COLUMNS = 300


@dataclass(frozen=True, eq=False)
class Part:
    """One sheet of one file."""

    file: str
    title: str
    """Empty where the file has no other sheet."""
    sheet: Sheet
    """Its first rows."""
    path: Path | None = None

    @cached_property
    def whole(self) -> Sheet:
        """With all its rows, which are read again if there are more."""
        if self.path is None or len(self.sheet.cells) < MOST_ROWS:
            return self.sheet
        return _sheets(self.path, self.file, limits.ROWS)[self.title]


def read_parts(path: Path, name: str) -> tuple[Part, ...]:
    """The sheets of a file that have rows, but for hidden ones. Raises `BadInput`."""
    status = path.stat()
    return _read_parts(path, name, (status.st_size, status.st_mtime_ns))


@lru_cache(maxsize=64)
def _read_parts(path: Path, name: str, _stamp: object) -> tuple[Part, ...]:
    sheets = _sheets(path, name)
    parts = tuple(
        Part(name, title, replace(sheet, cells=sheet.cells.head(MOST_ROWS).copy()), path)
        for title, sheet in sheets.items()
        if len(sheet.cells) and sheet.headers
    )
    if not parts:
        raise BadInput(f"{name} has no rows below a header. Export it again.")
    return parts


def _sheets(path: Path, name: str, most_rows: int = MOST_ROWS) -> dict[str, Sheet]:
    if path.suffix.lower() == ".parquet":
        import pyarrow as pa

        with parquet(path, name) as file:
            first = next(file.iter_batches(most_rows), None)
            return {"": from_arrow(name, pa.Table.from_batches([first]), ())} if first else {}
    if path.suffix.lower() not in WORKBOOKS:
        lines = read_text(path, name)[:200_000].splitlines()[:HEADER_ROWS]
        rows = [[cell.strip('" ') for cell in re.split(r"[,;\t|]", line)] for line in lines]
        return {"": read_file(path, name, _header(rows), Input(files=("*",)))[0]}
    sheets = {}
    with open_workbook(path, name) as book:
        for title in (title for title in book.titles if title not in book.hidden):
            rows = book.grid(title)[: most_rows + HEADER_ROWS]
            if any(as_text(cell) for row in rows for cell in row):
                shown = title if len(book.titles) > 1 else ""
                place = f"{name}, sheet {title}" if shown else name
                sheets[shown] = from_rows(place, rows, _header(rows[:HEADER_ROWS]))
    return sheets


def _header(rows: Sequence[Sequence[Any]]) -> set[str]:
    """The keys of the first row that is wide and made of words, known ones if possible."""

    def words(row: Sequence[Any]) -> list[str]:
        texts = (cell for cell in row[:MOST_COLUMNS] if isinstance(cell, str) and cell.strip())
        return [text for text in texts if re.search(r"[^\W\d]", text) and number_of(text) is None]

    def merit(row: Sequence[Any]) -> float:
        known = [
            w for w in set(words(row)) if not re.search(r"\d", w) and read_heading(w).is_understood
        ]
        return len(set(words(row))) + len(known)

    merits = [merit(row) for row in rows]
    best = next((r for r, m in zip(rows, merits, strict=True) if m >= 0.75 * max(merits)), [])
    return {name for name, times in Counter(map(key, words(best))).items() if times == 1}
