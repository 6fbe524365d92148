import json
import socket
import sqlite3
import traceback
from contextlib import closing

import pytest

from shopwright.model import BadInput, limits
from shopwright.tables import fetch_databases, ingest, read_settings
from tests.flows.servers import postgres
from tests.tables.folders import MONDAY, ingested, write

SECRET = "p@ss/w0rd"


@pytest.fixture
def mes(tmp_path):
    with closing(sqlite3.connect(tmp_path / "mes.db")) as connection:
        connection.executescript(
            "CREATE TABLE jobs (job, product, quantity, entered);"
            "INSERT INTO jobs VALUES ('007', 'A', 5, '2026-01-04'), (8, 'A', 6, '2026-01-01'),"
            "(9, 'A', 7, '2026-02-01')"
        )
    return tmp_path


def sources(url, query="SELECT * FROM jobs WHERE entered < :start"):
    return f"orders:\n  url: {url}\n  query: {query}\n  columns: {{order: job}}"


def test_saved_rows_replay_without_the_database(mes):
    live = ingested(mes, MONDAY, sources=sources("sqlite:///mes.db"))
    assert live.table("orders").order.tolist() == ["007", "8"]
    settings = read_settings(mes, start=MONDAY)
    assert len(fetch_databases(mes, settings, mes / "saved")) == 1
    (mes / "mes.db").unlink()
    replayed = ingest(mes, settings, mes / "saved")
    assert replayed.table("orders").equals(live.table("orders"))
    assert replayed.ledger == live.ledger


def test_the_ledger_which_reports_show_names_each_query_without_its_sql(mes):
    entry = "\n- {url: 'sqlite:///mes.db', query: SELECT * FROM jobs, columns: {order: job}}"
    for count, names in [(1, [""]), (2, [" 1", " 2"])]:
        ledger = ingested(mes, sources="orders:" + entry * count).ledger
        assert [(t.source, t.read) for t in ledger] == [
            (f"database query{name} for orders", 3) for name in names
        ]


def test_a_query_changes_nothing(mes):
    with pytest.raises(BadInput, match="readonly"):
        ingested(mes, sources=sources("sqlite:///mes.db", "DELETE FROM jobs"))


def failure(folder, url):
    with pytest.raises(BadInput) as caught:
        ingested(folder, MONDAY, sources=sources(url))
    return "".join(traceback.format_exception(caught.value))


def test_a_failed_connection_does_not_show_the_password(tmp_path, monkeypatch):
    monkeypatch.setenv("MES_PASSWORD", SECRET)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        told = failure(tmp_path, "postgresql://planner:${MES_PASSWORD}@" + address + "/mes")
    assert "failed: connection" in told
    assert "w0rd" not in told


@pytest.mark.parametrize("url", [f"sqlite://me:{SECRET}@/x", f"sqlite:///x?password={SECRET}"])
def test_a_password_in_the_file_is_refused_unseen(tmp_path, url):
    told = failure(tmp_path, url)
    assert "may hold no password" in told
    assert "w0rd" not in told


def test_an_unset_variable_is_named(tmp_path, monkeypatch):
    monkeypatch.delenv("MES_URL", raising=False)
    assert "Set MES_URL in the environment" in failure(write(tmp_path), "${MES_URL}")


@pytest.mark.parametrize(
    "spelling", ["2026-01-05T{}:00", "2026-01-05 {}:00:00", "2026-01-05T{}:00:00-06:00"]
)
@pytest.mark.parametrize(
    ("condition", "kept"),
    [("<= :start", "ab"), (">= :start", "bc"), ("> datetime(:start, '-1 hour')", "bc")],
)
def test_sqlite_compares_times_with_the_start_however_they_are_spelt(
    tmp_path, spelling, condition, kept
):
    with closing(sqlite3.connect(tmp_path / "mes.db")) as connection, connection:
        connection.execute("CREATE TABLE jobs (job, product, quantity, entered DATETIME)")
        times = zip("abc", map(spelling.format, ("05", "06", "07")), strict=True)
        connection.executemany("INSERT INTO jobs VALUES (?, 'A', 1, ?)", times)
    query = sources("sqlite:///mes.db", f"SELECT * FROM jobs WHERE entered {condition}")
    data = ingested(tmp_path, "2026-01-05T06:00", "America/Chicago", sources=query)
    assert "".join(data.table("orders").order) == kept


COUNTING = "WITH RECURSIVE n(job) AS (SELECT 1 UNION ALL SELECT job + 1 FROM n) SELECT * FROM n"


@pytest.mark.parametrize(
    ("limit", "query", "message"),
    [
        ("SELECT_SECONDS", f"{COUNTING} WHERE job < 0", "over the limit of 0.1 seconds"),
        ("ROWS", COUNTING, "over the limit of 0.1 rows"),
    ],
)
def test_a_query_without_an_end_is_stopped(mes, monkeypatch, limit, query, message):
    monkeypatch.setattr(limits, limit, 0.1)
    with pytest.raises(BadInput, match=message):
        ingested(mes, sources=sources("sqlite:///mes.db", query))


def test_postgresql_in_utc_serves_a_plant_in_chicago_within_the_limits(tmp_path, monkeypatch):
    monkeypatch.setenv("MES_PASSWORD", "k7-wrench-q9")
    monkeypatch.setenv("PGTZ", "UTC")
    with postgres("k7-wrench-q9") as (port, _):
        url = f"postgresql://planner:${{MES_PASSWORD}}@127.0.0.1:{port}/postgres"

        def orders(rows, condition="true"):
            query = f"SELECT *, 'A' AS product, 1 AS quantity FROM ({rows}) t WHERE {condition}"
            files = {"sources": sources(url, json.dumps(query))}
            return ingested(tmp_path, "2026-01-05T06:00", "America/Chicago", **files).table(
                "orders"
            )

        night = (
            "SELECT hour AS job, timestamp '2026-01-05' + hour * interval '1h' AS local, "
            "timestamptz '2026-01-05 00:00-06' + hour * interval '1h' AS release, "
            "timestamp '2026-01-06' AS due FROM generate_series(4, 8) hour"
        )
        for column in ("local", "release"):
            read = orders(night, f"{column} <= :start")
            assert read.release.tolist() == [-120, -60, 0]
            assert set(read.due) == {42 * 60}
        monkeypatch.setattr(limits, "ROWS", 100)
        with pytest.raises(BadInput, match="over the limit of 100 rows"):
            orders("SELECT generate_series(1, 1e12::bigint) AS job")
        monkeypatch.setattr(limits, "SELECT_SECONDS", 0.1)
        with pytest.raises(BadInput, match=r"over the limit of 0\.1 seconds"):
            orders("SELECT 1 AS job, pg_sleep(600)")
