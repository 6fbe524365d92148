"""Finds the keys of `sources.yaml` and `plan.yaml` that can have no effect where they stand.

One that was meant to change a value is refused. The others get a warning.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from shopwright.model import BadInput, Note, Plant
from shopwright.tables.formats.files import WORKBOOKS
from shopwright.tables.mapping.columns import used_headers
from shopwright.tables.mapping.gathering import matching_files
from shopwright.tables.mapping.sources import Condition, Input, Source
from shopwright.tables.schema import Kind, Table, key
from shopwright.tables.settings import Settings

Idle = Iterator[tuple[str, str]]
"""Each key, and why it has no effect."""

_NUMBERS = {Kind.WHOLE, Kind.NUMBER, Kind.MINUTES, Kind.TIME}


def idle_source_keys(table: Table, source: Source, root: Path) -> Iterator[Note]:
    found = [*_of_source(table, source), *_of_columns(table, source)]
    found += [idle for each in source.all_inputs for idle in _of_input(each, root)]
    return (_note(f"sources.yaml, {table.name}", *idle) for idle in found)


def idle_settings(settings: Settings, plant: Plant) -> Iterator[Note]:
    if settings.hedge and not plant.varies:
        yield _note("plan.yaml", "hedge", "no routing has a `spread` or a distribution")
    for name in plant.objectives[1:]:
        if blank := plant.blank_for(name):
            yield _note("The objective", name, f"{blank} is blank")


def _note(place: str, name: str, reason: str) -> Note:
    return Note("settings", f"{place}: `{name}` has no effect, since {reason}. Remove it.")


def _of_input(how: Input, root: Path) -> Idle:
    if how.sheet or how.encoding or how.separator or how.headers:
        endings = {path.suffix.lower() for path in matching_files(root, how.files)}
        if how.sheet and endings.isdisjoint(WORKBOOKS):
            yield "sheet", "no workbook is read"
        for name in ("encoding", "separator", "headers"):
            if getattr(how, name) and endings <= {*WORKBOOKS, ".parquet"}:
                yield name, "no text file is read"
    for header, condition in how.where.items():
        if condition == Condition():
            yield f"where: {header}", "it states no condition"


def _of_source(table: Table, source: Source) -> Idle:
    kinds = {column.kind for column in table.columns}
    if source.dates and Kind.TIME not in kinds:
        yield "dates", f"{table.name} has no dates"
    if source.zone and kinds.isdisjoint({Kind.TIME, Kind.TIME_OF_DAY}) and not source.select:
        yield "zone", f"{table.name} has no times"
    conditions = [each for how in source.all_inputs for each in how.where.values()]
    compares = any((each.above, each.below) != (None, None) for each in conditions)
    if source.decimal and kinds.isdisjoint(_NUMBERS) and not compares:
        yield "decimal", f"{table.name} has no numbers"
    if source.select and source.renamed:
        yield "renamed", "it serves the `inputs` of a `select`, and not its result"
    for name in source.inputs:
        if not re.search(re.escape(name), source.select or "", re.IGNORECASE):
            yield f"inputs: {name}", "the `select` does not name it"
    given = {*source.columns, *source.constants}
    required = [c.name for c in table.columns if c.required and c.name not in given]
    read = {
        *used_headers(how for _, how in source.all_mappings),
        *(() if source.shift else required),
    }
    for header in source.ignore:
        if key(header) in map(key, read):
            yield f"ignore: {header}", "that column is needed or mapped"


def _of_columns(table: Table, source: Source) -> Idle:
    for name in ("start", "end", "shared") if source.shift else ():
        for group in ("columns", "constants"):
            if name in getattr(source, group):
                yield f"{group}: {name}", "`shift` gives it"
    for name in (name for name in source.columns if name in source.constants):
        yield f"columns: {name}", "`constants` gives it"
    columns = {column.name: column for column in table.columns}
    for name, how in source.all_mappings:
        column, place = columns[name], f"columns: {name}"
        if how.plus and column.kind is not Kind.TIME:
            raise BadInput(
                f"sources.yaml, {table.name}, columns, {column.name}: `plus` serves only dates. "
                "Remove it, and add the time in the file or in a `select`."
            )
        if how.format and column.kind is not Kind.TIME:
            yield f"{place}: format", "the column holds no dates"
        if how.separator and column.kind is not Kind.LIST:
            yield f"{place}: separator", "the column holds no lists"
