"""Reads back a table that shopwright wrote, however a person or a spreadsheet has saved it."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from shopwright.model import BadInput, Clock
from shopwright.tables.formats.files import read_file
from shopwright.tables.mapping.rules import apply_rules
from shopwright.tables.mapping.sources import Source
from shopwright.tables.mapping.values import Mapper
from shopwright.tables.parsing.times import Timeline
from shopwright.tables.schema import Table, key


def read_own(
    path: Path,
    name: str,
    table: Table,
    clock: Clock | None,
    fix: str,
    *,
    sheet_title: str | None = None,
    aliases: Mapping[str, str] = {},
) -> Mapper:
    """Messages call the file `name`, and give `fix` for a missing column. Raises `BadInput`."""
    source = Source(files=("own",), sheet=sheet_title)
    headers = (*(column.name for column in table.columns), *aliases)
    sheet, *_ = read_file(path, name, set(map(key, headers)), source)
    sheet = sheet.renamed(dict(aliases))
    for column in (column for column in table.columns if column.required):
        sheet.require(column.name, fix)
    timeline = timeline_of(clock)
    mapper = Mapper(table, source, sheet, timeline, ours=True)
    apply_rules(mapper)
    mapper.stop_at_faults()
    if timeline.dated and clock is None:
        raise BadInput(f"{name} holds dates. Give the plan's --start, or `start` in plan.yaml.")
    return mapper


def rows_of(mapper: Mapper) -> Iterator[tuple[int, dict[str, Any]]]:
    """The rows that hold data, each after its index in the sheet."""
    for index, cells in enumerate(zip(*mapper.values.values(), strict=True)):
        if index not in mapper.dropped:
            yield index, dict(zip(mapper.values, cells, strict=True))


def timeline_of(clock: Clock | None) -> Timeline:
    return Timeline(clock, clock.zone if clock else "UTC")
