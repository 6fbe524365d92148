"""Dates mean the same in every format, and on the nights when the clocks change."""

import sqlite3
from contextlib import closing
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

import shopwright
from shopwright.intake.onboarding.exports import raw_files, read_exports
from shopwright.intake.onboarding.guesser import guess_tables
from shopwright.intake.onboarding.preview import preview
from shopwright.intake.onboarding.sheet_samples import read_parts
from shopwright.intake.onboarding.sources_file import put_guesses
from shopwright.model import BadInput
from shopwright.model.calendars import Calendars
from shopwright.report import units
from shopwright.report.context import Context
from shopwright.report.dispatch_lists import plan_sheets
from shopwright.tables import ingest, read_settings, write_model
from tests.tables.folders import MONDAY, ROUTINGS, ingested, plant, read_back, write

FAULTS = Path(__file__).parents[1] / "faults"
DAY = 1440
BERLIN = "Europe/Berlin"


def solved(name):
    return shopwright.solve(shopwright.read(FAULTS / name), method="edd")


def told(read):
    return " ".join(note.text for note in read.notes)


def dues(folder, kind, cells):
    """The due times of an order book that is saved in one of the formats."""
    write(folder, routings=ROUTINGS)
    rows = [(f"o{n}", "A", 1, cell) for n, cell in enumerate(cells)]
    frame = pd.DataFrame(rows, columns=["order", "product", "quantity", "due"])
    if kind == "csv":
        frame.to_csv(folder / "orders.csv", index=False, date_format="%Y-%m-%d %H:%M:%S")
    elif kind == "parquet":
        frame.to_parquet(folder / "orders.parquet")
    elif kind == "sqlite":
        with closing(sqlite3.connect(folder / "erp.db")) as connection:
            frame.to_sql("book", connection, index=False)
        write(folder, sources="orders: {url: 'sqlite:///erp.db', query: SELECT * FROM book}")
    elif kind == "xlsx":
        frame.to_excel(folder / "orders.xlsx", index=False)
    else:
        frame.to_excel(folder / "book.xlsx", index=False)
        write(folder, sources="orders: {inputs: {b: {files: book.xlsx}}, select: FROM b}")
    return [order.due for order in read_back(folder, start=MONDAY, zone=BERLIN).orders]


@pytest.mark.parametrize("kind", ["csv", "parquet", "sqlite", "xlsx", "select"])
def test_a_column_holds_either_days_or_moments(tmp_path, kind):
    midnight = datetime(2026, 1, 6)
    assert dues(tmp_path / "days", kind, [midnight, datetime(2026, 1, 7)]) == [2 * DAY, 3 * DAY]
    moments = [midnight, datetime(2026, 1, 7, 14)]
    assert dues(tmp_path / "moments", kind, moments) == [DAY, 2 * DAY + 840]


def test_local_midnights_that_are_stored_with_their_zone_are_days(tmp_path):
    midnight = datetime(2026, 1, 6, tzinfo=ZoneInfo(BERLIN))
    assert dues(tmp_path, "parquet", [midnight]) == [2 * DAY]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["2026-01-06", "2026-01-07 14:00"], [2 * DAY, 2 * DAY + 840]),
        (["2026-01-06 24:00"], [2 * DAY]),
        (["2026-01-06T00:00+01:00"], [DAY]),
    ],
)
def test_text_that_says_which_it_is_keeps_its_meaning(tmp_path, cells, expected):
    assert dues(tmp_path, "csv", cells) == expected


@pytest.mark.parametrize(
    ("times", "expected"),
    [(("00:00", "00:00"), [2 * DAY, 2 * DAY]), (("", "08:00"), [2 * DAY, DAY + 480])],
)
def test_a_due_date_may_have_its_time_in_another_column(tmp_path, times, expected):
    book = "order,product,quantity,day,at\n1,A,1,2026-01-06,{}\n2,A,1,2026-01-06,{}".format(*times)
    sources = "orders: {files: book.csv, columns: {due: {column: day, time: at}}}"
    data = ingested(tmp_path, MONDAY, book=book, sources=sources)
    assert data.table("orders").due.tolist() == expected


def due_of(folder, cell, **files):
    orders = f"order,product,quantity,due\no1,A,1,{cell}"
    return plant(folder, "2026-11-02", orders=orders, **files).orders[0].due


@pytest.mark.parametrize(
    ("cell", "order"),
    [
        ("20261103", ""),
        ("03112026", "dmy"),
        ("3112026", "dmy"),
        ("11032026", "mdy"),
        ("031126", "dmy"),
        ("261103", "ymd"),
        ("26/11/03", "ymd"),
    ],
)
def test_a_date_may_be_digits_alone(tmp_path, cell, order):
    assert due_of(tmp_path, cell, plan=f"dates: {order}") == 2 * DAY


@pytest.mark.parametrize(
    ("cell", "order"), [("03112026", ""), ("261103", ""), ("261103", "dmy"), ("3112026", "")]
)
def test_digits_that_may_be_a_date_are_never_minutes_in_silence(tmp_path, cell, order):
    with pytest.raises(BadInput, match=r"row 2, column due.*ambiguous.*2026-11-03.*`dates: "):
        due_of(tmp_path, cell, plan=f"dates: {order}")
    assert due_of(tmp_path, f"{cell} min") == int(cell)


@pytest.mark.parametrize("cell", ["00000000", "00.00.0000", "0000-00-00"])
def test_a_date_of_zeros_is_blank(tmp_path, cell):
    assert due_of(tmp_path, cell) is None


def test_a_format_gives_back_the_zero_that_a_spreadsheet_strips(tmp_path):
    sources = "orders: {files: book.csv, columns: {due: {column: by, format: '%d%m%Y'}}}"
    book = "order,product,quantity,by\n1,A,1,3112026"
    assert (
        ingested(tmp_path, "2026-11-02", book=book, sources=sources).table("orders").due[0] == 2880
    )


def drafted(folder, name, content, **settings):
    (folder / "data/raw").mkdir(parents=True)
    (folder / "params").mkdir()
    (folder / "data/raw" / name).write_bytes(content)
    put_guesses(folder, guess_tables(read_exports(folder, raw_files(folder))[0]))
    return ingest(folder, read_settings(folder, **settings))


@pytest.mark.parametrize("cells", [("03112026", "13112026"), ("261103", "261113")])
def test_dates_of_digits_alone_are_drafted_as_dates(tmp_path, cells):
    book = "Order,Product,Quantity,Due date\nW1,nut,5,{}\nW2,bolt,7,{}".format(*cells)
    data = drafted(tmp_path, "open orders.csv", book.encode(), start="2026-11-02")
    assert data.table("orders").due.tolist() == [2 * DAY, 12 * DAY]


def test_a_due_day_shows_as_that_day():
    result = solved("due-day-later")
    for sheet in plan_sheets(result, Context()):
        assert sheet.rows[0][sheet.columns.index("Due")] == date(2026, 3, 24)
    assert units.due(result.plant.clock, result.plant.orders[0].due) == "Tue 24 Mar 2026, 24:00"
    [book] = read_parts(FAULTS / "due-day-later/orders.csv", "orders.csv")
    settings = read_settings(FAULTS / "due-day-later")
    assert preview("orders", {"files": "*"}, book.sheet, settings).rows[0][-1] == "24 Mar 2026"


def test_a_time_past_24_hours_is_on_the_next_day(tmp_path):
    runs = drafted(tmp_path, "log.xlsx", (FAULTS / "time-past-24h/log.xlsx").read_bytes())
    juice = runs.table("runs").query("product == 'juice'")
    assert ((juice.end - juice.start) / juice.good).tolist() == [21]


def test_a_shift_may_end_past_24_hours(tmp_path):
    shifts = "calendar,days,start,end\nc,Mon,18:00,26:30"
    assert plant(tmp_path, MONDAY, shifts=shifts).shifts[0].end == 150


def test_downtime_between_two_dates_says_that_the_last_day_is_worked(tmp_path):
    read = shopwright.read(FAULTS / "holiday-dates")
    [note] = (note for note in read.notes if "downtime.csv, row 2, column end" in note.text)
    assert note.warning and "`2026-05-05 24:00`" in note.text
    mended = plant(tmp_path, "2026-05-04", downtime="start,end\n2026-05-04,2026-05-05 24:00")
    assert (mended.downtime[0].end, mended.notes) == (2 * DAY, ())


def test_shifts_may_keep_the_hours_of_another_zone(tmp_path):
    result = solved("calendar-zone")
    start = result.plant.clock.moment(result.plan[0].start)
    assert start.replace(tzinfo=None) == datetime(2026, 3, 2, 23)  # 08:00 in Tokyo
    write_model(result.plant, tmp_path)
    assert read_back(tmp_path).shifts == result.plant.shifts
    with pytest.raises(BadInput, match=r"row 2, column time_zone.*Asia/Tokyo"):
        plant(
            tmp_path / "b", MONDAY, shifts="calendar,days,start,end,time_zone\nc,Mon,8,9,Asia/Tokio"
        )


def test_a_shift_ends_when_the_clock_jumps_past_its_end():
    result = solved("shift-in-dst-gap")
    assert Calendars(result.plant, DAY).windows("M")[0] == (0, 180)
    assert result.plan[-1].end == 23 * 60 + 30  # The night is an hour short, and 30 minutes remain.


def test_a_shift_until_the_last_second_runs_into_the_next(tmp_path):
    assert solved("shift-until-2359").plan[-1].end == 30 * 60
    shifts = "calendar,days,start,end\nc,Mon,06:00,13:59\nc,Mon,14:00,21:59"
    read = plant(tmp_path, MONDAY, shifts=shifts)
    assert [shift.end for shift in read.shifts] == [14 * 60, 22 * 60 - 1]
    assert "row 2, column end: the shift ends in the last minute" in told(read)


def test_a_time_that_the_clocks_skip_is_named_and_is_the_jump():
    read = shopwright.read(FAULTS / "downtime-in-dst-gap")
    assert (read.downtime[0].start, read.downtime[0].end) == (60, 75)
    assert "2026-03-29 02:30 does not exist in Europe/Berlin, since the clocks change" in told(read)


def test_a_stop_may_end_in_the_second_of_the_repeated_hours(tmp_path):
    downtime = "start,end\n2026-10-25 02:45,2026-10-25 02:15"
    [stop] = plant(tmp_path, "2026-10-25", BERLIN, downtime=downtime).downtime
    assert (stop.start, stop.end) == (165, 195)


def prices(folder, name, file, **settings):
    return drafted(folder, file, (FAULTS / name / file).read_bytes(), **settings)


def test_a_price_for_an_hour_that_the_clocks_skip_is_named(tmp_path):
    with pytest.raises(BadInput, match=r"row 4.*2026-03-29 02:00 does not exist.*clocks change"):
        prices(tmp_path, "spring-gap-filled", "prices.csv", start="2026-03-29")


def test_a_repeated_hour_in_the_wrong_zone_is_named(tmp_path):
    with pytest.raises(BadInput, match=r"row 3.*2026-10-25 02:00 is a duplicate.*`zone`"):
        plant(tmp_path, MONDAY, tariff="start,price\n2026-10-25 02:00,1\n2026-10-25 02:00,2")


def test_the_zone_of_prices_is_found_from_all_their_rows(tmp_path):
    tariff = prices(tmp_path, "quarter-hour-clock-change", "preise.csv").table("tariff")
    assert set(tariff.start.diff().dropna()) == {15}
    assert tariff.price.tolist() == pytest.approx([0.0505] * 28_609)


def test_an_hourly_price_in_a_grid_of_quarter_hours_holds_for_its_hour(tmp_path):
    data = prices(tmp_path, "hourly-price-in-quarter-grid", "preise.csv", start="2026-06-15")
    assert data.table("tariff").price.tolist() == pytest.approx([0.0505] * 24)
    assert "75% of the prices were blank" in told(data)


def test_other_blank_prices_stay_unknown(tmp_path):
    read = plant(tmp_path, MONDAY, tariff="start,price\n0,1\n15,\n60,\n120,")
    assert [row.price for row in read.tariff] == [1, None, None, None]
    assert "75% of the prices are blank" in told(read)
