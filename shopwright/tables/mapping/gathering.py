"""Collects the raw rows of one source, and counts them."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from shopwright.model import BadInput, Clock, Note
from shopwright.model.wording import suggest
from shopwright.tables.connectors import database
from shopwright.tables.formats.arrow import from_arrow
from shopwright.tables.formats.files import is_data, parquet, read_file
from shopwright.tables.formats.frames import from_frame
from shopwright.tables.formats.sheets import Sheet, check_rows, stack
from shopwright.tables.ingested import Rejected, Tally
from shopwright.tables.mapping.columns import named_headers, needed_headers, optional_headers
from shopwright.tables.mapping.file_order import in_order
from shopwright.tables.mapping.reshaping import join, narrow
from shopwright.tables.mapping.sources import FrameSource, Input, Mapping, Source
from shopwright.tables.mapping.statuses import closed_status_notes, new_status_notes
from shopwright.tables.mapping.unread_columns import unselected_columns
from shopwright.tables.parsing.cells import as_text
from shopwright.tables.schema import FILE, ROW, Table, key


def matching_files(root: Path, globs: Iterable[str]) -> list[Path]:
    """The files that the globs match, whatever the case of their endings.

    Those of one glob stand earliest first, by their names. A later glob's files are later.
    """
    paths: list[Path] = []
    for glob in globs:
        loose = re.sub(r"\.\w+$", lambda end: "".join(map(_either_case, end[0])), glob)
        try:
            found = [root / glob] if (root / glob).is_file() else list(root.glob(loose))
        except (ValueError, OSError, re.error) as error:
            raise BadInput(f"sources.yaml: {glob!r} is not a glob. {error}.") from None
        if not (found := list(filter(is_data, found))):
            raise BadInput(
                f"No file in {root} matches {glob!r}.{_near_glob(root, glob)} "
                "Put the files there, or correct `files` in sources.yaml."
            )
        paths += [root / name for name in in_order(p.relative_to(root).as_posix() for p in found)]
    return list(dict.fromkeys(paths))


def _near_glob(root: Path, glob: str) -> str:
    """Offers a name for the first part of the glob that matches nothing."""
    *folders, name = glob.split("/")
    while folders and (root / folders[0]).is_dir():
        root /= folders.pop(0)
    return suggest([*folders, name][0], (path.name for path in root.iterdir()))


def _either_case(letter: str) -> str:
    return f"[{letter.lower()}{letter.upper()}]"


def _rows_by_file(frame: pd.DataFrame) -> Counter[str]:
    places = set(zip(frame[FILE].tolist(), frame[ROW].tolist(), strict=True))
    return Counter(file for file, _ in places)


@dataclass
class Gatherer:
    """Serves one source of one table."""

    table: Table
    source: Source
    root: Path
    clock: Clock | None
    zone: str
    fetched: Path | None = None
    """A folder of saved query results, to read in place of the databases."""
    shown: tuple[str, ...] = ()
    """Headers that are wanted beside those of the table's columns."""
    notes: list[Note] = field(default_factory=list)
    routed: set[str] = field(default_factory=set)
    """The orders that the rows are for, before any is filtered out."""
    _read: dict[str, int] = field(default_factory=dict)
    _lacks: dict[str, str] = field(default_factory=dict)
    _lookups: list[Tally] = field(default_factory=list)

    def sheet(self) -> Sheet:
        """The source's rows, filtered, split and joined."""
        wanted = {key(column.name) for column in self.table.columns}
        wanted |= {key(header) for header in (*named_headers(self.source), *self.shown)}
        if self.source.select:
            sheet = self._select(self.source.select, wanted)
        else:
            sheet, self._read = self._input(self.source, wanted)
        sheet = self._narrowed(sheet, self.source)
        for other in self.source.join:
            names = (*other.on.values(), *other.fill_down, *other.where, *other.split)
            theirs, counts = self._input(other, wanted | set(map(key, names)))
            sheet, matched = join(sheet, self._narrowed(theirs, other), other)
            self._lookups += self._tallies(counts, _rows_by_file(matched), Counter())
        if self.table.name == "orders":
            self.notes += closed_status_notes(sheet, self.source)
        return sheet

    def ledger(self, used: pd.DataFrame, rejected: Iterable[Rejected]) -> list[Tally]:
        """A file's row is rejected if any row made of it was, else used if any was."""
        bad = {(row.file, row.row) for row in rejected}
        if bad:
            used = used[~pd.MultiIndex.from_frame(used[[FILE, ROW]]).isin(bad)]
        refused = Counter(file for file, _ in bad)
        return self._tallies(self._read, _rows_by_file(used), refused) + self._lookups

    def _tallies(self, read: dict[str, int], used: Counter[str], bad: Counter[str]) -> list[Tally]:
        return [
            Tally(
                *(self.table.name, name, rows, used[name], rows - used[name] - bad[name]),
                rejected=bad[name],
                lacks=self._lacks.get(name, ""),
            )
            for name, rows in read.items()
        ]

    def _input(self, how: Input, wanted: Collection[str]) -> tuple[Sheet, dict[str, int]]:
        wanted = {*wanted, *map(key, how.renamed)}
        if isinstance(how, FrameSource):
            sheets = [from_frame(f"frame {self.table.name}", how.frame, wanted)]
        elif how.url:
            sheets = [self._query(how, wanted)]
        else:
            sheets, rows = [], 0
            for path in matching_files(self.root, how.files):
                found = read_file(path, path.relative_to(self.root).as_posix(), wanted, how)
                sheets += found
                rows += sum(len(sheet.cells) for sheet in found)
                check_rows(", ".join(how.files), rows)
        needed = {key(header) for header in needed_headers(self.table, self.source)}
        optional = {key(header) for header in optional_headers(self.table, self.source)}
        sheets = [sheet.renamed(how.renamed) for sheet in sheets] if how.renamed else sheets
        whole = stack(sheets, needed, optional)
        for sheet in sheets:
            absent = (whole.headers.keys() & optional) - sheet.headers.keys()
            self._lacks[sheet.name] = ", ".join(sorted(whole.headers[name] for name in absent))
            self.notes += sheet.notes
            if absent:
                text = (
                    f"{sheet.name} has no column {self._lacks[sheet.name]}, though other files of "
                    "its source have. It is read as blank there."
                )
                self.notes.append(Note("columns", text))
        return whole, {sheet.name: len(sheet.cells) for sheet in sheets}

    def _narrowed(self, sheet: Sheet, how: Input) -> Sheet:
        self.notes += new_status_notes(sheet, how)
        own = self.source.columns.get("for_order") or Mapping(column="for_order")
        is_ours = self.table.name == "routings" and how not in self.source.join
        if is_ours and key(own.column) in sheet.headers:
            self.routed.update(map(as_text, sheet.column(own.column).unique()))
        return narrow(sheet, how, self.source.decimal)

    def _query(self, how: Input, wanted: Collection[str]) -> Sheet:
        name = how.label
        if self.fetched is None:
            return from_arrow(name, database.fetch(how, self.root, self.clock, self.zone), wanted)
        with parquet(self.fetched / database.saved_name(how), f"The saved {name}") as file:
            return from_arrow(name, file.read(), wanted)

    def _select(self, sql: str, wanted: Collection[str]) -> Sheet:
        from shopwright.tables.connectors.select import RESULT, select

        words = {key(quoted or bare) for quoted, bare in re.findall(r'"([^"]+)"|(\w+)', sql)}
        inputs, counts = {}, {}
        for name, how in self.source.inputs.items():
            sheet, counts[name] = self._input(how, {*words, *wanted, *map(key, how.where)})
            inputs[name] = self._narrowed(sheet, how)
            self.notes += unselected_columns(self.table, self.source, how, sheet, words)
        result = select(sql, inputs, wanted, self.clock, self.zone)
        origins = set(result.cells[FILE])
        if RESULT in origins:  # Its rows stand for those of the inputs, as a database query's do.
            self._read[RESULT] = len(result.cells)
            return result
        for name, sheet in inputs.items():
            if not origins or origins & counts[name].keys():
                self._read |= counts[name]
            else:
                self._lookups += self._tallies(counts[name], _rows_by_file(sheet.cells), Counter())
        return result
