"""Runs a user's DuckDB SELECT, which sees its named inputs and nothing else."""

import re
from collections.abc import Collection
from dataclasses import replace
from datetime import datetime

import duckdb
import pyarrow as pa

from shopwright.model import BadInput, Clock
from shopwright.tables.connectors.time_limit import time_limit
from shopwright.tables.formats.arrow import from_arrow, to_array
from shopwright.tables.formats.sheets import Sheet, check_rows
from shopwright.tables.power import literal
from shopwright.tables.schema import FILE, ROW

RESULT = "the select of sources.yaml"
_IF_SLOW = "Look for a join without a condition, or a recursion without an end."
_CONFINED: dict[str, str | bool | int | float | list[str]] = {
    "enable_external_access": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "memory_limit": "2GB",
    "temp_directory": "",  # or else it would spill into ./.tmp
    "threads": 1,  # so that the rows come in the same order every time
}


def select(
    sql: str, inputs: dict[str, Sheet], wanted: Collection[str], clock: Clock | None, zone: str
) -> Sheet:
    start = clock.in_zone(zone).moment(0).replace(tzinfo=None) if clock else None
    try:
        with duckdb.connect(config=_CONFINED) as connection:
            connection.execute(f"SET TimeZone = {literal(zone)}; SET lock_configuration = true")
            for name, sheet in inputs.items():
                connection.register(name, _table(sheet))
            with time_limit(connection.interrupt, "sources.yaml: the select", _IF_SLOW):
                result = _run(connection, sql, start)
    except (duckdb.Error, pa.ArrowException, OSError) as error:
        raise BadInput(f"sources.yaml: the select fails. {error}") from None
    traced = FILE in result.column_names and ROW in result.column_names
    rows = result.drop_columns([FILE, ROW]) if traced else result
    separator = ";" if any(sheet.separator == ";" for sheet in inputs.values()) else ""
    sheet = from_arrow(RESULT, rows, wanted, separator)
    if not traced:
        return sheet
    if result[FILE].null_count or result[ROW].null_count:
        raise BadInput("sources.yaml: the select has rows without `_file` and `_row`. Drop both.")
    origins = {name: result[name].to_pylist() for name in (FILE, ROW)}
    return replace(sheet, cells=sheet.cells.assign(**origins))


def _table(sheet: Sheet) -> pa.Table:
    names = {**sheet.headers, FILE: FILE, ROW: ROW}
    return pa.table(
        {header: to_array(sheet.cells[name].tolist()) for name, header in names.items()}
    )


def _run(connection: duckdb.DuckDBPyConnection, sql: str, start: datetime | None) -> pa.Table:
    statements = connection.extract_statements(sql)
    if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
        raise BadInput("sources.yaml: `select` must hold one SELECT and nothing else.")
    parameters = {"start": start} if re.search(r"\$start\b", sql) else {}
    if parameters and start is None:
        raise BadInput("sources.yaml: the select uses $start. Give the plan a start.")
    reader = connection.sql(sql, params=parameters or None).to_arrow_reader()
    batches, count = [], 0
    for batch in reader:
        batches.append(batch)
        count += batch.num_rows
        check_rows(RESULT, count, batch.num_columns)
    return pa.Table.from_batches(batches, reader.schema)
