"""Made-up exports in the shapes of other systems. Each is read right, or a CHECK names the cause.

The hours are worked out by hand from the files in `exports/` and `tests/faults/`.
"""

from pathlib import Path

import pytest

import shopwright
from shopwright.apps.cli.init_from import draft_plant
from shopwright.intake.onboarding.exports import raw_files, read_exports
from shopwright.intake.onboarding.guess import grade
from shopwright.intake.onboarding.guesser import guess_tables
from shopwright.model.totals import totals
from tests.intake.onboarding.test_guessing import ORDERS, RATES, drafted

HERE = Path(__file__).parent


def plant_from(name, tmp_path):
    own = HERE / "exports" / name
    draft_plant(tmp_path / "plant", [own if own.exists() else HERE.parents[1] / "faults" / name])
    return tmp_path / "plant"


def guesses_for(plant):
    return {g.table: g for g in guess_tables(read_exports(plant, raw_files(plant))[0])}


@pytest.mark.parametrize(
    ("name", "orders", "operations", "hours"),
    [
        ("brazilian", 3, 5, {"Torno": 18, "Fresa": 6}),
        ("business-central", 2, 4, {"100": 14, "200": 2.8}),
        ("chinese", 2, 3, {"冲压": 230 / 60, "焊接": 315 / 60}),
        ("italian", 2, 4, {"TORNIO": 11.5, "FRESA": 245 / 60, "SEGA": 25 / 60}),
        ("netsuite", 3, 5, {"Cutting": 1425 / 60, "Packing": 310 / 60}),
        ("polish", 2, 3, {"Piła": 110 / 60, "Tokarka": 1155 / 60}),
        ("swedish", 2, 3, {"SVARV": 2.5, "FRÄS": 16}),
        ("dutch", 2, 4, {"Zaag": 200 / 60, "Draaibank": 12.5}),
        ("epicor", 3, 4, {"SHR": 5.5, "BRK": 17, "WLD": 4}),
        ("erpnext", 2, 3, {"Punch Press": 2, "Press Brake": 5}),
        ("french", 2, 4, {"Tour 1": 6, "Rectifieuse": 2, "Perceuse": 1}),
        ("frepple", 2, 3, {"saw": 4, "sander": 2.25}),
        ("german", 2, 3, {"Stanze": 4, "Presse": 3}),
        ("hours-by-machine", 3, 7, {"Saw": 3.5, "Lathe": 7, "Mill": 8}),
        (
            "jobboss",
            3,
            5,
            {"SAW": 5.25, "VMC": 20, "LATHE": 31.5},
        ),  # With the C that it asks about.
        ("odoo", 2, 6, {"Saw Station": 6, "Drill Station": 3, "Assembly Line": 15}),
        ("no-quantities", 2, 4, {"M1": 65 / 60, "M2": 45 / 60, "M3": 20 / 60}),
        ("operations-and-log", 2, 3, {"saw": 2, "mill": 8}),
        ("remaining-hours", 2, 3, {"SAW": 0.5, "MILL": 11}),
        ("sales-and-work-orders", 2, 2, {"saw": 2}),
        ("sap-operations", 2, 3, {"CNC1": 5, "ASM1": 7}),
        ("sap", 2, 5, {"DREH01": 19, "SCHL02": 6.5, "HAER01": 2}),
        ("lot-hours-and-needed-on", 3, 3, {"P1": 31.5}),
        ("op-is-order-not-step", 1, 2, {"Laser A": 50 / 60, "Plegadora B": 100 / 60}),
        ("open-operations-list", 2, 4, {"C1": 5, "C2": 1.5, "C3": 0.5}),
    ],
)
def test_the_open_work_is_read_right(tmp_path, capsys, name, orders, operations, hours):
    found = totals(shopwright.read(plant_from(name, tmp_path)))
    assert (found.orders, found.operations) == (orders, operations)
    assert found.hours == pytest.approx(hours)
    said = " ".join(capsys.readouterr().out.split())
    assert f"{operations} operations" in said and f"all {sum(hours.values()):.1f}" in said


@pytest.mark.parametrize(
    ("name", "table", "graded", "cause"),
    [
        ("no-step-column", "routings", "unsure", "one after another"),
        ("two-resources-one-operation", "routings", "unsure", "press, crew"),
        ("closed-buckets-as-shifts", "shifts", "unsure", "breaks or holidays, as 'value'"),
        ("seconds-as-minutes", "routings", "unsure", "28,333 hours"),
        ("versions", "orders", "likely", "units such as 'TH'"),
        ("versions", "routings", "unsure", "'Routing Version' is not used. A product has several"),
        ("versions", "routings", "unsure", "'Active' is not used. It may mark rows"),
        ("dynamics", "routings", "likely", "'Process quantity' is not used. If so many pieces"),
        ("jobboss", "routings", "likely", "'Status' is C, O are planned as open"),
    ],
)
def test_what_the_files_leave_open_is_not_sure(tmp_path, name, table, graded, cause):
    plant = plant_from(name, tmp_path)
    assert grade(guesses_for(plant)[table].confidence) == graded
    lines = (plant / "params/sources.yaml").read_text().splitlines()
    assert any("# CHECK" in line and cause in line for line in lines)


@pytest.mark.parametrize(
    ("name", "due"),
    [
        ("lot-hours-and-needed-on", "Needed on"),
        ("erpnext", "Expected Delivery Date"),
        ("epicor", "ReqDueDate"),
        ("open-operations-list", "Due date"),
    ],
)
def test_the_dates_of_an_old_schedule_are_neither_due_nor_release(tmp_path, name, due):
    orders = guesses_for(plant_from(name, tmp_path))["orders"]
    assert orders.header("due") == due and "release" not in orders.columns


def test_weekdays_may_each_have_a_column(tmp_path):
    week = "Calendar,Mon,Tue,Wed,Thu,Fri,Sat,Sun,From,To\nShop,1,1,0,1,1,1,0,06:00,14:00"
    drafted(tmp_path, {"a.csv": ORDERS, "b.csv": RATES, "shifts.csv": week})
    assert [shift.days for shift in shopwright.read(tmp_path).shifts] == [(0, 1, 3, 4, 5)]


def log(header, rows):
    times = (f"2026-03-02 {hour:02}:00,2026-03-02 {hour + 1:02}:00" for hour in range(23))
    return "\n".join([f"{header},Start,End", *map(",".join, zip(rows, times, strict=False))])


def test_machines_that_each_make_the_whole_order_are_steps(tmp_path):
    rows = [f"W{order},gear,{machine},60" for order in (1, 2, 3) for machine in ("saw", "mill")]
    files = {
        "o.csv": "Order,Item,Qty\nA1,gear,120",
        "log.csv": log("Order,Item,Machine,Good", rows),
    }
    drafted(tmp_path, files)
    assert totals(shopwright.read(tmp_path)).hours == pytest.approx({"saw": 2, "mill": 2})


@pytest.mark.parametrize(
    ("made", "table", "cause"),
    [(range(60, 660, 60), "runs", "running total"), ([3600] * 10, "master", "unit may be wrong")],
)
def test_a_log_is_held_against_itself_and_the_rates(tmp_path, made, table, cause):
    rows = log("Item,Machine,Good", [f"gear,saw,{pieces}" for pieces in made])
    guess = drafted(tmp_path, {"b.csv": RATES, "log.csv": rows})[table]
    assert grade(guess.confidence) == "unsure" and cause in " ".join(guess.questions)


@pytest.mark.parametrize(
    ("header", "first", "second", "cause"),
    [
        ("Sequence,Machine", "1,Lathe 1", "2,Lathe 2", "ranks alternatives"),
        ("Step,Operation name,Machine", "10,Cut,WC-1", "10,Paint,WC-7", "differ in 'Operation"),
        ("Step,Machine", "10,Press", "10,Fitter", "needed together"),
        ("Step,Machine", "10,Lathe 1", "10,Lathe 2", ""),
        ("Step,Machine", "10,Saw", "20,Lathe", ""),
    ],
)
def test_steps_and_alternatives_are_told_apart_or_asked_about(
    tmp_path, header, first, second, cause
):
    rates = f"Item,{header},Min per piece\ngear,{first},3\ngear,{second},4"
    guess = drafted(tmp_path, {"rates.csv": rates})["routings"]
    assert cause in " ".join(guess.questions)
    assert (grade(guess.confidence) == "sure") == (not cause)


def test_a_book_of_things_that_nothing_makes_is_unsure(tmp_path):
    bought = "PO,Item,Qty\nP1,bar,10\nP2,paint,5"
    guess = drafted(tmp_path, {"a.csv": bought, "b.csv": RATES})["orders"]
    assert grade(guess.confidence) == "unsure" and "purchases" in guess.questions[0]


def test_shifts_reach_the_machines_of_orders_own_operations(tmp_path):
    files = {path.name: path.read_text() for path in (HERE / "exports/jobboss").iterdir()}
    drafted(tmp_path, files | {"shifts.csv": "Shift,From,To\nDay,06:00,14:00"})
    calendars = {m.machine: m.calendar for m in shopwright.read(tmp_path).machines}
    assert calendars == dict.fromkeys(("SAW", "VMC", "LATHE"), "plant")


def test_a_time_past_midnight_and_setups_under_a_name_of_their_own_are_mapped(tmp_path):
    late = guesses_for(plant_from("time-past-24h", tmp_path / "a"))["runs"]
    assert late.columns["end"].value == {"column": "Date", "time": "End Time"}
    setups = guesses_for(plant_from("setup-rows-dropped", tmp_path / "b"))["runs"]
    assert {"kind", "operation"} <= setups.columns.keys() and "where" not in setups.source


def test_a_column_of_ones_and_zeros_is_no_count_of_pieces(tmp_path):
    book = "Order,Item,Qty,Complete\nA1,gear,10,1\nA2,pin,20,0"
    drafted(tmp_path, {"book.csv": book, "rates.csv": RATES})
    assert [(o.order, o.done) for o in shopwright.read(tmp_path).orders] == [("A2", 0)]


@pytest.mark.parametrize(
    ("header", "cells"), [("Cancelled", ("Y", "N")), ("Xyz", ("Finished", "Released"))]
)
def test_any_column_may_close_an_order(tmp_path, header, cells):
    book = f"Order,Item,Qty,Status,{header}\nA1,gear,10,Open,{cells[0]}\nA2,pin,20,Open,{cells[1]}"
    drafted(tmp_path, {"book.csv": book, "rates.csv": RATES})
    assert [order.order for order in shopwright.read(tmp_path).orders] == ["A2"]


@pytest.mark.parametrize("header", ["Drawing complete", "Confirmed"])
def test_another_tick_closes_none_and_is_questioned(tmp_path, header):
    book = f"Order,Item,Qty,{header}\nA1,gear,10,Y\nA2,pin,20,N"
    guess = drafted(tmp_path, {"book.csv": book, "rates.csv": RATES})["orders"]
    assert len(shopwright.read(tmp_path).orders) == 2 and "marks some" in guess.questions[0]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (("4", "0"), "may be `done` or `open_quantity`"),
        (("Y", "N"), "marks some"),
        (("40", "7"), ""),
    ],
)
def test_a_column_with_an_unknown_header_is_questioned_by_its_cells(tmp_path, cells, cause):
    book = f"Order,Item,Qty,Xyz\nA1,gear,10,{cells[0]}\nA2,pin,20,{cells[1]}"
    guess = drafted(tmp_path, {"book.csv": book, "rates.csv": RATES})["orders"]
    assert cause in " ".join(guess.questions) and bool(guess.questions) == bool(cause)


def test_a_limit_that_a_draft_ignores_is_named_in_the_draft(tmp_path):
    rates = "Item,Machine,Min per piece,Shelf life\ngear,saw,2,3"
    guess = drafted(tmp_path, {"rates.csv": rates})["routings"]
    assert "`max_wait_minutes`" in " ".join(guess.questions)


def test_pieces_for_each_machine_hour_are_a_rate(tmp_path):
    rates = "Item,Machine,Pieces per Mch Hr\ngear,saw,120\npin,saw,30\ncam,saw,60"
    drafted(tmp_path, {"a.csv": ORDERS, "rates.csv": rates})
    assert [row.minutes_each for row in shopwright.read(tmp_path).routings] == [0.5, 2, 1]


def test_the_log_is_not_taken_off_an_open_quantity_again(tmp_path):
    made = log("Order,Item,Machine,Good", ["A1,gear,saw,700", "A2,gear,saw,700"])
    book = "Order,Item,Open Qty\nA1,gear,1000\nA2,gear,500"
    drafted(tmp_path, {"book.csv": book, "log.csv": made})
    assert totals(shopwright.read(tmp_path)).pieces == 1500
