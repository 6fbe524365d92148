"""Reads typed Parquet files of power in DuckDB, by the rules that hold for any other file."""

from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import duckdb
import pyarrow as pa

from shopwright.model import BadInput
from shopwright.model.limits import FIRST_YEAR, LARGEST, LAST_YEAR
from shopwright.tables.formats.files import parquet
from shopwright.tables.formats.sheets import Sheet, from_columns
from shopwright.tables.ingested import Rejected, Tally
from shopwright.tables.mapping.columns import resolve
from shopwright.tables.mapping.sources import Mapping, Source
from shopwright.tables.mapping.values import check_unit
from shopwright.tables.parsing.cells import plain
from shopwright.tables.parsing.numbers import scale
from shopwright.tables.parsing.times import EPOCH, EXCEL_DATES, Timeline
from shopwright.tables.power import Scan, literal
from shopwright.tables.schema import TABLES, Column, key

MAX_LISTED = 1000
_TABLE = TABLES["power"]
_MACHINE, _TIME, _KW = _TABLE.columns
_MICROSECOND = timedelta(microseconds=1)
_NAIVE_EPOCH = EPOCH.replace(tzinfo=None)
_FIRST, _LAST = datetime(FIRST_YEAR, 1, 1), datetime(LAST_YEAR + 1, 1, 1)
_MICROSECONDS_IN = {"unix": 10**6, "unix_ms": 10**3}


def header_of(path: Path, name: str) -> Sheet:
    """A Parquet file's columns, without its rows."""
    with parquet(path, name) as file:
        return from_columns(name, [(header, []) for header in file.schema_arrow.names], ())


def plan_scan(path: Path, name: str, source: Source, timeline: Timeline) -> Scan | None:
    """None for a file whose mapping or column types need the general reader."""
    with parquet(path, name) as file:
        schema = file.schema_arrow
    sheet = header_of(path, name)
    mappings = resolve(_TABLE, source, sheet)
    for column in _TABLE.columns:
        check_unit(_TABLE, column, mappings.get(column.name, Mapping(column="")).unit)
    if source.constants.keys() - {"machine"} or any(
        how.model_fields_set - {"column", "unit"} for how in mappings.values()
    ):
        return None
    fields = {n: schema.field(sheet.headers[key(how.column)]) for n, how in mappings.items()}
    unit = plain(mappings["time"].unit or "")
    typed = pa.types.is_timestamp(fields["time"].type) or _numeric(fields["time"])
    if not typed or not _numeric(fields["kw"]) or unit == "excel":
        return None
    machine = (
        _name(fields["machine"]) if "machine" in fields else literal(source.constants["machine"])
    )
    kw = _scaled(fields["kw"], _KW, mappings["kw"].unit or "")
    time = _minutes(fields["time"], unit, timeline, path, name)
    usable = _sound(timeline) + (" AND time <= 0" if timeline.clock else "")
    return Scan(path.resolve(), f"{machine} AS machine, {time} AS time, {kw} AS kw", usable)


def count(scan: Scan, name: str, timeline: Timeline) -> tuple[Tally, list[Rejected]]:
    """What becomes of the file's rows, and the first of those that are rejected."""
    late = f"(time > 0 AND {_dated(timeline)})" if timeline.clock else "false"
    bad = f"NOT coalesce(({scan.usable}) OR {late}, false)"
    counts = f"count(*), count(*) FILTER ({scan.usable}), count(*) FILTER ({bad})"
    [(read, used, refused)] = _ask(f"SELECT {counts} FROM ({scan.rows})", name)
    reason = (
        "CASE WHEN coalesce(machine, '') = '' THEN 'column machine: the cell is empty.' "
        f"WHEN NOT coalesce({_dated(timeline)}, false) THEN 'column time: it is not a time.' "
        "WHEN kw IS NULL THEN 'column kw: the cell is empty.' "
        "ELSE 'column kw: ' || kw || ' is negative or not finite.' END"
    )
    first = f"SELECT number, {reason} FROM ({scan.rows}) WHERE {bad} ORDER BY 1 LIMIT {MAX_LISTED}"
    rejected = [Rejected("power", name, *row) for row in (_ask(first, name) if refused else ())]
    return Tally("power", name, read, used, read - used - refused, refused), rejected


def _ask(sql: str, name: str) -> list[tuple]:
    try:
        with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
            return connection.execute("SET enable_progress_bar = false").execute(sql).fetchall()
    except duckdb.Error as error:
        raise BadInput(f"{name} cannot be read as Parquet ({error}). Export it again.") from None


def _dated(timeline: Timeline) -> str:
    origin = timeline.origin.replace(tzinfo=None)
    first, last = ((limit - origin) / timedelta(minutes=1) for limit in (_FIRST, _LAST))
    return f"time BETWEEN {first} AND {last}"


def _sound(timeline: Timeline) -> str:
    return f"machine <> '' AND kw BETWEEN 0 AND {LARGEST} AND {_dated(timeline)}"


def _numeric(field: pa.Field) -> bool:
    kind = field.type
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)


def _quoted(field: pa.Field) -> str:
    return '"' + field.name.replace('"', '""') + '"'


def _name(field: pa.Field) -> str:
    text = f"{_quoted(field)}::VARCHAR"
    if _numeric(field):
        return rf"nullif(regexp_replace({text}, '\.0+$', ''), 'nan')"
    return f"nfc_normalize(trim({text}))"


def _scaled(field: pa.Field, column: Column, unit: str) -> str:
    convert = scale(column, unit)
    assert convert is not None, "the unit was checked"
    return f"{_quoted(field)}::DOUBLE * {convert(1.0)!r}::DOUBLE"


def _extremes(value: str, path: Path, name: str) -> tuple:
    return _ask(f"SELECT min(v), max(v) FROM ({Scan(path, f'{value} AS v', '').rows})", name)[0]


def _minutes(field: pa.Field, unit: str, timeline: Timeline, path: Path, name: str) -> str:
    if not _numeric(field):
        count = f"epoch_us({_quoted(field)}{'' if field.type.tz else '::TIMESTAMP'})"
        if not field.type.tz and timeline.zone != "UTC":
            offsets = _offsets(ZoneInfo(timeline.zone), *_extremes(count, path, name))
            count = f"{count} - {_lookup(count, offsets)}"
    elif unit in _MICROSECONDS_IN:
        count = f"{_quoted(field)}::DOUBLE * {_MICROSECONDS_IN[unit]}"
    else:
        if (
            not unit
            and timeline.clock
            and (_extremes(_quoted(field), path, name)[1] or 0) >= EXCEL_DATES[0]
        ):
            raise BadInput(
                f"{name}, column {field.name}: its numbers may be minutes or dates. State "
                "`unit: min`, `unit: unix`, `unit: unix_ms` or `unit: excel` in sources.yaml."
            )
        return _scaled(field, _TIME, unit)
    timeline.dated = True
    return f"({count} - ({(timeline.origin - EPOCH) // _MICROSECOND}))::DOUBLE / 60000000"


def _offsets(zone: ZoneInfo, first: int | None, last: int | None) -> list[tuple[int, int]]:
    """Each local time from which a new offset holds, and that offset, in microseconds.

    DuckDB's own conversion costs many times the rest of the scan.
    """

    def offset(local: int) -> int:
        moment = _NAIVE_EPOCH + local * _MICROSECOND
        return (zone.utcoffset(moment) or timedelta()) // _MICROSECOND

    quarter, day = 900 * 10**6, 86_400 * 10**6
    low, high = ((limit - _NAIVE_EPOCH) // _MICROSECOND for limit in (_FIRST, _LAST))
    first, last = (min(max(value or 0, low), high) for value in (first, last))
    first -= first % day
    changes = [(first, offset(first))]
    for midnight in range(first, last + 1, day):
        if offset(midnight + day) != changes[-1][1]:
            times = range(midnight, midnight + day + 1, quarter)
            changes.append(next((t, offset(t)) for t in times if offset(t) != changes[-1][1]))
    return changes


def _lookup(value: str, steps: list[tuple[int, int]]) -> str:
    """SQL for a binary search of the step in which the value lies."""
    if len(steps) == 1:
        return f"({steps[0][1]})"
    half = len(steps) // 2
    below, above = _lookup(value, steps[:half]), _lookup(value, steps[half:])
    return f"(CASE WHEN {value} < {steps[half][0]} THEN {below} ELSE {above} END)"
