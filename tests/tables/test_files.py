"""Files as people save them give the clean file's result, or a message."""

from datetime import date, datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest

from shopwright.model import BadInput, Order, Shift, limits
from tests.tables.folders import MONDAY, ORDERS, ROUTINGS, counts, ingested, plant, read_back, write

CLEAN = "order,product,quantity,weight\nÖl-1,A,1200,1.5\n007,A,5,2\n"
EXPECTED = (Order("Öl-1", "A", 1200, weight=1.5), Order("007", "A", 5, weight=2))
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "decomposed": CLEAN.replace("Ö", "O\u0308"),
    "german": "Order;Product;Quantity;Weight\nÖl-1;A;1.200;1,5\n007;A;5;2",
    "announced": "sep=|\n" + CLEAN.replace(",", "|"),
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "titles and totals": f"Open orders, week 2\n\n{CLEAN},,,\nTotal,,1205,3.5\n",
    "header again": CLEAN.replace("007", "order,product,quantity,weight\n007"),
    "spaces": " WEIGHT , order,note,Product, quan_tity\n1.5, Öl-1 ,x,A,1 200\n2,007,,A,5.0",
}


@pytest.mark.parametrize("content", SAVED.values(), ids=list(SAVED))
def test_a_saved_file_reads_as_the_clean_one(tmp_path, content):
    assert plant(tmp_path, orders=content).orders == EXPECTED


def test_a_total_counts_as_filtered(tmp_path):
    data = ingested(tmp_path, orders=SAVED["titles and totals"])
    assert counts(data) == {"orders.csv": (3, 2, 1, 0)}


def test_an_order_may_be_called_total_or_na(tmp_path):
    orders = plant(tmp_path, orders=ORDERS + "\nNA,A,1\nTotal,A,12").orders
    assert [order.order for order in orders] == ["o1", "NA", "Total"]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"orders": "Title\n\n" + ORDERS + "\no2,A,many"}, "row 5, column quantity: 'many' is not"),
        ({"orders": "order,product,quantity,min_lot\no2,A,3,1.5"}, "not a whole number"),
        ({"orders": ORDERS + "\no2,,1"}, "row 3, column product: the cell is empty"),
        ({"orders": ORDERS + "\no2,A,-1"}, "orders.csv, row 3, column quantity: -1"),
        ({"orders": ORDERS + "\no1,A,1"}, "row 3.*orders.csv, row 2 has the same"),
        ({"orders": ORDERS + '\n"o2,A,1\no3,A,1'}, "row 3: a quote is not closed"),
        ({"orders": "order,product\no1,A"}, "no column 'quantity'"),
        ({"orders": "order,product,quantity,dedline\no1,A,1,5"}, "Did you mean 'deadline'"),
        ({"orders": "order,product,quantity,Due date\no1,A,1,5"}, "Did you mean 'due'"),
        ({"orders": "order,product,quantity,Order\no1,A,1,5"}, "'Order' twice"),
        ({"orders": ""}, "orders.csv is empty"),
        ({"routings": ROUTINGS + "\nA,N,1,5"}, "row 3: it has more cells than the header"),
        ({"routings": ROUTINGS + "\nA,N,inf"}, "'inf' is not a number"),
        ({"routings": ROUTINGS + "\nA,N,4@0.25 6"}, "not a distribution"),
        ({"routings": ROUTINGS + "\nA,N,4@0.25 6@0.5"}, "row 3.*add up to 1"),
        ({"routings": ROUTINGS + "\nA,N,1:30"}, "hours or with minutes"),
        ({"routings": "product;machine;minutes_each\nA;M;1.250"}, "'1.250' is ambiguous"),
        ({"changeover": "from,to,minutes"}, "Did you mean 'changeovers'"),
        ({"downtime": "start,end\n2026-01-05,2026-01-06"}, "no start date"),
    ],
)
def test_a_fault_names_its_place(tmp_path, files, message):
    with pytest.raises(BadInput, match=message):
        plant(tmp_path, **files)


def test_a_source_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 2)
    with pytest.raises(BadInput, match="over the limit of 2 rows"):
        plant(tmp_path, orders=CLEAN)


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [("1:30", 90), ("0:01:30", 1.5), ("90 s", 1.5), ("1h30m", 90), ("1,5 h", 90), ("1,250", 1.25)],
)
def test_durations(tmp_path, cell, minutes):
    routings = f"product;machine;minutes_each;minutes_fixed\nA;M;1;{cell}"
    assert plant(tmp_path, routings=routings).routings[0].minutes_fixed == minutes


def test_the_decimal_mark_can_be_stated(tmp_path):
    routings = "product;machine;minutes_each\nA;M;1.250"
    assert plant(tmp_path, routings=routings, plan='decimal: ","').routings[0].minutes_each == 1250


@pytest.mark.parametrize(
    ("separator", "cell", "weight", "quantity"),
    [
        (";", "12,125", "2,5", 12.125),
        (";", "12,125", "2.5", 12125),
        (";", "12.125", "1", 12125),
        (";", "12,125", "1", None),
        ("\t", "12.125", "1", None),
        ("\t", "12.125", "2.5", 12.125),
        ("\t", "12,125", "1", 12125),
        (",", "12.125", "1", None),
    ],
)
def test_a_quantity_with_the_files_decimal_mark_is_never_taken_for_thousands_unproved(
    tmp_path, separator, cell, weight, quantity
):
    orders = f"order|product|quantity|weight\no1|A|{cell}|{weight}".replace("|", separator)
    if quantity is None:
        with pytest.raises(BadInput, match=f"column quantity: '{cell}' is ambiguous"):
            plant(tmp_path, orders=orders)
    else:
        assert plant(tmp_path, orders=orders).orders[0].quantity == quantity


def test_a_distribution_keeps_its_outcomes(tmp_path):
    [routing] = plant(tmp_path, routings=ROUTINGS[:-1] + "4@0.25 6@0.75").routings
    assert routing.minutes_each == 5.5
    assert routing.minutes_each.outcomes == ((4, 0.25), (6, 0.75))


def dated(tmp_path, cell, **files):
    orders = f'order,product,quantity,release,due\no1,A,1,"{cell}","{cell}"'
    [order] = plant(tmp_path, MONDAY, "Europe/Berlin", orders=orders, **files).orders
    return order.release, order.due


@pytest.mark.parametrize(
    "cell", ["2026-01-15", "15.01.2026", "15/1/26", "01/15/2026", "15-Jan-2026", "Jan 15, 2026"]
)
def test_a_date_alone_is_the_days_end_only_for_due(tmp_path, cell):
    assert dated(tmp_path, cell) == (10 * 1440, 11 * 1440)


@pytest.mark.parametrize(
    "cell",
    ["2026-01-05T14:30", "2026/01/05 14:30:00.000", "5 Jan 2026 2:30 PM", "2026-01-05 13:30Z", 870],
)
def test_times(tmp_path, cell):
    assert dated(tmp_path, cell) == (870, 870)


@pytest.mark.parametrize(
    ("cell", "message"),
    [("06/01/2026", "dd/mm or mm/dd"), (46030, "Excel date"), ("31.02.2026", "not a date")],
)
def test_a_doubtful_time_is_named(tmp_path, cell, message):
    with pytest.raises(BadInput, match=message):
        dated(tmp_path, cell)


def test_the_order_of_day_and_month_can_be_stated(tmp_path):
    assert dated(tmp_path, "01/06/2026", plan="dates: mdy") == (1440, 2880)


def test_one_clear_date_settles_the_others(tmp_path):
    downtime = "start,end\n06/01/2026,13/01/2026"
    assert plant(tmp_path, MONDAY, downtime=downtime).downtime[0].start == 1440


def test_shifts(tmp_path):
    shifts = "calendar,days,start,end\nc,Fri-Mon,10 pm,06:00\nc,Tue+Thursday,0:00,24:00"
    assert plant(tmp_path, MONDAY, shifts=shifts).shifts == (
        Shift("c", (4, 5, 6, 0), 1320, 360),
        Shift("c", (1, 3), 0, 1440),
    )


def workbook(path, **grids):
    book = openpyxl.Workbook()
    for title, rows in grids.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def test_a_workbook_has_a_sheet_a_table(tmp_path):
    book = workbook(
        tmp_path / "plant.xlsx",
        Orders=[["order", "product", "quantity", "due"], ["007", 7.0, 3, datetime(2026, 1, 5)]],
        Routings=[["product", "machine", "minutes_each"], [7, "M", time(0, 1, 30)], [None, "N", 2]],
        Shifts=[["calendar", "days", "start", "end"], ["c", "Mon", time(6), timedelta(days=1)]],
    )
    book["Routings"].merge_cells("A2:A3")
    book.save(tmp_path / "plant.xlsx")
    (tmp_path / "~$plant.xlsx").write_text("lock")
    read = read_back(tmp_path / "plant.xlsx", start=MONDAY)
    assert read.orders == (Order("007", "7", 3, due=1440),)
    assert [(row.product, row.minutes_each) for row in read.routings] == [("7", 1.5), ("7", 2)]
    assert read.shifts == (Shift("c", (0,), 360, 1440),)
    assert read_back(tmp_path, start=MONDAY) == read


@pytest.mark.parametrize(("cell", "message"), [("#REF!", "#REF!"), ("=1+2", "formula")])
def test_a_cell_without_a_value_is_not_blank(tmp_path, cell, message):
    rows = [["order", "product", "quantity", "deadline"], ["o1", "A", 3, cell]]
    workbook(write(tmp_path, routings=ROUTINGS) / "orders.xlsx", list=rows)
    with pytest.raises(BadInput, match=f"row 2, column deadline.*{message}"):
        read_back(tmp_path)


def test_parquet(tmp_path):
    orders = {"order": [1], "product": ["A"], "quantity": [2.0], "due": [date(2026, 1, 6)]}
    pd.DataFrame(orders).to_parquet(write(tmp_path, routings=ROUTINGS) / "orders.parquet")
    assert read_back(tmp_path, start=MONDAY).orders == (Order("1", "A", 2, due=2880),)


@pytest.mark.parametrize("name", ["orders.xlsx", "orders.parquet", "power.parquet"])
def test_a_broken_file_is_named(tmp_path, name):
    (tmp_path / name).write_bytes(b"PK\x03\x04 half written")
    with pytest.raises(BadInput, match=f"{name} cannot be read"):
        read_back(tmp_path)
