"""Exports as CSV files and workbooks. The same rows always give the same bytes."""

import csv
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from datetime import date, datetime
from decimal import Decimal
from io import BytesIO, StringIO
from pathlib import Path

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from shopwright.model import BadInput, system
from shopwright.model.wording import listed
from shopwright.tables.exporting.cells import Batch, Cell
from shopwright.tables.exporting.targets import DOCUMENT
from shopwright.tables.formats.csv_files import encoded, escape

_STYLES = {str: "@", Decimal: "General", date: "yyyy-mm-dd", datetime: "yyyy-mm-dd hh:mm:ss"}
_CREATED = datetime(2000, 1, 1)
_COLUMN_WIDTH = 19


def content_of(batches: Sequence[Batch]) -> bytes:
    """Of the file that these batches name."""
    target = batches[0].target
    if target.is_workbook:
        return _workbook(batches)
    if len(batches) > 1:
        raise BadInput(f"{DOCUMENT} names {target.place} twice. Give each table its own file.")
    return _csv(batches[0])


def escape_warning(batch: Batch) -> str:
    """An ERP may take the apostrophe for a part of the name."""
    texts = (cell for row in batch.rows for cell in row if isinstance(cell, str))
    names = list(dict.fromkeys(text for text in texts if escape(text) != text))
    if batch.target.is_workbook or not (batch.target.escape and names):
        return ""
    return (
        f"{batch.target.place}: an apostrophe stands before {listed(names, 3)}, lest a spreadsheet "
        "run a formula. If only the ERP reads this file, set `escape: false`."
    )


def _csv(batch: Batch) -> bytes:
    target, file = batch.target, StringIO()

    def text(cell: Cell) -> str:
        return escape(cell) if isinstance(cell, str) and target.escape else batch.text(cell)

    rows = batch.with_header if target.header else batch.rows
    separator = target.separator or ("\t" if target.place.lower().endswith(".tsv") else ",")
    csv.writer(file, delimiter=separator).writerows(map(text, row) for row in rows)
    try:
        return (
            file.getvalue().encode(target.encoding) if target.encoding else encoded(file.getvalue())
        )
    except UnicodeEncodeError as error:
        line = error.object.count("\n", 0, error.start) + 1
        raise BadInput(
            f"{target.place}, line {line}: {target.encoding} has no {error.object[error.start]!r}. "
            f"In {DOCUMENT}, choose another `encoding`, or `replace` that letter."
        ) from None


def _workbook(batches: Sequence[Batch]) -> bytes:
    content, taken = BytesIO(), set()
    with Workbook(content, {"in_memory": True, "remove_timezone": True}) as book:
        book.set_properties({"created": _CREATED})
        styles = {kind: book.add_format({"num_format": how}) for kind, how in _STYLES.items()}
        for batch in batches:
            name = batch.target.sheet or batch.table
            if name.lower() in taken:
                raise BadInput(
                    f"{DOCUMENT} names sheet {name} of {batch.target.place} twice. Give each table "
                    "its own `sheet`."
                )
            taken.add(name.lower())
            _fill(book.add_worksheet(name), batch, styles)
    return content.getvalue()


def _fill(sheet: Worksheet, batch: Batch, styles: Mapping[type, Format]) -> None:
    sheet.set_column(0, len(batch.target.headers) - 1, _COLUMN_WIDTH)
    sheet.freeze_panes(1, 0)
    writers = {str: sheet.write_string, Decimal: sheet.write_number}
    for row, cells in enumerate(batch.with_header):
        for column, cell in enumerate(cells):
            write = writers.get(type(cell), sheet.write_datetime)
            if cell is not None and write(row, column, cell, styles[type(cell)]):
                raise BadInput(
                    f"{batch.target.place}, row {row + 1}: a sheet has no room for this. Export to "
                    "a CSV file."
                )


@contextmanager
def put_in_place(contents: Mapping[Path, bytes]) -> Iterator[None]:
    """Replaces the files, each at one stroke. If any fails, or the block does, all are put back."""
    with ExitStack() as leftovers, ExitStack() as undo:

        def beside(path: Path, ending: str) -> Path:
            """A name that no importer's pattern takes for the file."""
            other = path.with_name(f".{path.name}.{ending}")
            leftovers.callback(other.unlink, missing_ok=True)
            return other

        drafts = {path: beside(path, "new") for path in contents}
        formers = {path: beside(path, "old") for path in contents if path.exists()}
        for path, draft in drafts.items():
            system.refuse_in_use(path)
            draft.write_bytes(contents[path])
            system.flush(draft)
            if path in formers:
                shutil.copy2(path, formers[path])
                shutil.copymode(path, draft)
        for path, draft in drafts.items():
            system.replace(draft, path)
            if path in formers:
                undo.callback(system.replace, formers[path], path)
            else:
                undo.callback(path.unlink, missing_ok=True)
        yield
        undo.pop_all()
