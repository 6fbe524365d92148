"""Exports to the tables of a database, in one transaction. Only what differs is written."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sql
from sqlalchemy.exc import NoSuchTableError

from shopwright.model import BadInput
from shopwright.model.wording import listed, offer, suggest
from shopwright.tables.connectors.database import interrupter
from shopwright.tables.connectors.time_limit import time_limit
from shopwright.tables.connectors.urls import cause_without_secrets, resolve
from shopwright.tables.exporting.cells import Batch
from shopwright.tables.exporting.outcome import Outcome
from shopwright.tables.exporting.sql_values import comparable, value_for
from shopwright.tables.exporting.targets import DOCUMENT

LABEL = f"database of {DOCUMENT}"
LOCK_SECONDS = 30
_KEYS_AT_ONCE = 500

Values = Sequence[Any]


@contextmanager
def connected(written: str, root: Path, zone: str, *, dry: bool) -> Iterator[sql.Connection]:
    """Whatever the block does not commit is rolled back. `zone` is that of local times."""
    url = resolve(written, root, LABEL, DOCUMENT, "ro" if dry else "rw")
    try:
        with (
            sql.create_engine(url, poolclass=sql.NullPool).connect() as connection,
            time_limit(interrupter(connection), f"The {LABEL}", "Index the tables' keys."),
        ):
            if connection.dialect.name == "postgresql":
                for pair in {"TimeZone": zone, "lock_timeout": f"{LOCK_SECONDS}s"}.items():
                    connection.execute(sql.select(sql.func.set_config(*pair, True)))
            yield connection
    except BadInput:
        raise
    except Exception as error:  # Each driver has errors of its own, and any may quote the URL.
        cause = cause_without_secrets(error, url)
    else:
        return
    raise BadInput(f"The {LABEL} failed: {cause}.")


class TableWriter:
    """Brings one table into line with a batch. Names are quoted, and values are bound."""

    def __init__(self, connection: sql.Connection, batch: Batch, *, dry: bool) -> None:
        self.connection, self.batch, self.dry = connection, batch, dry
        self.target = target = batch.target
        self.place = f"{DOCUMENT}, {target.place}"
        found = self._reflected()
        names = [self._name_of(header, found) for header in target.headers]
        self.kinds = [found[name] for name in names]
        self.columns = [sql.column(name) for name in names]
        self.table = sql.table(target.table, *self.columns, schema=target.schema_)
        self.keys = [target.headers.index(name) for name in target.key]
        self.rows = [
            [self._value(place, cell) for place, cell in enumerate(row)] for row in batch.rows
        ]

    def write(self) -> Outcome:
        return self._replace() if self.target.replace else self._update()

    def _reflected(self) -> dict[str, Any]:
        """The type of each of the table's columns."""
        inspector, table, schema = (
            sql.inspect(self.connection),
            self.target.table,
            self.target.schema_,
        )
        try:
            return {each["name"]: each["type"] for each in inspector.get_columns(table, schema)}
        except NoSuchTableError:
            near = suggest(table or "", inspector.get_table_names(schema))
            fix = near or " Create it, or correct `table` and `schema`."
            raise BadInput(f"{self.place}: the database has no such table.{fix}") from None

    def _name_of(self, header: str, found: dict[str, Any]) -> str:
        alike = [name for name in found if name.casefold() == header.casefold()]
        if header not in found and len(alike) != 1:
            raise BadInput(f"{self.place}: it has no column {header!r}.{offer(header, found)}")
        return header if header in found else alike[0]

    def _value(self, place: int, cell: Any) -> Any:
        try:
            return value_for(self.kinds[place], self.connection.dialect.name, self.batch, cell)
        except ValueError as reason:
            header, text = self.target.headers[place], self.batch.text(cell)
            raise BadInput(f"{self.place}, column {header}: {text!r} {reason}") from None

    def _replace(self) -> Outcome:
        there = Counter(map(_compared, self.connection.execute(sql.select(self.table))))
        if there == Counter(map(_compared, self.rows)):
            return Outcome(self.batch)
        self._run(sql.delete(self.table), [()])
        self._insert(self.rows)
        return Outcome(self.batch, len(self.rows), there.total(), changed=True)

    def _update(self) -> Outcome:
        ours, theirs = self._by_key(self.rows, "the plan"), self._by_key(self._matching(), "it")
        lacking = [row for key, row in ours.items() if key not in theirs]
        names = listed(list(map(self._key_text, lacking)), 3)
        absent = f"{self.place}: it has no row for {names}."
        if lacking and self.target.unmatched == "fail":
            raise BadInput(f"{absent} Check the `key`, or set `unmatched` to skip or insert.")
        updates = [
            [*row, *(theirs[key][place] for place in self.keys)]
            for key, row in ours.items()
            if key in theirs and _compared(row) != _compared(theirs[key])
        ]
        width = len(self.columns)
        finds = (self.columns[p] == _parameter(width + n) for n, p in enumerate(self.keys))
        sets = {c: _parameter(p) for p, c in enumerate(self.columns) if p not in self.keys}
        self._run(sql.update(self.table).where(*finds).values(sets), updates)
        inserts = lacking if self.target.unmatched == "insert" else []
        self._insert(inserts)
        written = len(updates) + len(inserts)
        warning = f"{absent} That was skipped." if lacking and not inserts else ""
        return Outcome(self.batch, written, changed=written > 0, warning=warning)

    def _matching(self) -> Iterator[Values]:
        """The table's rows that have the key of one of ours."""
        wanted, place = set(map(self._key, self.rows)), self.keys[0]
        column: Any = self.columns[place]
        firsts = list({row[place] for row in self.rows})
        if isinstance(self.kinds[place], sql.types.NullType):  # In SQLite, 7 is not then '7'.
            column, firsts = sql.cast(column, sql.String), list(map(comparable, firsts))
        for at in range(0, len(firsts), _KEYS_AT_ONCE):
            some = sql.bindparam("keys", expanding=True, type_=sql.types.NullType())
            query = sql.select(self.table).where(column.in_(some))
            rows = self.connection.execute(query, {"keys": firsts[at : at + _KEYS_AT_ONCE]})
            yield from (row for row in rows if self._key(row) in wanted)

    def _by_key(self, rows: Any, whose: str) -> dict[tuple, Values]:
        found: dict[tuple, Values] = {}
        for row in rows:
            if None in (key := self._key(row)):
                raise BadInput(
                    f"{self.place}: {whose} has a row whose `key` is empty. Leave it out with "
                    "`where`, or give a `default`."
                )
            if found.setdefault(key, row) is not row:
                raise BadInput(
                    f"{self.place}: {whose} has several rows for {self._key_text(row)}. Add a "
                    "column to the `key`."
                )
        return found

    def _key(self, row: Values) -> tuple:
        return _compared([row[place] for place in self.keys])

    def _key_text(self, row: Values) -> str:
        return "/".join(str(row[place]) for place in self.keys)

    def _insert(self, rows: Sequence[Values]) -> None:
        values = {column: _parameter(place) for place, column in enumerate(self.columns)}
        self._run(sql.insert(self.table).values(values), rows)

    def _run(self, statement: Any, rows: Sequence[Values]) -> None:
        if rows and not self.dry:
            bound = [{f"_value_{n}": value for n, value in enumerate(row)} for row in rows]
            self.connection.execute(statement, bound)


def _parameter(number: int) -> Any:
    return sql.bindparam(f"_value_{number}")


def _compared(row: Values) -> tuple:
    return tuple(map(comparable, row))
