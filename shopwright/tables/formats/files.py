"""Reads CSV files, workbooks and Parquet files as sheets."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow as pa

from shopwright.model import BadInput, limits
from shopwright.model.wording import suggest
from shopwright.tables.formats.arrow import from_arrow
from shopwright.tables.formats.csv_files import MARKED, unescape
from shopwright.tables.formats.sheets import (
    HEADER_ROWS,
    Sheet,
    check_rows,
    find_header,
    from_rows,
)
from shopwright.tables.formats.text import Decoded, count_lines, decode_file
from shopwright.tables.formats.workbooks import Grid, open_workbook
from shopwright.tables.mapping.sources import Input
from shopwright.tables.schema import key

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOKS)
_LITTER = ("thumbs.db", "desktop.ini")
_SEPARATORS = ",;\t|"


def is_data(path: Path) -> bool:
    """False for folders, hidden files, and the locks and litter that Office and Windows leave."""
    name = path.name.lower()
    litter = name.startswith((".", "~$")) or name.endswith(".tmp") or name in _LITTER
    return path.is_file() and not litter


def read_file(path: Path, name: str, wanted: Collection[str], how: Input) -> list[Sheet]:
    """The file's sheets. `wanted` holds the keys by which the header is known."""
    if path.suffix.lower() in WORKBOOKS:
        return _read_workbook(path, name, wanted, how.sheet)
    if path.suffix.lower() == ".parquet":
        with parquet(path, name) as file:
            check_rows(name, file.metadata.num_rows, file.metadata.num_columns)
            return [from_arrow(name, file.read(), wanted)]
    check_rows(name, count_lines(path, name))
    return [
        read_csv(decode_file(path, name, how.encoding), name, wanted, how.separator, how.headers)
    ]


@contextmanager
def parquet(path: Path, name: str) -> Iterator[Any]:
    from pyarrow.parquet import ParquetFile

    try:
        with ParquetFile(path) as file:
            yield file
    except (pa.ArrowException, OSError) as error:
        raise BadInput(f"{name} cannot be read as Parquet ({error}). Export it again.") from None


def read_csv(
    file: Decoded,
    name: str,
    wanted: Collection[str],
    separator: str | None,
    headers: Sequence[str] = (),
) -> Sheet:
    text = file.text
    if announced := re.match(r'"?sep=(.)"?(?=[\r\n])', text):
        separator, text = separator or announced[1], text[announced.end() :]
    head = text[:200_000]
    separator = separator or max(_SEPARATORS, key=lambda mark: _fit(head, mark, wanted))
    lines = max(text.count("\n"), text.count("\r"), 1)
    check_rows(name, lines, max(_fit(head, separator, wanted)[1], text.count(separator) // lines))
    rows = _records(text, name, separator)
    if file.encoding == MARKED and re.search("'[-=+@]", text):
        rows = [list(map(unescape, row)) for row in rows]
    return replace(from_rows(name, rows, wanted, separator, headers), notes=file.notes(name))


def _reader(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=strict)


def _fit(head: str, separator: str, wanted: Collection[str]) -> tuple[int, int]:
    try:
        rows = list(islice(_reader(head, separator), HEADER_ROWS))
    except csv.Error:
        return 0, 0
    at, found = find_header(rows, wanted)
    return found, len(rows[at]) if rows else 0


def _records(text: str, name: str, separator: str) -> list[list[str]]:
    """Loose quotes are let through, unless they might have swallowed the rows below them."""
    rows: list[list[str]] = []
    try:
        try:
            return list(islice(_reader(text, separator, strict=True), limits.ROWS + 1))
        except csv.Error:
            for row in islice(_reader(text, separator), limits.ROWS + 1):
                if any("\n" in cell or "\r" in cell for cell in row):
                    raise
                rows.append(row)
            return rows
    except csv.Error:
        raise BadInput(
            f"{name}, row {len(rows) + 1}: a quote is not closed, or a cell has more than "
            f"{limits.CELL_LENGTH:,} characters. Correct the row."
        ) from None


def _read_workbook(path: Path, name: str, wanted: Collection[str], glob: str | None) -> list[Sheet]:
    with open_workbook(path, name) as book:
        titles, hidden = book.titles, book.hidden
        chosen = _named_sheets(titles, glob, name) if glob else titles
        grids = {title: book.grid(title) for title in chosen}
    if not grids:
        raise BadInput(f"{name} has no sheet of cells. Add one, or remove the file.")
    return [
        from_rows(f"{name}, sheet {title}" if len(titles) > 1 else name, grids[title], wanted)
        for title in (chosen if glob else [_likeliest_sheet(grids, hidden, wanted, name)])
    ]


def _named_sheets(titles: list[str], glob: str, name: str) -> list[str]:
    chosen = [title for title in titles if key(title) == key(glob)]
    chosen = chosen or [title for title in titles if fnmatchcase(title.lower(), glob.lower())]
    if not chosen:
        found = ", ".join(titles)
        raise BadInput(f"{name} has no sheet {glob!r}; it has {found}.{suggest(glob, titles)}")
    return chosen


def _likeliest_sheet(
    grids: dict[str, Grid], hidden: set[str], wanted: Collection[str], name: str
) -> str:
    """A hidden sheet is taken only if no other has half as many of the columns."""
    scores = {title: find_header(rows, wanted)[1] for title, rows in grids.items()}
    shown = {title: score for title, score in scores.items() if title not in hidden}
    if 2 * max(shown.values(), default=-1) > max(scores.values()):
        scores = shown
    best = [title for title, score in scores.items() if score == max(scores.values())]
    if len(best) > 1 and scores[best[0]]:
        raise BadInput(
            f"{name} has the same columns on the sheets {', '.join(best)}. "
            'Keep one, or set `sheet` in sources.yaml to its name, or to "*" for all.'
        )
    return best[0]
