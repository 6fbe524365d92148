"""What calamine does not tell of a sheet, read from the workbook's own parts.

It gives errors and uncomputed formulas as empty cells, and knows merged cells only in some
formats. It also allocates all of a sheet's rectangle at once, and aborts the process if that
fails, so the rectangle is measured first.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from io import StringIO
from struct import unpack_from
from typing import IO
from xml.etree import ElementTree
from zipfile import ZipFile

from shopwright.tables.parsing.cells import UNCOMPUTED

Place = tuple[int, int]
"""A row and a column, from 0."""

_CHUNK = 4_000_000
_FILLED = re.compile(
    rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)??r=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>\s*<(?!/)"""
)
_CELL, _FORMULA = rb'<c r="([A-Z]{1,3})(\d{1,10})"', rb"<f\b[^<>]*(?:/>|>[^<]*</f>)"
_ERROR = re.compile(rb'%b(?=[^<>]*\bt="e")[^<>]*>(?:%b)?<v>([^<]*)</v>' % (_CELL, _FORMULA))
_RESULT = re.compile(rb"%b([^<>]*)>%b(?:<v ?/>|<v>([^<]*)</v>)?</c>" % (_CELL, _FORMULA))

# Record types and error codes of [MS-XLSB], sections 2.3 and 2.5.97.2.
_ROW, _VALUES, _ERRORS, _SHEET, _MERGE = 0, range(2, 12), (3, 11), 156, 176
_CODES = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class Survey:
    rows: int = 0
    columns: int = 0
    failures: dict[Place, str] = field(default_factory=dict)
    merges: list[tuple[Place, Place]] = field(default_factory=list)

    def reach(self, rows: int, columns: int) -> None:
        self.rows, self.columns = max(self.rows, rows), max(self.columns, columns)


def survey(archive: ZipFile, title: str) -> Survey:
    """Of a sheet of an xlsx, xlsm or xlsb file."""
    if book := _part(archive, "workbook.bin"):
        links = {name: link for link, name in _binary_sheets(archive.read(book))}
        return _survey_binary(archive.read(_target(archive, book, links[title])))
    book = _part(archive, "workbook.xml")
    root = ElementTree.fromstring(archive.read(book))
    sheet = {each.get("name"): each for each in root.iterfind(".//{*}sheet")}[title]
    link = {name.rpartition("}")[2]: value for name, value in sheet.items()}["id"]
    stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in root.iterfind("{*}calcPr"))
    with archive.open(_target(archive, book, link)) as part:
        return _survey_xml(part, stale)


def survey_old(content: bytes) -> dict[str, Survey]:
    """Of the sheets of an xls file, by title. xlrd refuses some that calamine reads: none then."""
    import xlrd

    surveys: dict[str, Survey] = {}
    with suppress(Exception):
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=StringIO(),
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
        for sheet in book.sheets():
            failures = {
                (row, column): _CODES.get(sheet.cell_value(row, column), "#VALUE!")
                for row in range(sheet.nrows)
                for column, kind in enumerate(sheet.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            }
            surveys[sheet.name] = Survey(failures=failures)
    return surveys


def _part(archive: ZipFile, ending: str) -> str:
    """The name of the part whose path ends so, whatever its case and slashes."""
    paths = {"/" + name.lower().replace("\\", "/"): name for name in archive.namelist()}
    return next((n for path, n in paths.items() if path.endswith(f"/{ending.lower()}")), "")


def _target(archive: ZipFile, book: str, link: str) -> str:
    links = ElementTree.fromstring(archive.read(_part(archive, f"workbook{book[-4:]}.rels")))
    return _part(archive, {e.get("Id"): e.attrib["Target"] for e in links}[link].lstrip("./"))


def _survey_xml(part: IO[bytes], stale: bool) -> Survey:
    """A `stale` workbook asks to be computed on opening. Its writer may put 0 for each result."""
    found, zeros, computed = Survey(), [], False
    for text in _whole_cells(part):
        if filled := _FILLED.findall(text):
            letters, numbers = map(set, zip(*filled, strict=True))
            found.reach(max(map(int, numbers)), max(map(_column, letters)))
        for letter, number, error in _ERROR.findall(text) if b't="e"' in text else ():
            found.failures[int(number) - 1, _column(letter) - 1] = error.decode()
        for letter, number, kind, value in _RESULT.findall(text) if b"<f" in text else ():
            if not value and b't="str"' not in kind:
                found.failures[int(number) - 1, _column(letter) - 1] = UNCOMPUTED
            elif value != b"0":
                computed = True
            elif stale:
                zeros.append((int(number) - 1, _column(letter) - 1))
    found.failures |= dict.fromkeys(() if computed else zeros, UNCOMPUTED)
    return found


def _whole_cells(part: IO[bytes]) -> Iterator[bytes]:
    """The XML in pieces that cut no cell, without the prefix that Microsoft's library writes."""
    rest = b""
    while chunk := part.read(_CHUNK):
        text = (rest + chunk).replace(b"<x:", b"<").replace(b"</x:", b"</")
        cut = max(text.rfind(b"<c "), len(text) - _CHUNK, 0)
        yield text[:cut]
        rest = text[cut:]
    yield rest


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _survey_binary(content: bytes) -> Survey:
    found, row = Survey(), 0
    for kind, at in _records(content):
        if kind == _ROW:
            [row] = unpack_from("<I", content, at)
        elif kind in _VALUES:
            [column] = unpack_from("<I", content, at)
            found.reach(row + 1, column + 1)
            if kind in _ERRORS:
                found.failures[row, column] = _CODES.get(content[at + 8], "#VALUE!")
        elif kind == _MERGE:
            top, bottom, left, right = unpack_from("<4I", content, at)
            found.merges.append(((top, left), (bottom, right)))
    return found


def _binary_sheets(content: bytes) -> Iterator[list[str]]:
    """Each sheet's link and title."""
    for at in (at + 8 for kind, at in _records(content) if kind == _SHEET):
        texts = []
        for _ in range(2):
            size = 2 * max(0, unpack_from("<i", content, at)[0])
            texts.append(content[at + 4 : at + 4 + size].decode("utf-16-le"))
            at += 4 + size
        yield texts


def _records(content: bytes) -> Iterator[tuple[int, int]]:
    """Each record's type, and where its data begins."""
    at = 0
    while at < len(content):
        kind, at = _seven_bits_a_byte(content, at)
        size, at = _seven_bits_a_byte(content, at)
        yield kind, at
        at += size


def _seven_bits_a_byte(content: bytes, at: int) -> tuple[int, int]:
    number = shift = 0
    while content[at] > 127 and shift < 21:
        number, shift, at = number | (content[at] & 127) << shift, shift + 7, at + 1
    return number | content[at] << shift, at + 1
