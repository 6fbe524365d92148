"""Names are read as they were typed, and written so that a spreadsheet shows them so."""

import csv
from pathlib import Path

import pandas as pd
import pytest

import shopwright
from shopwright.tables import read_plan, write_model, write_plan
from shopwright.tables.formats.csv_files import read_frame, read_rows, write_csv, write_frame
from tests.tables.folders import ingested, read_back

FAULTS = Path(__file__).parents[1] / "faults"


def products(folder, names, encoding, **files):
    rows = "".join(f"{n},{name},5\n" for n, name in enumerate(names))
    book = f"order,product,quantity\n{rows}".encode(encoding)
    files = {"sources": "orders: {files: book.csv}"} | files
    return ingested(folder, book=book, **files).table("orders")["product"].tolist()


@pytest.mark.parametrize(
    ("folder", "names", "encoding"),
    [
        ("polish-windows-text", ["Łożysko", "Koło zębate"], "Windows-1250"),
        ("japanese-windows-text", ["歯車", "軸受"], "cp932"),
    ],
)
def test_a_windows_code_page_is_found_and_named(folder, names, encoding):
    read = shopwright.read(FAULTS / folder)
    assert [order.product for order in read.orders] == names
    assert any(f"orders.csv is read as {encoding}. If {names[0]!r}" in n.text for n in read.notes)


@pytest.mark.parametrize(
    "name",
    [
        "Pièce",
        "PIÈCE",
        "Boîtier",
        "Arrêt",
        "Größe 5 °C",
        "Ø 12",
        "Hylsa å",
        "Qté",
        "£5",
        "à",
        "ø 12",
        "Amapà",
    ],
)
def test_a_few_western_letters_are_not_taken_for_another_alphabet(tmp_path, name):
    assert products(tmp_path, [name], "cp1252") == [name]


def test_a_letter_far_down_a_file_is_seen(tmp_path):
    names = ["x" * 100] * 2500 + ["Подшипник"]
    assert products(tmp_path, names, "cp1251") == names


@pytest.mark.parametrize("saved", ["cp1254", "utf-8-sig", "utf-16"])
def test_a_stated_encoding_yields_only_to_a_byte_order_mark(tmp_path, saved):
    sources = "orders: {files: book.csv, encoding: cp1254}"
    assert products(tmp_path, ["Şaft"], saved, sources=sources) == ["Şaft"]


def is_live(cell):
    return cell.startswith(tuple("=+-@"))


def test_no_name_is_a_formula_in_a_plan_or_a_model_and_both_read_back(tmp_path):
    read = shopwright.read(FAULTS / "csv-formulas")
    assert {"=1+1", "'=x", "'quoted"} <= {order.order for order in read.orders}
    plan = shopwright.solve(read, method="edd").plan
    write_plan(plan, read, tmp_path / "plan.csv")
    write_model(read, tmp_path / "tables")
    for path in tmp_path.glob("**/*.csv"):
        rows = csv.reader(path.read_text("utf-8-sig").splitlines())
        assert not any(is_live(cell) for row in rows for cell in row)
    assert read_plan(tmp_path / "plan.csv", read) == plan
    again = read_back(tmp_path / "tables")
    assert (again.orders, again.routings) == (read.orders, read.routings)

    saved_without_mark = (tmp_path / "plan.csv").read_text("utf-8-sig")
    (tmp_path / "plan.csv").write_text(saved_without_mark)
    assert shopwright.check(read, read_plan(tmp_path / "plan.csv", read)).ok


@pytest.mark.parametrize(
    ("cell", "written"),
    [
        ("nut", "nut"),
        ("-1.5", "-1.5"),
        ("Öl", "\ufeffÖl"),
        ("-2+3", "\ufeff'-2+3"),
        ("'=x", "\ufeff''=x"),
    ],
)
def test_a_file_has_a_mark_only_where_it_needs_one(tmp_path, cell, written):
    rows, frame = tmp_path / "rows.csv", tmp_path / "frame.csv"
    write_csv(rows, ["name"], [[cell]])
    write_frame(frame, pd.DataFrame({"name": [cell]}))
    assert rows.read_text("utf-8") == frame.read_text("utf-8")
    assert rows.read_text("utf-8").replace("name\n", "").strip() == written
    assert read_rows(rows) == read_frame(frame, ["name"]).to_dict("records") == [{"name": cell}]


def test_a_file_of_an_earlier_release_keeps_its_apostrophes(tmp_path):
    (tmp_path / "old.csv").write_text("name\n'=x\n=y\n")
    assert read_rows(tmp_path / "old.csv") == [{"name": "'=x"}, {"name": "=y"}]
