from dataclasses import replace
from datetime import datetime

from openpyxl import load_workbook

from shopwright.report import write_workbook
from tests.report.sample import named_so, result_of


def book_of(result, folder):
    write_workbook(folder / "plan.xlsx", result)
    return load_workbook(folder / "plan.xlsx")


def records(sheet):
    header, *rows = sheet.iter_rows(min_row=3, values_only=True)
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_a_machine_has_its_lots_in_order_and_in_local_time(tmp_path):
    book = book_of(result_of(), tmp_path)
    assert book.sheetnames == ["Plan", "Orders", "M2", "M10", "spare"]
    assert [(r["Order"], r["Changeover from"], r["End"]) for r in records(book["M2"])] == [
        ("o1", None, datetime(2026, 1, 5, 11, 45)),
        ("o2", datetime(2026, 1, 5, 11, 45), datetime(2026, 1, 6, 9, 15)),
    ]
    assert [row["Product"] for row in records(book["Plan"])] == ["007", "A", "B"]


def test_a_repaired_plan_has_finished_lots_in_the_plan_but_on_no_dispatch_list(tmp_path):
    result = result_of()
    book = book_of(
        replace(result, now=next(o.end for o in result.plan if o.order == "o1")), tmp_path
    )
    assert [row["Order"] for row in records(book["M2"])] == ["o2"]
    assert len(records(book["Plan"])) == 3


def test_each_order_has_its_status(tmp_path):
    orders = records(book_of(result_of(), tmp_path)["Orders"])
    assert [row["Status"] for row in orders] == ["on time", "late", "planned", "finished"]
    assert orders[1]["Late by, h"] == 15.25


def test_a_list_prints_one_page_wide_with_its_header_on_every_page(tmp_path):
    sheet = book_of(result_of(), tmp_path)["M2"]
    assert sheet.print_title_rows == "$1:$3"
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert (sheet.page_setup.orientation, sheet.page_setup.fitToHeight) == ("landscape", 0)


def test_no_text_becomes_a_formula_or_a_link(tmp_path):
    names = ["=1+1", "{=A1}", "@SUM(A1)", "-2", "http://127.0.0.1/", "<r>&</r>", "1e3"]
    book = book_of(named_so(*names), tmp_path)
    assert [row["Order"] for row in records(book["Orders"])] == names
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert [cell for cell in cells if cell.data_type == "f" or cell.hyperlink] == []


def test_any_machine_name_gives_a_sheet_of_its_own(tmp_path):
    names = ["plan", "History", "a/b", "a:b", "'", "''", "O'Neil!", "x" * 40, "X" * 41, "🏭" * 20]
    book = book_of(named_so(*names), tmp_path)
    assert {sheet["A1"].value for sheet in book.worksheets[2:]} == {
        f"Dispatch list: {name}" for name in names
    }
    assert {"plan (2)", "History (2)", "a_b", "a_b (2)", "x" * 31} <= set(book.sheetnames)
