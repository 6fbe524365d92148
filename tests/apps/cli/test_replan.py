"""`replan`, `check --events` and `watch` on the floor of `tests.solvers.repair.days`."""

import json
import signal
import subprocess
import sys

import pytest

from tests.apps.cli.commands import shopwright, summary_of, write_tables

TABLES = {
    "orders": "order,product,quantity,due,split\nA,a,10,100,no\n007,b,5,150,no",
    "routings": "product,machine,minutes_each\na,M1,10\nb,M1,10\nb,M2,20",
}
PLAN = "order,machine,quantity,start,end\nA,M1,10,0,100\n007,M1,5,100,150\n"
HEADER = "Time;Kind;Machine;Order;Until\n"
DOWN = "2026-01-05 06:40;Down;M1;;2026-01-05 07:40\n"
QUICK = ("--iterations", 500)


@pytest.fixture
def floor(tmp_path):
    source = write_tables(tmp_path / "plant", TABLES)
    (source / "plan.yaml").write_text("start: 2026-01-05T06:00\nzone: Europe/Berlin\n")
    (tmp_path / "old.csv").write_text(PLAN)
    (tmp_path / "events.csv").write_text(HEADER + DOWN)
    return source, tmp_path / "old.csv", "--events", tmp_path / "events.csv"


def test_a_repair_lists_its_moves_and_passes_the_check_only_with_its_events(floor, tmp_path):
    source, old, *events = floor
    out, now = tmp_path / "out", ("--now", "2026-01-05 06:40")
    said = shopwright("replan", *floor, *now, *QUICK, "--out", out, "--report").stdout
    assert "1 lot moved" in said and "007/1/1 moved" in (out / "moves.csv").read_text().replace(
        ",007,", " "
    )
    assert json.loads((out / "summary.json").read_text())["measures"]["tardiness"] == 60
    assert summary_of("check", source, out / "plan.csv", *events)["measures"]["tardiness"] == 60
    assert summary_of("check", source, out / "plan.csv", *events, "--from", old, *now)["ok"]
    assert shopwright("check", source, out / "plan.csv").exit_code == 1
    assert shopwright("check", *floor).exit_code == 1


def test_settings_freeze_a_window(floor):
    (floor[0] / "plan.yaml").write_text("start: 2026-01-05T06:00\nzone: Europe/Berlin\nfreeze: 2h")
    assert summary_of("replan", *floor, "--now", 40, *QUICK)["measures"]["tardiness"] == 120


@pytest.mark.parametrize(
    ("row", "now", "told"),
    [
        ("", "teatime", "--now: 'teatime' is not a time"),
        ("50;start;;7;\n", 50, "events.csv, row 2 and events.csv, row 3: lot 007/1/1 starts while"),
        ("soon;up;M1;;\n", 50, "events.csv, row 3, column Time"),
        ("50;dwon;M1;;\n", 50, "Did you mean 'down'?"),
    ],
)
def test_bad_input_is_named(floor, row, now, told):
    floor[3].write_text(HEADER + DOWN + row)
    ran = shopwright("replan", *floor, "--now", now)
    assert ran.exit_code == 2 and told in ran.stderr


def test_watch_follows_a_growing_file_and_resumes_after_being_killed(floor, tmp_path):
    source, _, _, events = floor
    out = tmp_path / "watch"
    events.write_text(HEADER + "5;up;M2;;\n" + DOWN[:30])
    words = ["watch", *floor, "--out", out, *QUICK, "--json"]
    command = [sys.executable, "-m", "shopwright", *map(str, words)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert any(b"was not down" in line for line in process.stderr)
            assert "Another watch" in shopwright(*words, "--once").stderr
            events.write_text(HEADER + DOWN)
            review = json.loads(process.stdout.readline())
        finally:
            process.send_signal(signal.SIGKILL)
    assert [each["kind"] for each in review["exceptions"]] == ["breakdown"]
    assert review["proposal"]["expected"] == 60
    assert summary_of("check", source, out / "plan.csv", "--events", events)["ok"]
    assert json.loads(shopwright(*words, "--once").stdout)["exceptions"] == []
    events.write_text(HEADER + DOWN.replace("07:40", "07:50"))
    assert "by pattern" in shopwright(*words[:-1], "--once").stdout
