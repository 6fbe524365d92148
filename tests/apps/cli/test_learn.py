import csv

from tests.apps.cli.commands import LOG, shopwright, summary_of, write_tables


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_a_log_alone_gives_routings_and_its_bad_row_is_set_aside(tmp_path, out):
    summary = summary_of("learn", write_tables(tmp_path / "log", LOG), "--out", out)
    assert summary["rows"] == {"read": 3, "used": 2, "filtered": 0, "rejected": 1}
    [routing] = rows_of(out / "routings.csv")
    assert (routing["product"], routing["machine"], float(routing["minutes_each"])) == ("B", "M", 2)
    assert [row["row"] for row in rows_of(out / "rejected.csv")] == ["4"]
    assert {path.name for path in out.iterdir()} == {"routings.csv", "rejected.csv", "summary.json"}


def test_start_leaves_out_what_came_later(tmp_path):
    ran = shopwright("learn", write_tables(tmp_path, LOG), "--start", "2026-01-06")
    assert "1 routing for 1 product on 1 machine, from 2 h of logs" in ran.stdout


def test_typed_routings_are_never_written_over(tables):
    before = (write_tables(tables, LOG) / "routings.csv").read_bytes()
    assert shopwright("learn", tables, "--out", tables).exit_code == 2
    assert (tables / "routings.csv").read_bytes() == before


def test_a_source_without_a_log_is_told_what_to_add(tables):
    ran = shopwright("learn", tables)
    assert ran.exit_code == 2
    assert "runs.csv" in ran.stderr
