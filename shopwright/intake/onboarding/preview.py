"""The first rows of one source, typed as a run would type them."""

import json
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from shopwright.intake.onboarding.exports import Export
from shopwright.intake.onboarding.sheet_samples import MOST_ROWS
from shopwright.intake.onboarding.survey import files_stamp
from shopwright.model import UNLIMITED, Clock
from shopwright.tables import Rejected, Settings
from shopwright.tables.formats.documents import parse
from shopwright.tables.formats.sheets import Sheet
from shopwright.tables.mapping.gathering import Gatherer
from shopwright.tables.mapping.reshaping import narrow
from shopwright.tables.mapping.rules import apply_rules
from shopwright.tables.mapping.sources import Source
from shopwright.tables.mapping.values import Mapper
from shopwright.tables.parsing.cells import spell_days
from shopwright.tables.parsing.times import Timeline
from shopwright.tables.schema import FILE, ROW, TABLES, Column, Kind

SHOWN = 12


@dataclass(frozen=True)
class Preview:
    columns: list[str]
    rows: list[list[str]]
    read: int
    used: int
    rejected: list[Rejected]


def saved_export(plant: Path, table: str, source: dict[str, Any], settings: Settings) -> Export:
    """The rows that a source of sources.yaml reads, before its filter."""
    unfiltered = json.dumps({name: value for name, value in source.items() if name != "where"})
    return _gathered(plant, table, unfiltered, settings.clock, settings.zone, files_stamp(plant))


@lru_cache(maxsize=2)
def _gathered(plant: Path, table: str, source: str, clock: Any, zone: str, _stamp: tuple) -> Export:
    how = parse(Source, json.loads(source), "sources.yaml")
    sheet = Gatherer(TABLES[table], how, plant, clock, zone).sheet()
    return Export((), {}, replace(sheet, cells=sheet.cells.head(MOST_ROWS)))


def preview(table: str, source: dict[str, Any], sheet: Sheet, settings: Settings) -> Preview:
    """Raises `BadInput` for what would stop the whole source."""
    how = parse(Source, source, "the mapping").spelt_as(settings)
    sheet = replace(sheet, cells=sheet.cells.head(MOST_ROWS))
    timeline = Timeline(settings.clock, how.zone or settings.zone)
    mapper = Mapper(TABLES[table], how, narrow(sheet, how), timeline)
    apply_rules(mapper)
    bad, cells = mapper.bad_rows(), mapper.sheet.cells
    left_out = mapper.dropped.union(bad)
    good = [index for index in range(len(cells)) if index not in left_out]
    # Rows after the plan's start are filtered, but they still show how the mapping reads.
    shown = (good or sorted(mapper.dropped - mapper.faults.keys()))[:SHOWN]
    columns = [column for column in TABLES[table].columns if column.name in mapper.values]
    rejected = [
        Rejected(table, cells[FILE].iat[index], int(cells[ROW].iat[index]), mapper.reason(index))
        for index in bad
    ]
    rows = [[_shown(c, mapper.values[c.name][index], timeline) for c in columns] for index in shown]
    read = max(len(sheet.cells), len(cells))
    return Preview([column.name for column in columns], rows, read, len(good), rejected)


def _shown(column: Column, value: Any, timeline: Timeline) -> str:
    if value is None or (isinstance(value, str) and column.kind is not Kind.DAYS):
        return value or ""
    match column.kind:
        case Kind.TIME if timeline.clock or timeline.dated:
            clock = Clock(timeline.origin, timeline.zone)
            day = clock.day_ending(value) if column.day_end else None
            return (f"{day:%d %b %Y}" if day else f"{clock.moment(value):%d %b %Y %H:%M}").lstrip(
                "0"
            )
        case Kind.TIME_OF_DAY:
            return f"{value // 60:02.0f}:{value % 60:02.0f}"
        case Kind.DAYS:
            return spell_days(tuple(map(int, value.split("+"))))
        case Kind.FLAG:
            return "yes" if value else "no"
        case Kind.WHOLE:
            return "unlimited" if value == UNLIMITED else f"{value:,}"
    return f"{value:,.6g}"
