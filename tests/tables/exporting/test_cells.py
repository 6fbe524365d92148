from datetime import datetime

import pytest

from shopwright.model import BadInput, Clock
from shopwright.tables.exporting.cells import batch_of
from shopwright.tables.exporting.targets import Target
from shopwright.tables.formats.documents import parse

CLOCK = Clock(datetime(2026, 3, 23, 6), "Europe/Berlin")
ROW = {
    "order": "J100-2",
    "step": 10,
    "machine": "TURN#1",
    "mode": "",
    "quantity": 1250.0,
    "work_minutes": 163.5,
    "start": 49.68,  # 06:49:40.8
    "show:Customer": "Acme",
}


def cells(how, rows=(ROW,), clock=CLOCK, **keys):
    target = parse(Target, {"file": "a.csv", "columns": {"X": how}, **keys}, "exports.yaml")
    batch = batch_of("operations", target, rows, ["Customer"], clock)
    return [batch.text(row[0]) for row in batch.rows]


@pytest.mark.parametrize(
    ("how", "keys", "text"),
    [
        ("start", {}, "2026-03-23 06:50:00"),
        ("start", {"round": "1s"}, "2026-03-23 06:49:41"),
        ("start", {"round": "15min"}, "2026-03-23 06:45:00"),
        ("start", {"round": "1h", "zone": "Asia/Kolkata"}, "2026-03-23 11:00:00"),
        ("start", {"time_format": "%d.%m.%Y %H:%M %z"}, "23.03.2026 06:50 +0100"),
        ("start", {"time_format": "%-m月%-d日 %-H:%M %%-d"}, "3月23日 6:50 %-d"),
        ({"column": "start", "format": "%H%M"}, {"time_format": "%Y", "zone": "UTC"}, "0550"),
        ({"column": "start", "unit": "excel"}, {"round": "1h"}, "46104.291666667"),
        ({"column": "start", "unit": "unix"}, {}, str((20535 * 24 + 5) * 3600 + 50 * 60)),
        ({"column": "work_minutes", "unit": "h"}, {}, "2.725"),
        ({"column": "work_minutes", "unit": "h", "decimals": 2}, {"decimal": ","}, "2,73"),
        ({"column": "work_minutes", "unit": "s"}, {}, "9810"),
        ({"column": "quantity", "factor": 0.001, "decimals": 3}, {}, "1.250"),
        ("quantity", {}, "1250"),
        ({"column": "step", "digits": 4}, {}, "0010"),
        ({"column": "machine", "replace": {"#": "-"}, "digits": 2}, {}, "TURN-01"),
        ({"column": "machine", "replace": {"#": "-"}, "values": {"TURN#1": "L#7"}}, {}, "L#7"),
        ({"column": "order", "pattern": r"-(\d+)"}, {}, "2"),
        ({"column": "mode", "default": "STD"}, {}, "STD"),
        ("end", {}, ""),
        ("customer", {}, "Acme"),
    ],
)
def test_a_cell_is_spelt_as_the_erp_wants_it(how, keys, text):
    assert cells(how, **keys) == [text]


def test_midnight_ends_the_day_before_and_begins_the_day_after():
    row = [dict.fromkeys(("start_day", "end_day", "end"), 18 * 60 - 0.1)]
    days = [cells(name, row, date_format="%d%m")[0] for name in ("start_day", "end_day")]
    assert days == ["2403", "2303"]
    assert cells({"column": "end", "format": "%d%m"}, row) == ["2403"]


def test_the_hour_that_the_clock_shows_twice_keeps_its_offsets():
    night = Clock(datetime(2026, 10, 25, 2), "Europe/Berlin")
    rows = [{"start": minutes} for minutes in (30, 59.8, 90)]
    assert cells("start", rows, night, time_format="%H:%M%z") == [
        "02:30+0200",
        "02:00+0100",
        "02:30+0100",
    ]


def test_where_keeps_the_rows_that_meet_every_condition():
    rows = [ROW, ROW | {"order": "J2", "step": 20}, ROW | {"order": "J3", "machine": "HT"}]
    where = {"step": {"below": 15}, "machine": {"not": "ht"}}
    assert cells("order", rows, where=where) == ["J100-2"]


@pytest.mark.parametrize(
    ("how", "keys", "message"),
    [
        ("machin", {}, "column X: the plan has no column 'machin'. Did you mean 'machine'"),
        ({"column": "order", "format": "%Y"}, {}, "order is text, so it takes no `format`"),
        ({"column": "work_minutes", "unit": "kg"}, {}, "Use s, min, h or d"),
        ({"column": "start", "format": "DD.MM.YYYY"}, {}, "is not a format of dates"),
        ({"column": "order", "pattern": "^WO"}, {}, "'J100-2' does not match"),
        ("order", {"where": {"start": {"above": 1}}}, "start is a time"),
        ("start", {"round": "7min"}, "does not divide an hour"),
        ("start", {"clock": None}, "the plan has no dates"),
        ("order", {"table": "t"}, "`table` serves only a database"),
        ("order", {"file": "a.pdf"}, "must end in"),
        ("order", {"constants": {"X": "1"}}, "in `columns` and in `constants`"),
    ],
)
def test_a_slip_is_named(how, keys, message):
    with pytest.raises(BadInput, match=message):
        cells(how, **keys)
