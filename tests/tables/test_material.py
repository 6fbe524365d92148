"""The tables of material, and the files beside a plan."""

import pytest

from shopwright import BadInput, read, solve
from shopwright.tables import write_model, write_plan
from shopwright.tables.formats.csv_files import read_rows
from tests.apps.cli.commands import write_tables
from tests.model.material.plants import bikes, lot

PLAIN = {
    "orders": "order,product,quantity\nA,bike,10\nB,trike,1",
    "routings": "product,machine,minutes_each\nbike,bench,1\ntrike,bench,1\nwheel,lacer,1",
}
BOM = "product,component,quantity_each\nbike,wheel,2\nwheel,spoke,30\ntrike,axle,1"


@pytest.mark.parametrize(
    ("taker", "progress"), [("closed", ""), ("A", "A,1,10,"), ("A", "A,1,2,bench")]
)
def test_a_receipt_that_its_order_has_taken_is_not_there_for_another(tmp_path, taker, progress):
    tables = PLAIN | {
        "bom": "product,component,quantity_each\nbike,axle,1\ntrike,axle,1",
        "receipts": f"item,time,quantity,for_order\naxle,-5000,10,{taker}\naxle,9000,11,",
        "progress": f"order,step,done,machine\n{progress}",
    }
    plant = read(write_tables(tmp_path, tables))
    assert [lot.start >= 9000 for lot in solve(plant, method="edd").plan if lot.order == "B"] == [1]
    assert f"count as taken: axle for {taker}" in " ".join(note.text for note in plant.notes)


def test_progress_on_a_proposal_that_has_left_the_book_stops_no_run(tmp_path):
    tables = PLAIN | {"bom": BOM, "progress": "order,step,done\nwheel@closed,1,14\nA,1,2"}
    plant = read(write_tables(tmp_path, tables))
    assert [row.order for row in plant.progress] == ["A"]
    assert "left out: wheel@closed." in " ".join(note.text for note in plant.notes)


def test_a_stored_model_reads_back_with_its_proposals_and_blocked_orders(tmp_path):
    tables = PLAIN | {"bom": BOM, "stock": "item,quantity\naxle,0\nwheel,-2"}
    plant = read(write_tables(tmp_path / "tables", tables))
    assert [order.order for order in plant.orders] == ["A", "B", "wheel@A"]
    warnings = " ".join(note.text for note in plant.notes)
    assert all(text in warnings for text in ("plan: B.", "there: spoke.", "zero: wheel."))
    write_model(plant, tmp_path / "model")
    assert (read(tmp_path / "model"), read(tmp_path / "model").blocked) == (plant, plant.blocked)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("bom", "part,child\nbike,wheel"),
        ("stock", "item,where\nwheel,shelf 4"),
        ("stock", "item,quantity\nwheel,a few"),
        ("items", "item,colour\nwheel,red\nwheel,blue"),
    ],
)
def test_a_users_own_file_is_left_alone_with_a_warning(name, text, tmp_path):
    plant = read(write_tables(tmp_path / "own", PLAIN | {name: text}))
    assert plant == read(write_tables(tmp_path / "plain", PLAIN))
    assert any(name in n.text and "left alone" in n.text and n.warning for n in plant.notes)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("stock", "item,quantity\nwheel,a few", "stock.csv, row 2"),
        ("items", "item,lead_days\nspoke,-1", "items.csv, row 2, column lead_days"),
        ("items", "item\nspoke\nspoke", "duplicate"),
        ("bom", BOM + "\nspoke,bike,1", "wheel needs spoke needs bike needs wheel"),
        ("bom", BOM + "\n,bell,1", "bom.csv, row 5, column product"),
    ],
)
def test_a_bad_row_is_named(name, text, words, tmp_path):
    with pytest.raises(BadInput, match=words):
        read(write_tables(tmp_path, PLAIN | {"bom": BOM, name: text}))


def test_the_files_beside_a_plan_spare_the_users_own_and_go_with_the_bom(tmp_path):
    own, plan = (
        tmp_path / "purchases.csv",
        (lot("wheel@A", "wheel", 20, 0), lot("A", "bike", 10, 20)),
    )
    own.write_text("supplier,amount\n")
    write_plan(plan, bikes(), tmp_path / "plan.csv")
    assert [list(row.values()) for row in read_rows(tmp_path / "plan.purchases.csv")] == [
        ["spoke", "600", "0", "0", "wheel@A"]
    ]
    assert [list(row.values()) for row in read_rows(tmp_path / "proposals.csv")] == [
        ["wheel@A", "wheel", "20", "0", "20", "A"]
    ]
    write_plan(plan[1:], bikes(bom=()), tmp_path / "plan.csv")
    assert {path.name for path in tmp_path.iterdir()} == {"plan.csv", "purchases.csv"}
    assert own.read_text() == "supplier,amount\n"
