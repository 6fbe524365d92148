"""Rows from a database. Its password comes from the environment and goes nowhere else."""

from __future__ import annotations

import hashlib
import os
import re
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

import pyarrow as pa

from shopwright.model import BadInput, limits
from shopwright.tables.formats.arrow import to_array
from shopwright.tables.formats.sheets import check_rows
from shopwright.tables.mapping.sources import Input

if TYPE_CHECKING:
    from sqlalchemy import URL

VARIABLE = re.compile(r"\$\{(\w+)\}")


def saved_name(source: Input) -> str:
    """The name of the file that holds a query's rows."""
    return f"{hashlib.sha256(f'{source.url} {source.query}'.encode()).hexdigest()[:16]}.parquet"


def fetch(source: Input, root: Path, start: datetime | None) -> pa.Table:
    """Runs the query, and commits nothing."""
    import sqlalchemy

    url = _url(source, root)
    query = sqlalchemy.text(source.query or "")
    if "start" in query.compile().params:
        if start is None:
            raise BadInput(f"The {source.label} uses :start. Give the plan a start.")
        query = query.bindparams(start=start)
    try:
        engine = sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool)
        with engine.connect() as connection:
            result = connection.execute(query)
            headers, rows = list(result.keys()), result.fetchmany(limits.ROWS + 1)
    except Exception as error:  # each driver has errors of its own, and any may quote the URL
        cause = _without_secrets(str(getattr(error, "orig", None) or error), url)
    else:
        check_rows(source.label, len(rows), len(headers))
        return pa.table([to_array(row[n] for row in rows) for n in range(len(headers))], headers)
    raise BadInput(f"The {source.label} failed: {cause}. Check `url` and `query` in sources.yaml.")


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
