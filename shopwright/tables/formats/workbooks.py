"""The sheets of a workbook as grids of cells."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile, is_zipfile

import python_calamine as calamine

from shopwright.model import BadInput, limits
from shopwright.tables.formats.opendocument import survey_all
from shopwright.tables.formats.sheet_metadata import Survey, survey, survey_old
from shopwright.tables.formats.text import check_size

Grid = list[list[Any]]
_BROKEN = (
    *(calamine.CalamineError, BadZipFile, zlib.error, ParseError, ExpatError, struct.error),
    *(OSError, EOFError, LookupError, ValueError, OverflowError, RuntimeError),
)


@dataclass(frozen=True)
class Workbook:
    name: str
    book: calamine.CalamineWorkbook
    archive: ZipFile | None
    """None for the old xls format."""
    surveys: dict[str, Survey]
    """Those that had to be made before the file was opened."""

    @property
    def titles(self) -> list[str]:
        """Of the sheets that hold cells, and not a chart."""
        sheets = self.book.sheets_metadata
        return [sheet.name for sheet in sheets if sheet.typ == calamine.SheetTypeEnum.WorkSheet]

    @property
    def hidden(self) -> set[str]:
        sheets = self.book.sheets_metadata
        return {each.name for each in sheets if each.visible != calamine.SheetVisibleEnum.Visible}

    def grid(self, title: str) -> Grid:
        """The cells from A1 on. Cells merged downwards all get the value of the top one."""
        found = self.surveys.get(title) or (
            survey(self.archive, title) if self.archive else Survey()
        )
        _check_extent(self.name, title, found.rows, found.columns)
        sheet = self.book.get_sheet_by_name(title)
        last_row, last_column = sheet.end or (0, 0)
        _check_extent(self.name, title, last_row + 1, last_column + 1)
        rows: Grid = sheet.to_python(skip_empty_area=False)
        for (row, column), text in found.failures.items():
            rows += ([] for _ in range(row + 1 - len(rows)))
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or found.merges:
            for below in rows[top + 1 : bottom + 1] if left <= last_column else ():
                below[left : left + 1] = rows[top][left : left + 1]
        return rows


@contextmanager
def open_workbook(path: Path, name: str) -> Iterator[Workbook]:
    check_size(path, name)
    try:
        with ExitStack() as stack:
            file = stack.enter_context(path.open("rb"))
            zipped = file.read(2) == b"PK" and is_zipfile(path)
            archive = stack.enter_context(ZipFile(path)) if zipped else None
            surveys = _measure(archive, name) if archive else survey_old(path.read_bytes())
            file.seek(0)
            book = stack.enter_context(calamine.CalamineWorkbook.from_filelike(file))
            yield Workbook(name, book, archive, surveys)
    except BaseException as error:
        if not isinstance(error, _BROKEN) and type(error).__name__ != "PanicException":  # Rust's
            raise
        raise BadInput(
            f"{name} cannot be read as a workbook ({error}). Save it again as .xlsx, without a "
            "password."
        ) from None


def sheet_names(path: Path, name: str) -> list[str]:
    with open_workbook(path, name) as book:
        return book.titles


def _measure(archive: ZipFile, name: str) -> dict[str, Survey]:
    """Refuses what calamine could not open. It loads all sheets of an ods file at once."""
    if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
        raise BadInput(
            f"{name} unpacks to over the limit of {limits.UNPACKED_BYTES // 10**6:,} MB. "
            "Export it as CSV."
        )
    if "content.xml" not in archive.namelist():
        return {}
    with archive.open("content.xml") as content:
        surveys = survey_all(content)
    for title, found in surveys.items():
        _check_extent(name, title, found.rows, found.columns)
    return surveys


def _check_extent(name: str, title: str, rows: int, columns: int) -> None:
    if rows * columns > limits.SHEET_CELLS or rows > limits.ROWS or columns > limits.COLUMNS:
        raise BadInput(
            f"{name}, sheet {title} reaches to row {rows:,} and column {columns:,}, which is over "
            f"the limit of {limits.SHEET_CELLS:,} cells, {limits.ROWS:,} rows or "
            f"{limits.COLUMNS:,} columns. Delete any stray cells out there, or export it as CSV."
        )
