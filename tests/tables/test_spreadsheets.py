"""What spreadsheets add to a table, and what changes from one month's export to the next."""

from datetime import datetime, time, timedelta

import openpyxl
import pytest
import xlsxwriter
from pandas import DataFrame

from shopwright.model import BadInput, Order, Plant, Routing
from shopwright.report import Context
from shopwright.report.background import background
from shopwright.tables import input_files, read_plan, write_model
from tests.tables.folders import ORDERS, ROUTINGS, counts, ingested, plant, read_back, write
from tests.tables.workbooks import ods, ods_cell, xls, xlsb, xlsx

HEADER = ["order", "product", "quantity", "deadline"]


def save(path, merges=(), hidden=(), **grids):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in grids.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
        for cells in merges:
            sheet.merge_cells(cells)
    book.save(path)


def orders_in(folder):
    write(folder, routings=ROUTINGS + "\nB,M,1")
    return [(row.order, row.product, row.quantity) for row in read_back(folder).orders]


GROUPED = "order,product,quantity\no1,A,10\no2,A,5\n{}\no3,B,7\n{}\n{}"
TOTALS = {
    "excel's subtotals": (",A Total,15", ",B Total,7", ",Grand Total,22"),
    "german": (",A Ergebnis,15", ",B Ergebnis,7", ",Gesamtergebnis,22"),
    "beside the group's name": ("Subtotal,A,15", "Subtotal,B,7", "Total:,,22"),
    "without a label": (",,15", "---,---,---", ",,22"),
}


@pytest.mark.parametrize("rows", TOTALS.values(), ids=list(TOTALS))
def test_subtotals_are_no_orders(tmp_path, rows):
    write(tmp_path, orders=GROUPED.format(*rows))
    assert orders_in(tmp_path) == [("o1", "A", 10), ("o2", "A", 5), ("o3", "B", 7)]
    assert counts(ingested(tmp_path))["orders.csv"] == (6, 3, 3, 0)


@pytest.mark.parametrize("row", ["Total,3", "```", "machine,count"])
def test_a_row_that_could_pass_for_a_machine(tmp_path, row):
    machines = plant(tmp_path, machines=f"machine,count\nM,1\nN,2\n{row}").machines
    assert [each.machine for each in machines] == ["M", "N"]


def test_a_repeated_header_is_no_machine_even_where_all_is_text(tmp_path):
    machines = plant(tmp_path, machines="machine,family\nM,A\nmachine,family\nN,A").machines
    assert [each.machine for each in machines] == ["M", "N"]


def test_a_name_may_begin_with_total(tmp_path):
    tools = plant(tmp_path, tools="tool,count\njig,1\nop,1\nTotal station,2").tools
    assert len(tools) == 3


@pytest.mark.parametrize(
    "files",
    [
        {"orders": ORDERS + "\n1001,Total care,"},
        {"orders": ORDERS + "\no2,A,5\n,,16"},
        {"changeovers": "from,to,minutes\nA,B,1\n*,*,"},
    ],
)
def test_a_faulty_row_is_not_taken_for_furniture(tmp_path, files):
    with pytest.raises(BadInput, match="the cell is empty"):
        plant(tmp_path, **files)


def test_merged_headers_and_groups(tmp_path):
    rows = [
        ["product", "order", "This week", None],
        [None, None, "quantity", "deadline"],
        ["A", "o1", 10],
        [None, "o2", 5],
        [None, "Total", 15],
    ]
    save(tmp_path / "orders.xlsx", ["A1:A2", "B1:B2", "C1:D1", "A3:A5"], list=rows)
    assert orders_in(tmp_path) == [("o1", "A", 10), ("o2", "A", 5)]


def binary(path, deadline=60.0):
    cells = {(0, n): name for n, name in enumerate(HEADER)}
    cells |= {(1, 0): "o1", (1, 1): "A", (1, 2): 10, (2, 0): "o2", (2, 2): 5, (2, 3): deadline}
    xlsb(path / "orders.xlsb", cells, merges=[(1, 2, 1, 1)])


def open_document(path, failed=False):
    top = ods_cell("o1") + ods_cell("A", 'table:number-rows-spanned="2"') + ods_cell(10)
    below = ods_cell("o2") + "<table:covered-table-cell/>" + ods_cell(5)
    error = ods_cell("#N/A", 'office:string-value="" calcext:value-type="error"')
    ods(path / "orders.ods", "".join(map(ods_cell, HEADER)), top, below + error * failed)


@pytest.mark.parametrize(("make", "error"), [(binary, b"\x2a"), (open_document, True)])
def test_merged_cells_and_errors_in_other_formats(tmp_path, make, error):
    make(tmp_path)
    assert orders_in(tmp_path) == [("o1", "A", 10), ("o2", "A", 5)]
    make(tmp_path, error)
    with pytest.raises(BadInput, match=r"row 3, column deadline: '#.*' holds no value"):
        orders_in(tmp_path)


def test_an_error_in_an_old_workbook_is_not_an_empty_cell(tmp_path):
    rows = [HEADER, ["o1", "A", 10, 600]]
    cells = {(r, c): cell for r, row in enumerate(rows) for c, cell in enumerate(row)}
    xls(tmp_path / "orders.xls", cells)
    assert orders_in(tmp_path) == [("o1", "A", 10)]
    xls(tmp_path / "orders.xls", cells | {(1, 3): b"\x07"})
    with pytest.raises(BadInput, match="row 2, column deadline: '#DIV/0!' holds no value"):
        orders_in(tmp_path)


@pytest.mark.parametrize("below", ["\nPrepared by Sue", "Total,,10\n1 record selected\nSee you"])
def test_remarks_below_a_table_are_left_out(tmp_path, below):
    assert orders_in(write(tmp_path, orders=f"{ORDERS}\n{below}")) == [("o1", "A", 10)]


@pytest.mark.parametrize("below", ["Rush order", "\no2", "\nRush order,A", "\nRush order\no2,A,5"])
def test_an_unfinished_order_is_no_remark(tmp_path, below):
    with pytest.raises(BadInput, match="the cell is empty"):
        orders_in(write(tmp_path, orders=f"{ORDERS}\n{below}"))


def test_a_header_of_two_rows_is_named_as_the_cause(tmp_path):
    with pytest.raises(BadInput, match=r"row 2, .* second line of the header"):
        orders_in(write(tmp_path, orders="order,product,quantity,\n,,ordered,made\no1,A,10,2"))


def with_formula(folder, **result):
    with xlsxwriter.Workbook(folder / "orders.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["o1", "A"])
        sheet.write_formula(1, 2, "=3*4", **result)
    return orders_in(folder)


def test_a_formula_gives_its_saved_result_but_not_a_writers_placeholder(tmp_path):
    assert with_formula(tmp_path, value=12) == [("o1", "A", 12)]
    with pytest.raises(BadInput, match="row 2, column quantity: 'a formula without a value'"):
        with_formula(tmp_path)


def test_a_result_of_zero_that_excel_saved_counts(tmp_path):
    cell = '<c r="{}" t="str"><v>{}</v></c>'.format
    header = cell("A1", "machine") + cell("B1", "idle_kw")
    zero = cell("A2", "M") + '<c r="B2"><f>1-1</f><v>0</v></c>'
    xlsx(tmp_path / "machines.xlsx", f'<row r="1">{header}</row><row r="2">{zero}</row>')
    assert plant(tmp_path).machines[0].idle_kw == 0


def test_a_last_row_of_uncomputed_formulas_is_not_lost(tmp_path):
    save(tmp_path / "orders.xlsx", list=[HEADER, ["o1", "A", 1], ["=X1", "=X2", "=X3"]])
    with pytest.raises(BadInput, match=r"row 3.*formula"):
        orders_in(tmp_path)


def test_a_hidden_copy_of_the_sheet_is_passed_over(tmp_path):
    sheets = {"old": [HEADER, ["o0", "A", 1]], "new": [HEADER[:3], ["o1", "A", 2]]}
    save(tmp_path / "orders.xlsx", hidden=["old"], **sheets)
    assert orders_in(tmp_path) == [("o1", "A", 2)]


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [("1:30", 90), (time(1, 30), 90), (timedelta(hours=30), 1800), (datetime(1900, 1, 1, 6), 1800)],
)
def test_durations_in_a_workbook(tmp_path, cell, minutes):
    save(tmp_path / "changeovers.xlsx", list=[["from", "to", "minutes"], ["A", "B", cell]])
    assert plant(tmp_path).changeovers[0].minutes == minutes


@pytest.mark.parametrize(
    ("unit", "cell", "minutes"),
    [("min", "1:30", 1.5), ("seconds", "1:30", 1.5), ("Minutes", "90:30", 90.5), ("h", "1:30", 90)],
)
def test_a_unit_says_what_comes_before_the_colon(tmp_path, unit, cell, minutes):
    sources = f"master: {{files: m.csv, columns: {{minutes_each: {{column: t, unit: {unit}}}}}}}"
    data = ingested(tmp_path, m=f"product,machine,t\nA,M,{cell}", sources=sources)
    assert data.table("master")["minutes_each"].tolist() == [minutes]


def test_a_filter_reads_thousands_as_the_file_writes_them(tmp_path):
    sources = "tools: {files: t.csv, where: {tons: {above: 100}}}"
    rows = "tool;count;tons\nbig;1;1.250\nsmall;1;"
    assert [row.tool for row in plant(tmp_path, t=rows + "2,5", sources=sources).tools] == ["big"]
    with pytest.raises(BadInput, match=r"row 2, column tons: '1.250' is ambiguous"):
        plant(tmp_path, t=rows + "2")


def test_padding_is_no_part_of_a_name(tmp_path):
    assert plant(tmp_path, machines="machine\nM\0\0").machines[0].machine == "M"


MONTHS = "tools: {files: raw/*, %s}"
JANUARY = "tool,count,calendar\njig,2,"


def months(folder, february, keys=""):
    write(folder / "raw", jan=JANUARY, next=february)
    return [(row.tool, row.count) for row in plant(folder, sources=MONTHS % keys).tools]


def test_columns_may_move_between_files_and_below_a_second_header(tmp_path):
    february = "calendar,count,tool\n,3,7\nnote,tool,count,calendar\nx,8,4"
    assert months(tmp_path, february) == [("jig", 2), ("7", 3), ("8", 4)]


@pytest.mark.parametrize(
    ("february", "message"),
    [
        ("tool,stock,calendar\nop,3,", "next.csv has no column 'count'.*`renamed"),
        ("tool,count,calender\nop,3,", "next.csv has the column 'calender'.*have 'calendar'"),
        (JANUARY + "\ncount,tool\n3,op", "row 3 is a second header.*'calendar'"),
    ],
)
def test_a_column_that_changes_its_name_is_named(tmp_path, february, message):
    with pytest.raises(BadInput, match=message):
        months(tmp_path, february)


def test_a_new_name_can_be_stated(tmp_path):
    assert months(tmp_path, "Stock,tool\n3,op", "renamed: {stock: count}") == [
        ("jig", 2),
        ("op", 3),
    ]


def test_a_column_that_vanishes_is_noted_for_the_report(tmp_path):
    months(tmp_path, "tool,count\nop,3")
    *_, section = background(
        read_back(tmp_path), Context(ledger=DataFrame(ingested(tmp_path).ledger))
    )
    assert "raw/next.csv has no column calendar, though" in repr(section)
    assert "jan.csv has no" not in repr(section)


def test_locks_are_neither_read_nor_guarded_nor_versioned(tmp_path):
    (tmp_path / "raw").mkdir()
    for name in ("~$jan.xlsx", ".~lock.jan.csv#", "._jan.csv", "8F3A1B00.tmp", "Thumbs.db"):
        (tmp_path / "raw" / name).write_bytes(b"\x05owner")
    assert months(tmp_path, "tool,count") == [("jig", 2)]
    read = [path.name for path in input_files(tmp_path) if path.parent.name == "raw"]
    assert read == ["jan.csv", "next.csv"]


def test_a_plan_written_beside_the_workbook_is_not_a_second_one(tmp_path):
    routings = [["product", "machine", "minutes_each"], ["A", "M", 1]]
    save(tmp_path / "plant.xlsx", orders=[HEADER, ["o1", "A", 1]], routings=routings)
    save(tmp_path / "plan.xlsx", Plan=[["Order"]], Orders=[HEADER])
    assert len(read_back(tmp_path).orders) == 1


def test_a_stored_model_and_its_plan_keep_an_order_that_looks_like_a_total(tmp_path):
    orders = (Order("A", "x", 2), Order("B", "x", 3), Order("Total", "x", 5))
    stored = Plant(orders, (Routing("x", "M", 1),))
    for name in ("model", "copy"):
        write_model(stored, tmp_path / name)
    assert read_back(tmp_path / "model").orders == orders
    assert read_back(tmp_path / "copy").orders == orders[:2]
    lots = "A,M,2,0,2\nB,M,3,2,5\nTotal,M,5,5,10\nSum,,10,,"
    write(tmp_path, lots=f"order,machine,quantity,start,end\n{lots}")
    assert [lot.order for lot in read_plan(tmp_path / "lots.csv", stored)] == ["A", "B", "Total"]


def test_a_night_shift_with_one_date_ends_on_the_next_day(tmp_path):
    times = "start: {column: day, time: from}, end: {column: day, time: to}"
    rows = ["2026-01-02,22:00,06:00", "2026-01-03,14:00,00:00", "2026-01-04,06:00,14:00"]
    log = "machine,product,good,day,from,to" + "".join(f"\nM,A,1,{row}" for row in rows)
    sources = f"runs: {{files: log.csv, columns: {{{times}}}}}"
    runs = ingested(tmp_path, start="2026-01-05", log=log, sources=sources).table("runs")
    assert (runs["end"] - runs["start"]).tolist() == [480, 600, 480]


def test_a_select_has_no_folder_to_spill_into(tmp_path):
    sql = "SELECT '<' || current_setting('temp_directory') || '>' AS machine FROM names"
    sources = f'machines: {{inputs: {{names: {{files: names.csv}}}}, select: "{sql}"}}'
    found = ingested(tmp_path, names="name\nM", sources=sources).table("machines")
    assert found["machine"].tolist() == ["<>"]
