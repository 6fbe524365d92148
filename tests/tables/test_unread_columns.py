"""Every column that is not read is listed, and none of the user's own stops a run."""

import pytest

from shopwright import read
from shopwright.model import BadInput
from shopwright.tables.mapping.limit_columns import LIMITS
from shopwright.tables.schema import TABLES
from tests.tables.folders import MONDAY, plant

ROWS = {
    "orders": ("order,product,quantity", "o1,A,10"),
    "routings": ("product,machine,minutes_each", "A,M,1"),
    "machines": ("machine", "M"),
    "runs": ("machine,product,start,end,good", "M,A,-60,0,5"),
}


def notes(folder, table, header, cell="4", **files):
    names, cells = ROWS[table]
    files[table] = f"{names},{header}\n{cells},{cell}"
    return plant(folder, start=MONDAY, **files).notes


@pytest.mark.parametrize(
    ("table", "header"),
    [
        *(("orders", h) for h in ("Height", "Weight (kg)", "Released", "Receiver", "Headline")),
        *(("routings", h) for h in ("Model", "Value (EUR)", "Operations", "Stop", "Families")),
        *(("runs", h) for h in ("Operator", "Shares", "Border", "Kinds")),
        ("machines", "Country"),
    ],
)
def test_a_column_of_the_users_own_is_listed(tmp_path, table, header):
    listing = notes(tmp_path, table, header)[-1]
    assert listing.text == f"{table}.csv: these columns are not read: {header!r}."
    assert not listing.warning


@pytest.mark.parametrize("header", ["dedline", "deadlline", "wieght", "Due date", "release (h)"])
def test_a_plain_slip_for_a_column_of_ours_stops_the_run(tmp_path, header):
    with pytest.raises(BadInput, match="is not a column of orders"):
        notes(tmp_path, "orders", header)


@pytest.mark.parametrize(
    ("table", "header", "cell", "what"),
    [
        ("routings", "MaxBatchQty", "400", "the size of a batch or load"),
        ("machines", "Capacity (l)", "1200", "the size of a batch or load"),
        ("routings", "Yield %", "95%", "a yield"),
        ("machines", "OEE", "0.8", "an efficiency"),
        ("routings", "Effective to", "2026-05-01", "a period of validity"),
        ("routings", "Work Order", "W1", "the order to which a row belongs"),
        ("routings", "Transfer batch", "20", "a transfer batch"),
        ("routings", "Setup", "30", "a setup time"),
        ("orders", "Priority", "high", "a priority"),
        ("orders", "Parent WO", "W1", "the order that needs this one"),
        ("routings", "Subcontract days", "5", "time at a subcontractor"),
    ],
)
def test_a_column_that_looks_like_a_limit_gets_a_warning(tmp_path, table, header, cell, what):
    warning, _ = notes(tmp_path, table, header, cell)
    assert warning.warning and f"{header!r} looks like {what}" in warning.text


@pytest.mark.parametrize(
    ("table", "header", "cell"),
    [("routings", "Batch", "B-17"), ("routings", "Yield", ""), ("runs", "Capacity", "5")],
)
def test_but_not_if_it_cannot_be_one(tmp_path, table, header, cell):
    assert [note.warning for note in notes(tmp_path, table, header, cell)] == [False]


def test_every_warning_names_a_column_that_exists():
    for limit in LIMITS:
        table, column = limit.home
        assert column in [each.name for each in TABLES[table].columns]
        assert f"`{column}` in {table}" in limit.advice


def test_columns_that_a_select_leaves_out(tmp_path):
    rates = "product,machine,rate,Yield,Remark\nB,M,1,0.9,new"
    select = "SELECT product, machine, rate::DOUBLE * 2 AS minutes_each FROM r"
    sources = f"routings: {{inputs: {{r: {{files: rates.csv}}}}, select: '{select}'}}"
    limit, listing = plant(tmp_path, rates=rates, sources=sources).notes
    assert limit.warning and "'Yield' looks like a yield" in limit.text
    assert listing.text.endswith("are not read: 'Yield', 'Remark'.")


def test_open_pieces_that_are_mapped_as_the_quantity(tmp_path):
    book, sources = (
        "order,product,Open Qty\no2,A,9",
        "{files: book.csv, columns: {quantity: Open Qty}}",
    )
    [note] = notes(tmp_path, "runs", "order", "o2", book=book, sources=f"orders: {sources}")
    assert note.warning and "map it to `open_quantity`" in note.text


def test_ignored_and_shadowed_columns_are_listed_without_a_warning(tmp_path):
    rates = "Item,machine,minutes_each,kw,Batch,State\nB,M,1,7,400,ok"
    sources = """routings:
      {files: rates.csv, columns: {product: Item}, constants: {kw: 2}, ignore: Batch,
       where: {State: ok}}"""
    limit, listing = plant(tmp_path, rates=rates, sources=sources).notes
    assert "'Batch' looks like" in limit.text and not limit.warning
    assert listing.text == "rates.csv: these columns are not read: 'kw', 'Batch'."


def test_a_column_that_another_source_reads_is_not_unread(tmp_path):
    (tmp_path / "orders.csv").write_text("order,product,quantity\no1,A,10")
    (tmp_path / "rates.csv").write_text("product,machine,minutes_each,Start date\nA,M,1,60")
    (tmp_path / "sources.yaml").write_text(
        "routings: {files: rates.csv}\n"
        "downtime: {files: rates.csv, columns: {end: Start date}, constants: {start: 0}}"
    )
    assert "Start date" not in str(read(tmp_path).notes)
