import sqlite3
import traceback
from contextlib import closing
from datetime import UTC, date, datetime
from decimal import Decimal

import psycopg
import pytest

from shopwright.model import BadInput
from shopwright.tables.exporting import database
from tests.flows.servers import postgres
from tests.tables.exporting.exports import issued, lines, one_order, send, to_file

PASSWORD = "k7-wrench-q9"
OPERATIONS = {"wo": "order", "op": "step", "machine": "machine", "begins": "start"}
TABLES = """
CREATE TABLE ops (wo TEXT, op INTEGER, machine VARCHAR(6), begins DATETIME, remark TEXT);
INSERT INTO ops (wo, op, remark) VALUES
    ('A', 1, 'urgent'), ('A', 2, ''), ('B', 1, ''), ('B', 2, ''), ('C', 1, ''), ('Z', 1, 'other');
CREATE TABLE staging (wo, day, qty CHECK (qty > 0));
INSERT INTO staging VALUES ('old', NULL, 1);
"""


def ask(plant, query):
    with closing(sqlite3.connect(plant / "erp.db")) as connection, connection:
        return connection.execute(query).fetchall()


@pytest.fixture
def plant(tmp_path):
    plant = issued(tmp_path)
    with closing(sqlite3.connect(plant / "erp.db")) as connection:
        connection.executescript(TABLES)
    return plant


def updating(**keys):
    own = {"table": "ops", "key": ["wo", "op"], "columns": OPERATIONS}
    return {"url": "sqlite:///erp.db"} | own | keys


def replacing(**keys):
    columns = {"WO": "order", "day": "end_day", "qty": "quantity"}
    return updating(table="staging", key=None, replace=True, columns=columns) | keys


def test_a_key_updates_its_rows_and_columns_alone_and_a_repeat_none(plant):
    before = (plant / "erp.db").read_bytes()
    dry = send(plant, dry=True, operations=updating(), orders=replacing())
    assert [(each.written, each.removed) for each in dry] == [(5, 0), (3, 1)]
    assert (plant / "erp.db").read_bytes() == before
    send(plant)
    assert ask(plant, "SELECT * FROM ops WHERE wo IN ('A', 'Z')") == [
        ("A", 1, "saw", "2026-01-05 06:00:00", "urgent"),
        ("A", 2, "mill", "2026-01-05 07:00:00", ""),
        ("Z", 1, None, None, "other"),
    ]
    assert ask(plant, "SELECT * FROM staging") == [
        (order, "2026-01-05", pieces) for order, pieces in zip("ABC", (60, 30, 40), strict=True)
    ]
    sent = (plant / "erp.db").read_bytes()
    assert not any(each.changed for each in send(plant))
    assert (plant / "erp.db").read_bytes() == sent
    ask(plant, "UPDATE ops SET machine = 'lathe' WHERE wo = 'C'")
    assert [each.written for each in send(plant)] == [1, 0]


def test_a_row_that_the_erp_lacks_fails_or_is_skipped_or_inserted(plant):
    ask(plant, "DELETE FROM ops WHERE wo = 'B'")
    with pytest.raises(BadInput, match="table ops: it has no row for B/1, B/2"):
        send(plant, operations=updating())
    assert ask(plant, "SELECT count(machine) FROM ops") == [(0,)]
    [skipped] = send(plant, operations=updating(unmatched="skip"))
    assert skipped.written == 3 and "B/1, B/2" in skipped.warning
    assert send(plant, operations=updating(unmatched="insert"))[0].written == 2
    assert ask(plant, "SELECT machine FROM ops WHERE wo = 'B'") == [("saw",), ("mill",)]


def test_a_refused_row_leaves_every_table_and_file_as_it_was(plant):
    refused = replacing(columns={"wo": "order", "qty": "minutes_late"})
    with pytest.raises(BadInput, match="failed: CHECK constraint"):
        send(plant, lots=to_file(), operations=updating(), orders=refused)
    assert ask(plant, "SELECT count(machine) FROM ops") == [(0,)]
    assert ask(plant, "SELECT wo FROM staging") == [("old",)]
    assert not (plant / "exports/out.csv").exists()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"table": "opps"}, "no such table. Did you mean 'ops'"),
        ({"constants": {"remak": "x"}}, "no column 'remak'. Did you mean 'remark'"),
        ({"key": "wo"}, "the plan has several rows for A"),
        ({"key": "op", "where": {"order": "C"}}, "it has several rows for 1"),
        ({"key": None}, "Give either `key`"),
        ({"key": "wo_"}, "Did you mean 'wo'"),
        ({"columns": OPERATIONS | {"op": "machine"}}, "column op: 'saw' is not a number"),
        ({"columns": OPERATIONS | {"machine": "run"}}, "longer than the column's 6 characters"),
        ({"url": "sqlite:///none.db"}, r"none\.db does not exist. Check `url` in exports\.yaml"),
        ({"url": f"postgresql://me:{PASSWORD}@127.0.0.1/erp"}, "may hold no password"),
        ({"url": "${NO_SUCH_URL}"}, r"exports\.yaml uses \${NO_SUCH_URL}"),
    ],
)
def test_a_slip_is_named(plant, keys, message):
    with pytest.raises(BadInput, match=message):
        send(plant, operations=updating(**keys))


def test_two_databases_are_refused(plant):
    with pytest.raises(BadInput, match="several databases"):
        send(plant, operations=updating(), orders=replacing(url="sqlite:///other.db"))


NAME, TABLE, COLUMN = "O'Neil; --", 'Plan "A"; --', "Order % :no"
ODD_TABLE = 'CREATE TABLE "Plan ""A""; --" ("Order % :no" text, "end" text)'
ODD = {"table": TABLE, "key": COLUMN, "columns": {COLUMN: "order", "end": "product"}}


def test_names_with_quotes_and_keywords_stay_names(tmp_path):
    plant = one_order(tmp_path, NAME)
    ask(plant, ODD_TABLE)
    send(plant, orders=updating(**ODD, unmatched="insert"))
    assert ask(plant, 'SELECT * FROM "Plan ""A""; --"') == [(NAME, "pin")]
    assert not send(plant)[0].changed


TYPED = """
CREATE SCHEMA erp;
CREATE TABLE erp.ops (wo char(8), op smallint, begins timestamp, ends timestamptz, day date,
    at time, hours numeric(6, 2), share real, firm boolean, machine text,
    UNIQUE (machine, firm) DEFERRABLE INITIALLY DEFERRED);
INSERT INTO erp.ops (wo, op) VALUES ('B', 1), ('B', 2);
"""


def test_postgresql_gets_typed_values_all_or_nothing(plant, monkeypatch):
    monkeypatch.setenv("ERP_PASSWORD", PASSWORD)
    monkeypatch.setenv("PGTZ", "UTC")
    monkeypatch.setattr(database, "LOCK_SECONDS", 0.05)
    columns = OPERATIONS | {"ends": "end", "day": "end_day", "at": "end"}
    columns |= {"hours": {"column": "work_minutes", "unit": "d"}}
    columns |= {"share": {"column": "quantity", "factor": 4.1152263}}
    with postgres(PASSWORD) as (port, _):
        url = f"postgresql://planner:${{ERP_PASSWORD}}@127.0.0.1:{port}/postgres"
        ops = updating(url=url, schema="erp", columns=columns, where={"order": "B"})
        ops["constants"] = {"firm": "yes"}
        odd = updating(url=url, **ODD, unmatched="insert")
        with psycopg.connect(url.replace("${ERP_PASSWORD}", PASSWORD), autocommit=True) as erp:
            erp.execute(f"{TYPED} {ODD_TABLE}")
            send(plant, operations=ops, orders=odd, lots=to_file())
            query = "SELECT xmin, * FROM erp.ops ORDER BY op"
            rows = erp.execute(query).fetchall()
            ends = datetime(2026, 1, 5, 7, 30, tzinfo=UTC)
            times = (datetime(2026, 1, 5, 8), ends, date(2026, 1, 5), ends.replace(hour=8).time())
            assert rows[1][3:] == (*times, Decimal("0.02"), 123.45679, True, "mill")
            assert not any(each.changed for each in send(plant))

            at_commit = ops | {"columns": columns | {"machine": "product"}}
            with pytest.raises(BadInput, match="duplicate key"):
                send(plant, operations=at_commit, lots=to_file(columns={"Lot": "lot"}))
            assert lines(plant)[0] == "WO"
            with erp.transaction(), pytest.raises(BadInput, match="lock timeout"):
                erp.execute("LOCK erp.ops")
                send(plant)
            assert erp.execute(query).fetchall() == rows
        monkeypatch.setenv("ERP_PASSWORD", "wr0ng-word")
        with pytest.raises(BadInput, match="password authentication failed") as caught:
            send(plant)
    told = "".join(traceback.format_exception(caught.value))
    assert "wr0ng" + "-word" not in told + (plant / "exports/.status.json").read_text()
