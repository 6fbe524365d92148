"""The ingest stage: every source of a plant, read into typed frames."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from shopwright.model import BadInput, Note, Uncertain
from shopwright.model.material.netting import FOR
from shopwright.model.notes import merged
from shopwright.model.wording import listed
from shopwright.tables.board import board_files, read_decisions
from shopwright.tables.connectors import database
from shopwright.tables.formats.sheets import Sheet
from shopwright.tables.idle_keys import idle_source_keys
from shopwright.tables.ingested import Ingested, Rejected, Tally, typed_frame
from shopwright.tables.layout import PROMISED, PROPOSED, REPORTED, STARTS, Frames, Layout, locate
from shopwright.tables.mapping.breaks import without_breaks
from shopwright.tables.mapping.columns import resolve
from shopwright.tables.mapping.discovery import discover, source_files, unread_later_files
from shopwright.tables.mapping.gathering import Gatherer, matching_files
from shopwright.tables.mapping.namesakes import namesakes
from shopwright.tables.mapping.rules import apply_rules
from shopwright.tables.mapping.sources import Mapping, Source
from shopwright.tables.mapping.unread_columns import open_pieces_as_quantity, unread_columns
from shopwright.tables.mapping.values import Mapper
from shopwright.tables.model_files import model_files, read_models
from shopwright.tables.names import near_names, shared_steps
from shopwright.tables.parsing.cells import as_text
from shopwright.tables.parsing.times import Timeline
from shopwright.tables.power import Power, Scan
from shopwright.tables.reported_work import is_reported
from shopwright.tables.schema import FILE, OUTCOMES, ROW, SHOWN, SUPPLIES, TABLES, Table, key
from shopwright.tables.settings import Settings
from shopwright.tables.stored_notes import read_notes
from shopwright.tables.writing import is_solved_model

OVERRIDES = "overrides.csv"
"""The rates that planners set on the Data page, with a column that is that page's own."""


def ingest(
    source: Path | str | Frames, settings: Settings, fetched: Path | None = None
) -> Ingested:
    """Reads a SOURCE. With `fetched`, a folder of `fetch_databases`, no database is asked."""
    layout = locate(source)
    tables, found = {}, discover(layout)
    intake = _Intake(layout, settings, fetched, [each for own in found.values() for each in own])
    for name, sources in found.items():
        idle = name in SUPPLIES and "bom" not in tables
        read = intake.read_if_sound if idle else intake.read
        frames = [frame for each in sources for frame in read(TABLES[name], each)]
        if TABLES[name].added and not frames:
            continue
        frames = frames or [typed_frame(TABLES[name], {})]
        tables[name] = pd.concat(frames, ignore_index=True)
    decisions = read_decisions(layout.tables, settings.clock)
    if "orders" in tables:
        tables["orders"], booked = _with_the_book_first(tables["orders"], layout)
        if not is_solved_model(layout.root):
            decisions = decisions.minus(*(o for o in decisions.orders if o.order in booked))
    if "orders" in tables and "routings" in tables:
        through = intake.routed - set(tables["routings"]["for_order"])
        tables["orders"] = _with_finished(tables["orders"], through, intake.notes)
        intake.notes += _not_shown(tables["orders"], settings)
    if {"orders", "progress", "bom"} <= tables.keys():
        tables["progress"] = _without_lapsed(tables, intake.notes)
    if "runs" in tables and (tables["runs"]["order"] != "").any():
        intake.notes += open_pieces_as_quantity(found.get("orders", ()))
    intake.notes += unread_later_files(layout, found)
    power = Power(tables.pop("power"), tuple(intake.scans)) if "power" in tables else None
    account = tuple(intake.ledger), tuple(intake.rejected), intake.needs_start
    if is_solved_model(layout.root):
        notes = read_notes(layout.root.resolve().parent)
    else:
        notes = merged(intake.notes, near_names(tables), shared_steps(tables))
    models = read_models(layout, tables.get("routings"))
    return Ingested(tables, power, *account, models, notes, decisions)


def _with_the_book_first(orders: pd.DataFrame, layout: Layout) -> tuple[pd.DataFrame, set[str]]:
    """The orders without the rush orders and proposals that the book has too, and those names."""
    ours = orders[FILE].isin([layout.name(layout.tables / name) for name in (PROMISED, PROPOSED)])
    twice = ours & orders["order"].isin(orders["order"][~ours])
    return orders[~twice].reset_index(drop=True), set(orders["order"][twice])


def _with_finished(orders: pd.DataFrame, through: set[str], notes: list[Note]) -> pd.DataFrame:
    """An order is often still in the book when the last of its own operations has been closed."""
    over = orders["order"].isin(through) & (orders["done"].fillna(0) < orders["quantity"])
    if not over.any():
        return orders
    text = (
        "`where` leaves out every operation of these orders, so they are taken as finished: "
        f"{listed(list(orders['order'][over]))}."
    )
    notes.append(Note("rows", text))
    done, left = orders["done"].mask(over, orders["quantity"]), orders["open_quantity"].mask(over)
    return orders.assign(done=done, open_quantity=left)


def _without_lapsed(tables: dict[str, pd.DataFrame], notes: list[Note]) -> pd.DataFrame:
    """A finished proposal leaves the book by itself, while progress may still name it."""
    progress, parts = tables["progress"], set(tables["bom"]["component"])
    ours = is_reported(progress, REPORTED["progress"]) | is_reported(progress, STARTS)
    unknown = progress["order"][~(ours | progress["order"].isin(tables["orders"]["order"]))]
    if not (gone := [name for name in unknown.unique() if name.rpartition(FOR)[0] in parts]):
        return progress
    text = (
        "Progress names orders that the last plan did not propose, so those rows are left out: "
        f"{listed(gone)}. Remove the rows, or correct the names."
    )
    notes.append(Note("rows", text))
    return progress[~progress["order"].isin(gone)].reset_index(drop=True)


def _not_shown(orders: pd.DataFrame, settings: Settings) -> Iterator[Note]:
    for header in (header for header in settings.show if SHOWN + header not in orders):
        text = f"plan.yaml, show: orders has no column {header!r}. Correct the name, or remove it."
        yield Note("columns", text)


def input_files(source: Path | str) -> list[Path]:
    """Every file that `read_settings` and `ingest` read, under the source's own path."""
    layout = locate(source)
    documents = filter(None, map(layout.document, ("plan", "sources")))
    tables = dict.fromkeys([*source_files(layout, discover(layout)), *board_files(layout.tables)])
    return [*documents, *tables, *model_files(layout).values()]


def order_files(source: Path | str) -> list[str]:
    """The names of the files that hold the order book. None if a database holds a part of it."""
    layout = locate(source)
    sources = discover(layout).get("orders", ())
    inputs = [each for mapped in sources for each in (mapped, *mapped.inputs.values())]
    if any(each.url for each in inputs):
        return []
    globs = [glob for each in inputs for glob in each.files]
    paths = matching_files(layout.root, globs)
    ours = (layout.tables / PROMISED, layout.tables / PROPOSED)
    return [layout.name(path) for path in paths if path not in ours]


def fetch_databases(source: Path | str, settings: Settings, folder: Path) -> list[Path]:
    """Saves the rows of each query in sources.yaml in `folder`, for `ingest` to replay."""
    from pyarrow.parquet import write_table

    layout = locate(source)
    queries = {
        folder / database.saved_name(each): (each, mapped.zone or settings.zone)
        for sources in discover(layout).values()
        for mapped in sources
        for each in mapped.all_inputs
        if each.url
    }
    for path, (query, zone) in queries.items():
        folder.mkdir(parents=True, exist_ok=True)
        write_table(database.fetch(query, layout.root, settings.clock, zone), path)
    return list(queries)


@dataclass
class _Intake:
    layout: Layout
    settings: Settings
    fetched: Path | None
    sources: list[Source]
    scans: list[Scan] = field(default_factory=list)
    ledger: list[Tally] = field(default_factory=list)
    rejected: list[Rejected] = field(default_factory=list)
    needs_start: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    routed: set[str] = field(default_factory=set)

    def read(self, table: Table, source: Source) -> Iterator[pd.DataFrame]:
        """The source's frame, unless all its rows stay in Parquet files."""
        settings = self.settings
        self.notes += idle_source_keys(table, source, self.layout.root)
        source = source.spelt_as(settings)
        timeline = Timeline(settings.clock, source.zone or settings.zone)
        if (
            table.name == "power"
            and source.files
            and not (source.fill_down or source.where or source.split or source.join)
        ):
            paths = matching_files(self.layout.root, source.files)
            rest = tuple(self.layout.name(p) for p in paths if not self._scan(p, source, timeline))
            if not rest:
                return
            source = source.model_copy(update={"files": rest})
        try:
            yield self._frame(table, source, timeline)
        except _NotThatTable as other:
            self.notes.append(Note("files", str(other)))

    def read_if_sound(self, table: Table, source: Source) -> list[pd.DataFrame]:
        """For a file that may be the user's own, from before a release read its name."""
        try:
            return list(self.read(table, source))
        except BadInput as error:
            if source.columns or source.constants:
                raise
            text = f"{table.name} is left alone, since there is no table bom, and: {error}"
            self.notes.append(Note("files", text))
            return []

    def _scan(self, path: Path, source: Source, timeline: Timeline) -> bool:
        if path.suffix.lower() != ".parquet":
            return False
        from shopwright.tables.connectors.power_scan import count, header_of, plan_scan

        name = self.layout.name(path)
        if scan := plan_scan(path, name, source, timeline):
            tally, rejected = count(scan, name, timeline)
            sheet, table = header_of(path, name), TABLES["power"]
            self.notes += unread_columns(table, source, sheet, resolve(table, source, sheet))
            self.scans.append(scan)
            self.ledger.append(tally)
            self.rejected += rejected
        return scan is not None

    def _frame(self, table: Table, source: Source, timeline: Timeline) -> pd.DataFrame:
        root = self.layout.root
        show = self.settings.show if table.name == "orders" else ()
        wanted = (*show, *(SHOWN + header for header in show))
        gatherer = Gatherer(
            table, source, root, timeline.clock, timeline.zone, self.fetched, wanted
        )
        sheet = gatherer.sheet()
        _require_table(table, source, sheet)
        shown = {
            name: at for name in show for at in (name, SHOWN + name) if key(at) in sheet.headers
        }
        foreign = dict(namesakes(table, source, sheet, timeline))
        ours = {key(column.name) for column in table.columns}
        own = (header for header in shown.values() if key(header) not in ours)
        source = source.model_copy(update={"ignore": (*source.ignore, *foreign, *own)})
        mapper = Mapper(table, source, sheet, timeline, is_solved_model(root))
        apply_rules(mapper)
        if not table.log:
            mapper.stop_at_faults()
        rejected = _rejected(mapper)
        for name, header in shown.items():
            mapper.values[SHOWN + name] = list(map(as_text, sheet.column(header)))
        frame = _typed(mapper)
        if unused := mapper.dropped | mapper.faults.keys():
            frame = frame.drop(index=list(unused))
        self.routed |= gatherer.routed
        self.rejected += rejected
        self.ledger += gatherer.ledger(frame, rejected)
        self.notes += [*gatherer.notes, *mapper.notes, *foreign.values()]
        read = mapper.mappings | {SHOWN + name: Mapping(column=at) for name, at in shown.items()}
        if source.files != (self.layout.name(self.layout.tables / OVERRIDES),):
            self.notes += unread_columns(table, source, mapper.sheet, read, self.sources)
        if timeline.dated and timeline.clock is None:
            self.needs_start.setdefault(table.name, mapper.sheet.name)
        return without_breaks(frame) if table.name == "shifts" else frame


class _NotThatTable(Exception):
    """A file of the user's own that is only named as a table."""


def _require_table(table: Table, source: Source, sheet: Sheet) -> None:
    if not table.added or source.columns or source.constants:
        return
    needed = (column.name for column in table.columns if column.required)
    if lacking := [name for name in needed if key(name) not in sheet.headers]:
        raise _NotThatTable(
            f"{sheet.name} is left alone, since it has no column {' or '.join(lacking)}. "
            f"To have it read as the table {table.name}, add that, or map it in sources.yaml."
        )


def _rejected(mapper: Mapper) -> list[Rejected]:
    files, numbers = (mapper.sheet.cells[name].tolist() for name in (FILE, ROW))
    reasons = {(files[n], numbers[n]): mapper.reason(n) for n in mapper.bad_rows()}
    return [Rejected(mapper.table.name, *place, reason) for place, reason in reasons.items()]


def _typed(mapper: Mapper) -> pd.DataFrame:
    values: dict[str, list[Any]] = {n: mapper.sheet.cells[n].tolist() for n in (FILE, ROW)}
    values |= mapper.values
    for column in mapper.table.columns:
        cells = values.get(column.name, []) if column.uncertain else []
        if any(isinstance(cell, Uncertain) for cell in cells):
            values[column.name + OUTCOMES] = [_spell_outcomes(cell) for cell in cells]
    return typed_frame(mapper.table, values)


def _spell_outcomes(cell: object) -> str:
    pairs = cell.outcomes if isinstance(cell, Uncertain) else ()
    return " ".join(f"{value!r}@{chance!r}" for value, chance in pairs)
