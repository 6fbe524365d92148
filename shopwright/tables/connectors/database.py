"""Rows from a database."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

import pyarrow as pa

from shopwright.model import BadInput, Clock
from shopwright.tables.connectors.time_limit import time_limit
from shopwright.tables.connectors.urls import cause_without_secrets, resolve
from shopwright.tables.formats.arrow import to_array
from shopwright.tables.formats.sheets import check_rows
from shopwright.tables.mapping.sources import Input

if TYPE_CHECKING:
    from sqlalchemy import Connection, TextClause

_START = re.compile(r"(?<![:\w\\]):start(?![\w:])")
_BATCH = 10_000


def saved_name(source: Input) -> str:
    """The name of the file that holds a query's rows."""
    return f"{hashlib.sha256(f'{source.url} {source.query}'.encode()).hexdigest()[:16]}.parquet"


def fetch(source: Input, root: Path, clock: Clock | None, zone: str) -> pa.Table:
    """Runs the query, and commits nothing. `zone` is that of the database's local times."""
    import sqlalchemy

    url = resolve(source.url or "", root, source.label, "sources.yaml", "ro")
    if clock is None and _START.search(source.query or ""):
        raise BadInput(f"The {source.label} uses :start. Give the plan a start.")
    start = clock.in_zone(zone).moment(0) if clock else None
    try:
        engine = sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool)
        with engine.connect() as connection:
            query = _prepared(connection, source.query or "", start, zone)
            headers, columns = _streamed(connection, query, source.label)
    except BadInput:
        raise
    except Exception as error:  # each driver has errors of its own, and any may quote the URL
        cause = cause_without_secrets(error, url)
    else:
        return pa.table(list(map(to_array, columns)), headers)
    raise BadInput(f"The {source.label} failed: {cause}. Check `url` and `query` in sources.yaml.")


def _prepared(connection: Connection, sql: str, start: datetime | None, zone: str) -> TextClause:
    """The query with `:start` bound, so that it compares rightly with times as they are stored."""
    from sqlalchemy import text

    if connection.dialect.name == "postgresql":
        # The session's zone is the one in which `timestamp` meets `timestamptz`.
        connection.execute(text("SELECT set_config('TimeZone', :zone, false)"), {"zone": zone})
    else:
        start = start and start.replace(tzinfo=None)
    if connection.dialect.name == "sqlite":
        _driver(connection).create_collation("moment", partial(_compare_moments, ZoneInfo(zone)))
        sql = _START.sub("(:start COLLATE moment)", sql)
    return text(sql).bindparams(start=start) if _START.search(sql) else text(sql)


def _compare_moments(zone: ZoneInfo, one: str, other: str) -> int:
    """SQLite keeps times as text, in which a `T` or an offset would upset their order."""
    try:
        moments = map(datetime.fromisoformat, (one, other))
        first, second = (each.replace(tzinfo=each.tzinfo or zone) for each in moments)
    except ValueError:
        return (one > other) - (one < other)
    return (first > second) - (first < second)


def _streamed(
    connection: Connection, query: TextClause, label: str
) -> tuple[list[str], list[list[Any]]]:
    """The headers and the columns. It stops as soon as the rows or the time pass their limit."""
    fix = "Ask for fewer rows, or index the table."
    with time_limit(interrupter(connection), f"The {label}", fix) as late:
        result = connection.execution_options(yield_per=_BATCH).execute(query)
        headers = list(result.keys())
        columns: list[list[Any]] = [[] for _ in headers]
        with result:
            for rows in result.partitions(_BATCH):
                if late.is_set():  # Not every driver can be interrupted.
                    raise TimeoutError
                check_rows(label, len(columns[0]) + len(rows), len(headers))
                for column, cells in zip(columns, zip(*rows, strict=True), strict=True):
                    column += cells
    return headers, columns


def interrupter(connection: Connection) -> Callable[[], object]:
    """What stops the connection's statement from another thread, if its driver can."""
    driver = _driver(connection)
    return getattr(driver, "interrupt", None) or getattr(driver, "cancel", lambda: None)


def _driver(connection: Connection) -> Any:
    return connection.connection.driver_connection
