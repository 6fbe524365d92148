"""The CSV files that shopwright writes, which a spreadsheet opens as text and with their accents.

Text that would be taken for a formula gets an apostrophe before it. A file with such text, or with
any letter outside ASCII, begins with a byte-order mark. Only in a file with that mark is the
apostrophe taken off again, so the files of earlier releases, which have neither, read as they did.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable
from io import StringIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # It takes longer to import than many a command that writes a CSV file.
    import pandas as pd

MARKED = "utf-8-sig"
_FORMULA = re.compile(r"(?!-\d+(?:\.\d+)?(?:e[-+]?\d+)?\Z)'*[-=+@\t\r]")
"""Any apostrophes before a formula's sign count too, or escaping could not be undone."""
_ESCAPED = re.compile(r"""(?:^|[\n,"])'+[-=+@\t\r]""")


def escape(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unescape(cell: Any) -> Any:
    escaped = isinstance(cell, str) and cell.startswith("'") and _FORMULA.match(cell, 1)
    return cell[1:] if escaped else cell


def write_csv(path: Path, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    text = StringIO()
    writer = csv.writer(text)
    writer.writerow(map(escape, header))
    writer.writerows(map(escape, row) for row in rows)
    _save(path, text.getvalue())


def write_frame(path: Path, frame: pd.DataFrame, float_format: str | None = None) -> None:
    escaped = _with_text(frame, escape)
    _save(path, escaped.to_csv(index=False, float_format=float_format, lineterminator="\n"))


def read_rows(path: Path) -> list[dict[str, str]]:
    """The rows of a file that we wrote, by header."""
    text, marked = _load(path)
    rows = csv.DictReader(StringIO(text, newline=""))
    return [{name: unescape(c) if marked else c for name, c in row.items()} for row in rows]


def read_frame(path: Path, text_columns: Iterable[str]) -> pd.DataFrame:
    """A file that we wrote. Empty cells are NaN."""
    import pandas as pd

    text, marked = _load(path)
    types = dict.fromkeys(text_columns, str)
    frame = pd.read_csv(StringIO(text), dtype=types, keep_default_na=False, na_values=[""])
    return _with_text(frame, unescape) if marked else frame


def _with_text(frame: pd.DataFrame, change: Any) -> pd.DataFrame:
    """The frame with `change` applied to each cell that may be text."""
    import pandas as pd

    columns = frame.select_dtypes(include=["object", "string"]).items()
    return frame.assign(
        **{str(n): pd.Series(list(map(change, c)), c.index, c.dtype) for n, c in columns}
    )


def encoded(text: str) -> bytes:
    plain = text.isascii() and not _ESCAPED.search(text)
    return text.encode("ascii" if plain else MARKED)


def _save(path: Path, text: str) -> None:
    path.write_bytes(encoded(text))


def _load(path: Path) -> tuple[str, bool]:
    text = path.read_bytes().decode()
    return text.removeprefix("\ufeff"), text.startswith("\ufeff")
