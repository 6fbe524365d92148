"""Rows from a database. Its password comes from the environment and goes nowhere else."""

from __future__ import annotations

import hashlib
import os
import re
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote
from zoneinfo import ZoneInfo

import pyarrow as pa

from shopwright.model import BadInput, Clock
from shopwright.tables.connectors.time_limit import time_limit
from shopwright.tables.formats.arrow import to_array
from shopwright.tables.formats.sheets import check_rows
from shopwright.tables.mapping.sources import Input

if TYPE_CHECKING:
    from sqlalchemy import URL, Connection, TextClause

VARIABLE = re.compile(r"\$\{(\w+)\}")
_START = re.compile(r"(?<![:\w\\]):start(?![\w:])")
_BATCH = 10_000


def saved_name(source: Input) -> str:
    """The name of the file that holds a query's rows."""
    return f"{hashlib.sha256(f'{source.url} {source.query}'.encode()).hexdigest()[:16]}.parquet"


def fetch(source: Input, root: Path, clock: Clock | None, zone: str) -> pa.Table:
    """Runs the query, and commits nothing. `zone` is that of the database's local times."""
    import sqlalchemy

    url = _url(source, root)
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
        cause = _without_secrets(str(getattr(error, "orig", None) or error), url)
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
    driver = _driver(connection)
    interrupt = getattr(driver, "interrupt", None) or getattr(driver, "cancel", lambda: None)
    with time_limit(interrupt, f"The {label}", "Ask for fewer rows, or index the table.") as late:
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


def _driver(connection: Connection) -> Any:
    return connection.connection.driver_connection


def _url(source: Input, root: Path) -> URL:
    from sqlalchemy import make_url
    from sqlalchemy.exc import ArgumentError

    try:
        url = make_url(VARIABLE.sub(_from_environment, source.url or ""))
    except (ArgumentError, ValueError):
        raise BadInput(
            f"The url of the {source.label} is not a SQLAlchemy URL. "
            "Write it as postgresql://planner:${MES_PASSWORD}@host/database."
        ) from None
    if url.drivername in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite":
        return url
    path = (root / (url.database or "")).resolve()
    if not path.is_file():
        raise BadInput(f"The database {url.database} does not exist. Check `url` in sources.yaml.")
    return url.set(database=path.as_uri(), query={"mode": "ro", "uri": "true"})


def _from_environment(variable: re.Match[str]) -> str:
    if variable[1] not in os.environ:
        raise BadInput(f"sources.yaml uses {variable[0]}. Set {variable[1]} in the environment.")
    escaped = "@" in variable.string[variable.end() :] or "?" in variable.string[: variable.start()]
    return quote(os.environ[variable[1]], safe="") if escaped else os.environ[variable[1]]


def _without_secrets(message: str, url: URL) -> str:
    options = [value for values in url.normalized_query.values() for value in values]
    # A password with a bare @ in it ends up partly in the host.
    stray = url.host if "@" in (url.host or "") else None
    for secret in filter(None, (url.password, stray, *(o for o in options if len(o) > 4))):
        message = message.replace(secret, "***").replace(quote(secret, safe=""), "***")
    return message.strip().partition("\n")[0].rstrip(".")
