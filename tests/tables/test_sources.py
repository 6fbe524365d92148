"""sources.yaml maps a plant's own files onto the tables."""

from functools import partial

import pytest

from shopwright.intake.learn import learn
from shopwright.model import BadInput
from shopwright.tables import Ingested, input_files, read_settings
from tests.shared import SHARED
from tests.tables.folders import MONDAY, counts, ingested, write

REPORTS = """
runs:
  files: raw/*.csv
  where: {item: {not: ""}}
  shift: {date: day, number: shift, first: 06:00, hours: 8, share_by: made}
  columns: {machine: press, product: item, scrap: {column: made, minus: good}}
"""
HEADER = "day,shift,press,item,made,good\n"


def rows(data, table, *columns):
    return data.table(table)[list(columns)].to_numpy().tolist()


def test_shift_reports_become_runs(tmp_path):
    write(
        tmp_path / "raw",
        a=HEADER + "2026-01-04,1,P,A,30,28\n2026-01-04,1,P,B,10,10\n2026-01-04,2,P,,,",
        b="good,made,item,press,shift,day\n5,5,A,P,2,2026-01-04\n5,5,A,P,3,2026-01-04\n"
        "5,5,A,P,4,2026-01-03",
    )
    (tmp_path / "raw" / "~$a.csv").write_text("lock")
    data = ingested(tmp_path, MONDAY, sources=REPORTS)
    assert rows(data, "runs", "product", "start", "end", "scrap", "shared") == [
        ["A", -1080, -720, 2, True],
        ["B", -720, -600, 0, True],
        ["A", -600, -120, 0, False],
    ]
    assert counts(data) == {"raw/a.csv": (3, 2, 1, 0), "raw/b.csv": (3, 1, 1, 1)}
    assert [(row.file, row.row) for row in data.rejected] == [("raw/b.csv", 4)]
    assert [path.name for path in input_files(tmp_path)] == ["sources.yaml", "a.csv", "b.csv"]


def test_a_file_without_a_header_keeps_its_first_row_and_its_row_numbers(tmp_path):
    write(tmp_path / "raw", a="A\tgear\t5\nB\tpin\t7\tstray\n\nC\tpin\t9\n")
    sources = "orders: {files: raw/a.csv, headers: [order, product, Qty], columns: {quantity: Qty}}"
    ingest = partial(ingested, tmp_path, MONDAY, sources=sources)
    with pytest.raises(BadInput, match="row 2"):
        ingest()
    write(tmp_path / "raw", a="A\tgear\t5\n\nC\tpin\t9\n")
    assert rows(ingest(), "orders", "order", "quantity", "_row") == [["A", 5, 1], ["C", 9, 3]]


def test_a_report_exported_twice_stays_a_duplicate(tmp_path):
    write(tmp_path / "raw", **dict.fromkeys("ab", HEADER + "2026-01-04,1,P,A,30,28"))
    data = ingested(tmp_path, MONDAY, sources=REPORTS)
    assert rows(data, "runs", "start", "end") == [[-1080, -600]] * 2


def test_a_later_export_corrects_a_row_of_a_shift(tmp_path):
    first = HEADER + "2026-01-04,1,P,A,300,280\n2026-01-04,1,P,B,10,10\n2026-01-04,1,P,B,20,20"
    write(tmp_path / "raw", a=first, b=HEADER + "2026-01-04,1,P,A,30,28")
    data = ingested(tmp_path, MONDAY, sources=REPORTS)
    a, b1, b2 = [-840, -600], [-1080, -1000], [-1000, -840]
    assert rows(data, "runs", "start", "end") == [a, b1, b2, a]
    learned = learn(data, read_settings(tmp_path, start=MONDAY))
    assert [row.reason for row in learned.rejected] == [
        "Replaced by raw/b.csv row 2, a later export."
    ]
    assert learned.evidence["pieces"].tolist() == [28, 30]


def test_bad_rows_of_a_log_are_rejected_and_survive_saving(tmp_path):
    runs = (
        "machine,product,start,end,good,kind\nM,A,0,60,5,\nM,,60,70,,Setup\nM,A,90,80,5,\n"
        "M,A,0,60,-5,\nM,A,0,noon,5,\nM,,0,60,5,\nM,A,0,60,5,lunch"
    )
    data = ingested(tmp_path, runs=runs)
    data.save(tmp_path / "saved")
    loaded = Ingested.load(tmp_path / "saved")
    assert rows(loaded, "runs", "kind", "good") == [["run", 5], ["setup", 0]]
    assert [(row.row, row.reason.split(":")[0]) for row in loaded.rejected] == [
        (4, "column end"),
        (5, "column good"),
        (6, "column end"),
        (7, "column product"),
        (8, "column kind"),
    ]
    assert loaded.ledger == data.ledger
    assert loaded.table("runs").equals(data.table("runs"))


def test_orders_received_on_the_starts_day_count(tmp_path):
    orders = "order,product,quantity,received\na,A,1,2026-01-05 23:59\nb,A,1,2026-01-06\nc,A,1,"
    data = ingested(tmp_path, "2026-01-05T06:00", orders=orders)
    assert rows(data, "orders", "order") == [["a"], ["c"]]
    assert counts(data) == {"orders.csv": (3, 2, 1, 0)}


MASTER = {
    "items": 'item,moulds\nA,"m1, m2"\nB,m9',
    "moulds": "mould,cycle,cavities,tons\nm1,30,2,50/100\nm2,60,1,180\nm3,1,1,50",
    "presses": "press,tons\nP1,50\nP2,100",
    "sources": """
master:
  files: items.csv
  split: {moulds: ","}
  join:
    - {files: moulds.csv, on: {moulds: mould}, split: {tons: /}, unmatched: drop}
    - {files: presses.csv, on: tons, unmatched: drop}
  columns:
    product: item
    machine: press
    tools: moulds
    minutes_each: {column: cycle, per: cavities, unit: s}
""",
}


def test_lists_and_joins_give_master_data(tmp_path):
    data = ingested(tmp_path, **MASTER)
    assert rows(data, "master", "product", "machine", "tools", "minutes_each") == [
        ["A", "P1", "m1", 0.25],
        ["A", "P2", "m1", 0.25],
    ]
    assert counts(data) == {
        "items.csv": (2, 1, 1, 0),
        "moulds.csv": (3, 2, 1, 0),
        "presses.csv": (2, 2, 0, 0),
    }


def test_a_fault_in_a_joined_file_names_that_file(tmp_path):
    with pytest.raises(BadInput, match=r"moulds\.csv, row 2, column cycle: 'fast'"):
        ingested(tmp_path, **MASTER | {"moulds": MASTER["moulds"].replace("30", "fast")})


def test_days_off_and_start_dates_give_downtime(tmp_path):
    sources = """
downtime:
  - files: holidays.csv
    where: {note: {not: overtime}}
    columns: {start: {column: day, plus: 6h}, end: {column: day, plus: 30h}}
  - files: presses.csv
    constants: {start: 2026-01-01}
    columns: {end: {column: since, time: at}, machine: press}
"""
    holidays, presses = (
        "day,note\n2026-01-06,\n2026-01-07,Overtime",
        "press,since,at\nP,5.1.26,2:00",
    )
    data = ingested(tmp_path, MONDAY, sources=sources, holidays=holidays, presses=presses)
    assert rows(data, "downtime", "start", "end", "machine") == [
        [1800, 3240, ""],
        [-5760, 120, "P"],
    ]


@pytest.mark.parametrize(
    ("column", "mapping", "cell", "expected"),
    [
        ("minutes_each", "unit: pieces/h", "120", 0.5),
        ("minutes_each", "unit: min", "1:30", 1.5),
        ("minutes_each", "unit: h", "1:30", 90),
        ("minutes_each", "default: 3", "", 3),
        ("kw", "unit: W", "1500", 1.5),
        ("spread", "unit: '%'", "25", 0.25),
        ("tools", "separator: /", "a / b", "a+b"),
        ("mode", "values: {NO: eco}", "no", "eco"),
        ("step", r"pattern: 'OP(\d+)'", "OP020", 20),
    ],
)
def test_a_mapping_converts_cells(tmp_path, column, mapping, cell, expected):
    sources = f"routings: {{files: raw.csv, columns: {{{column}: {{column: x, {mapping}}}}}}}"
    data = ingested(tmp_path, sources=sources, raw=f"product,machine,minutes_each,x\nA,M,1,{cell}")
    assert rows(data, "routings", column) == [[expected]]


@pytest.mark.parametrize(
    ("mapping", "cell"),
    [("unit: excel", 46027), ("unit: unix", 1767657600), ("format: '%Y%m%d'", 20260105)],
)
def test_counted_dates(tmp_path, mapping, cell):
    sources = f"orders: {{files: orders.csv, columns: {{due: {{column: due, {mapping}}}}}}}"
    orders = f"order,product,quantity,due\no,A,1,{cell}"
    assert rows(ingested(tmp_path, MONDAY, sources=sources, orders=orders), "orders", "due") == [
        [1440]
    ]


def test_a_tariff_follows_both_clock_changes(tmp_path):
    spring = "start,price\n2024-03-31 01:00,1\n2024-03-31 02:00,\n2024-03-31 03:00,-"
    data = ingested(tmp_path, "2024-03-31", "Europe/Berlin", tariff=spring)
    assert rows(data, "tariff", "start") == [[60], [120]]
    autumn = "start,price\n2024-10-27 02:00,1\n2024-10-27 02:00,2\n2024-10-27 03:00,3"
    data = ingested(tmp_path, "2024-10-27", "Europe/Berlin", tariff=autumn)
    assert rows(data, "tariff", "start", "price") == [[120, 1], [180, 2], [240, 3]]


@pytest.mark.parametrize(
    ("file", "start", "price", "priced"),
    [
        ("smard_2024", "Datum von", "Deutschland/Luxemburg [€/MWh] Originalauflösungen", 8784),
        ("entsoe_de_2024", "MTU (CET/CEST)", "Day-ahead Price [EUR/MWh]", 6647),
    ],
)
def test_published_prices_map_onto_the_tariff(tmp_path, file, start, price, priced):
    path = SHARED / "data" / "prices" / f"{file}.csv"
    if not path.exists():
        pytest.skip(f"{path.name} is absent")
    sources = f"""
tariff:
  files: prices.csv
  columns:
    start: {{column: "{start}", pattern: '^\\S+ \\S+'}}
    price: {{column: "{price}", unit: EUR/MWh}}
"""
    data = ingested(
        tmp_path, "2024-01-01", "Europe/Berlin", sources=sources, prices=path.read_bytes()
    )
    tariff = data.table("tariff")
    assert tariff.start.tolist() == [60 * hour for hour in range(366 * 24)]
    assert tariff.price.count() == priced
    assert tariff.price[0] == pytest.approx(0.10 / 1000)


def selecting(sql):
    return f"runs:\n  inputs: {{log: {{files: log.csv}}}}\n  select: {sql}"


LOG = """ts,asset,items
2026-01-04 23:00,0,1
2026-01-04 23:05,0,4
2026-01-04 23:10,0,x
2026-01-06 00:00,0,1"""


def test_a_select_keeps_the_account_of_rows(tmp_path):
    sql = (
        """SELECT asset machine, 'A' product, lag(ts) OVER (ORDER BY ts) AS start, ts AS "end", """
        "items good, _file, _row FROM log WHERE ts::TIMESTAMP <= $start QUALIFY start IS NOT NULL"
    )
    data = ingested(tmp_path, MONDAY, sources=selecting(sql), log=LOG)
    assert rows(data, "runs", "machine", "start", "end", "good") == [["0", -60, -55, 4]]
    assert counts(data) == {"log.csv": (4, 1, 2, 1)}
    assert data.rejected[0].row == 4


def test_a_select_without_origins_is_counted_by_its_result_alone(tmp_path):
    sql = """SELECT 'M' machine, 'A' product, 0 AS start, 60 AS "end", count(*) good FROM log"""
    data = ingested(tmp_path, sources=selecting(sql), log=LOG)
    assert counts(data) == {"the select of sources.yaml": (1, 1, 0, 0)}


def test_a_select_sees_only_its_inputs(tmp_path):
    other = write(tmp_path / "elsewhere", runs="machine,product,start,end,good\nM,A,0,1,1")
    with pytest.raises(BadInput, match="the select fails"):
        ingested(tmp_path, sources=selecting(f"FROM '{other}/runs.csv'"), log=LOG)


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        ("order: {files: log.csv}", "Did you mean 'orders'"),
        ("orders: {file: log.csv}", "orders, entry 1: 'file' is not a known key"),
        ("orders: {files: log.csv, columns: {qantity: items}}", "Did you mean 'quantity'"),
        ("power: {files: log.csv, columns: {machine: aset}}", "Did you mean 'asset'"),
        ("orders: {files: '*.xlsx'}", "No file in"),
        ("orders: {files: ../log.csv}", "not inside the plant folder"),
        ("orders: {sheet: a}", "exactly one of"),
        (selecting("DROP VIEW log"), "one SELECT"),
        (
            "power: {files: log.csv, columns: "
            "{machine: asset, time: ts, kw: {column: items, unit: h}}}",
            "'h' is not a unit of this column",
        ),
    ],
)
def test_a_fault_in_the_mapping_is_named(tmp_path, sources, message):
    with pytest.raises(BadInput, match=message):
        ingested(tmp_path, sources=sources, log=LOG)


def test_a_name_is_filled_down_within_its_file(tmp_path):
    sources = "routings: {files: list*.csv, fill_down: product}"
    head = "product,step,machine,minutes_each\n"
    data = ingested(tmp_path, sources=sources, list1=head + "A,1,M,1\n,2,M,1\nB,1,M,1\n,2,M,1")
    assert list(data.table("routings")["product"]) == ["A", "A", "B", "B"]
    with pytest.raises(BadInput, match=r"list2\.csv, row 2, column product: the cell is empty"):
        ingested(tmp_path, list2=head + ",3,M,1")


@pytest.mark.parametrize(
    ("cells", "fault"),
    [("2,", "the cell is empty"), ("2,KG", "not a unit of time"), ("1e12,H", "over the limit")],
)
def test_a_time_needs_a_sound_unit_beside_it(tmp_path, cells, fault):
    sources = "routings: {files: list.csv, columns: {minutes_each: {column: T, unit_from: U}}}"
    with pytest.raises(BadInput, match=f"row 2, column [TU]: .*{fault}"):
        ingested(tmp_path, sources=sources, list=f"product,machine,T,U\nA,M,{cells}")


def test_a_select_without_end_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr("shopwright.model.limits.SELECT_SECONDS", 0.01)
    endless = "WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n FROM t) SELECT max(n) FROM t"
    with pytest.raises(BadInput, match=r"over the limit of 0\.01 seconds"):
        ingested(tmp_path, sources=f"orders:\n  select: {endless}")
