"""The URL of a database. Its password comes from the environment and goes nowhere else."""

from __future__ import annotations

import os
import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal
from urllib.parse import quote

from pydantic import AfterValidator

from shopwright.model import BadInput

if TYPE_CHECKING:
    from sqlalchemy import URL

_VARIABLE = re.compile(r"\$\{(\w+)\}")
_PASSWORD = re.compile(r"://[^:/]*:(.+)@|(?:password|passwd|pwd)(?:=|%3D)([^&;%]+)", re.IGNORECASE)


def _no_password(url: str) -> str:
    for written in _PASSWORD.finditer(url):
        if not _VARIABLE.fullmatch(written[1] or written[2]):
            raise ValueError(
                "this file is copied and kept, so it may hold no password. Write "
                "${MES_PASSWORD} in its place, and set that variable in the environment."
            )
    return url


Url = Annotated[str, AfterValidator(_no_password)]
"""A SQLAlchemy URL, in which `${NAME}` is taken from the environment."""


def resolve(written: str, root: Path, label: str, document: str, mode: Literal["ro", "rw"]) -> URL:
    """The URL to connect to. `label` and `document` place it in messages; `mode` is SQLite's."""
    from sqlalchemy import make_url
    from sqlalchemy.exc import ArgumentError

    try:
        url = make_url(_VARIABLE.sub(partial(_from_environment, document), written))
    except (ArgumentError, ValueError):
        raise BadInput(
            f"The url of the {label} is not a SQLAlchemy URL. "
            "Write it as postgresql://planner:${MES_PASSWORD}@host/database."
        ) from None
    if url.drivername in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite":
        return url
    path = (root / (url.database or "")).resolve()
    if not path.is_file():
        raise BadInput(f"The database {url.database} does not exist. Check `url` in {document}.")
    uri = re.sub(r"^file://(?!/)", "file:////", path.as_uri())  # A share's server is no host here.
    return url.set(database=uri, query={"mode": mode, "uri": "true"})


def _from_environment(document: str, variable: re.Match[str]) -> str:
    if variable[1] not in os.environ:
        raise BadInput(f"{document} uses {variable[0]}. Set {variable[1]} in the environment.")
    escaped = "@" in variable.string[variable.end() :] or "?" in variable.string[: variable.start()]
    return quote(os.environ[variable[1]], safe="") if escaped else os.environ[variable[1]]


def cause_without_secrets(error: Exception, url: URL) -> str:
    """The first line of a driver's message, which may have quoted the URL."""
    message = str(getattr(error, "orig", None) or error)
    options = [value for values in url.normalized_query.values() for value in values]
    # A password with a bare @ in it ends up partly in the host.
    stray = url.host if "@" in (url.host or "") else None
    for secret in filter(None, (url.password, stray, *(o for o in options if len(o) > 4))):
        message = message.replace(secret, "***").replace(quote(secret, safe=""), "***")
    return message.strip().partition("\n")[0].rstrip(".")
