"""The sheets of a workbook as grids of cells."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from zipfile import BadZipFile, ZipFile, is_zipfile

import python_calamine as calamine

from shopwright.model import BadInput
from shopwright.tables.cells import UNCOMPUTED
from shopwright.tables.text import MAX_BYTES, check_size

MAX_CELLS = 50_000_000
_ERROR = rb'(?=[^>]*\bt="e")[^>]*>(?:<f\b[^>]*(?:/>|>[^<]*</f>))?<v>([^<]*)</v>'
_NO_VALUE = rb'(?![^>]*\bt="str")[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
_FAILED = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"(?:%b|%b)' % (_ERROR, _NO_VALUE))

Grid = list[list[Any]]


@contextmanager
def _opened(path: Path, name: str) -> Iterator[calamine.CalamineWorkbook]:
    check_size(path, name)
    try:
        if is_zipfile(path):
            with ZipFile(path) as archive:
                if sum(part.file_size for part in archive.infolist()) > 2 * MAX_BYTES:
                    raise BadInput(f"{name} unpacks to over the limit of 1 GB. Export it as CSV.")
        with path.open("rb") as file, calamine.CalamineWorkbook.from_filelike(file) as book:
            yield book
    except (calamine.CalamineError, BadZipFile, OSError, ElementTree.ParseError) as error:
        raise BadInput(
            f"{name} cannot be read as a workbook ({error}). Save it again, without a password."
        ) from None


def sheet_names(path: Path, name: str) -> list[str]:
    with _opened(path, name) as book:
        return book.sheet_names


def read_grid(path: Path, name: str, title: str) -> Grid:
    """The cells from A1 on. Cells merged downwards all get the value of the top one."""
    with _opened(path, name) as book:
        sheet = book.get_sheet_by_name(title)
        last_row, last_column = sheet.end or (0, 0)
        if (last_row + 1) * (last_column + 1) > MAX_CELLS:
            raise BadInput(f"{name} is over the limit of {MAX_CELLS:,} cells a sheet. Use CSV.")
        rows: Grid = sheet.to_python(skip_empty_area=False)
        for row, column, text in _failed_cells(path, title):
            if 0 <= row < len(rows) and column < len(rows[row]):
                rows[row][column] = text
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for below in rows[top + 1 : bottom + 1] if left <= last_column else ():
            below[left] = rows[top][left]
    return rows


def _failed_cells(path: Path, title: str) -> Iterator[tuple[int, int, str]]:
    """Errors and formulas without a value in an xlsx file, which calamine gives as empty cells."""
    for found in _FAILED.finditer(_sheet_xml(path, title)):
        column = sum((letter - 64) * 26**place for place, letter in enumerate(found[1][::-1]))
        yield int(found[2]) - 1, column - 1, (found[3] or b"").decode() or UNCOMPUTED


def _sheet_xml(path: Path, title: str) -> bytes:
    """Nothing, for a workbook of another format."""
    if not is_zipfile(path):
        return b""
    with ZipFile(path) as archive:
        try:
            book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            sheet = {each.get("name"): each for each in book.iterfind(".//{*}sheet")}[title]
            ids = {name.rpartition("}")[2]: value for name, value in sheet.items()}
            target = {link.get("Id"): link.attrib["Target"] for link in links}[ids["id"]]
            return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        except KeyError:
            return b""
