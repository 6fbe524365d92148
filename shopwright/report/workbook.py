"""Writes tables as printable sheets. Text is written as text, never as a formula or a link."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from io import BytesIO
from itertools import count
from pathlib import Path

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from shopwright.tables.atomic import replacing

Cell = str | int | float | date | None

LONGEST_NAME = 31
HEADER_ROW = 2
A4 = 9
_NOT_IN_NAMES = re.compile(r"[\[\]:*?/\\\x00-\x1f\U0000fffe-\U0010ffff]")


@dataclass(frozen=True)
class Sheet:
    name: str
    title: str
    subtitle: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    row_height: float = 17


def write_sheets(path: Path, sheets: Iterable[Sheet]) -> None:
    content = BytesIO()
    taken = {"history"}  # Excel keeps this name for itself.
    with Workbook(content, {"in_memory": True}) as book:
        styles = _styles(book)
        for sheet in sheets:
            page = book.add_worksheet(_free_name(sheet.name, taken))
            _fill(page, sheet, styles)
            _set_up(page, sheet)
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())


def _free_name(wanted: str, taken: set[str]) -> str:
    """The nearest name that Excel allows and no other sheet has. It is then taken."""
    stem = _NOT_IN_NAMES.sub("_", wanted)
    endings = ("" if number == 1 else f" ({number})" for number in count(1))
    names = (stem[: LONGEST_NAME - len(end)].strip("' ") + end or "_" for end in endings)
    name = next(name for name in names if name.casefold() not in taken)
    taken.add(name.casefold())
    return name


def _styles(book: Workbook) -> dict[object, Format]:
    cell = {"valign": "vcenter"}
    styles: dict[object, dict[str, object]] = {
        "title": {"bold": True, "font_size": 15},
        "subtitle": {"font_color": "#5D6B7A"},
        "header": cell | {"bold": True, "bg_color": "#E3E9F0"},
        str: cell | {"num_format": "@"},
        int: cell | {"num_format": "#,##0"},
        float: cell | {"num_format": "#,##0.0#"},
        date: cell | {"num_format": "ddd yyyy-mm-dd"},
        datetime: cell | {"num_format": "ddd yyyy-mm-dd hh:mm"},
    }
    return {kind: book.add_format(style) for kind, style in styles.items()}


def _fill(page: Worksheet, sheet: Sheet, styles: dict[object, Format]) -> None:
    page.write_string(0, 0, sheet.title, styles["title"])
    page.write_string(1, 0, sheet.subtitle, styles["subtitle"])
    for column, name in enumerate(sheet.columns):
        page.write_string(HEADER_ROW, column, name, styles["header"])
    for row, cells in enumerate(sheet.rows, HEADER_ROW + 1):
        for column, cell in enumerate(cells):
            if cell is None or cell == "":
                continue
            if isinstance(cell, str):
                page.write_string(row, column, cell, styles[str])
            elif isinstance(cell, date):
                page.write_datetime(row, column, cell, styles[type(cell)])
            else:
                page.write_number(
                    row, column, cell, styles[int if isinstance(cell, int) else float]
                )


def _set_up(page: Worksheet, sheet: Sheet) -> None:
    """Sizes the columns, and fits the sheet to the width of A4 with its header on every page."""
    for column, name in enumerate(sheet.columns):
        widest = max(map(_width, {cells[column] for cells in sheet.rows}), default=0)
        page.set_column(column, column, min(max(widest, len(name) + 2), 60) + 2)
    page.set_default_row(sheet.row_height)
    page.set_row(0, 24)
    page.freeze_panes(HEADER_ROW + 1, 0)
    page.autofilter(HEADER_ROW, 0, HEADER_ROW + len(sheet.rows), len(sheet.columns) - 1)
    page.hide_gridlines(0)  # 0 shows them, on paper too.
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    page.set_paper(A4)
    page.set_landscape()
    page.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.7)
    page.fit_to_pages(1, 0)
    page.repeat_rows(0, HEADER_ROW)
    page.set_footer("&L&A&RPage &P of &N")


def _width(cell: Cell) -> float:
    if isinstance(cell, str):
        return 1.15 * len(cell)
    return 20 if isinstance(cell, date) else 0 if cell is None else len(f"{cell:,.2f}")
