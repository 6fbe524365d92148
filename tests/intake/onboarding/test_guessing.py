"""Made-up exports, in the styles of several systems and languages."""

import pytest

import shopwright
from shopwright.intake.onboarding.exports import raw_files, read_exports
from shopwright.intake.onboarding.guesser import guess_tables
from shopwright.intake.onboarding.sources_file import put_guesses
from shopwright.tables import ingest, read_settings
from tests.shared import SHARED, needs

ORDERS = "Order,Item,Qty\nA1,gear,10\nA2,pin,20\nA3,cam,5"
RATES = "Item,Machine,Minutes per piece\ngear,saw,1\npin,mill,2\ncam,saw,3"


def drafted(plant, files):
    """The usable guesses by table, after writing them."""
    (plant / "params").mkdir()
    (plant / "params" / "plan.yaml").write_text("start: 2026-03-20T06:00")
    for name, text in files.items():
        (plant / "data/raw" / name).parent.mkdir(parents=True, exist_ok=True)
        (plant / "data/raw" / name).write_text(text + "\n", encoding="utf-8")
    guesses = [g for g in guess_tables(read_exports(plant, raw_files(plant))[0]) if not g.missing]
    put_guesses(plant, guesses)
    return {guess.table: guess for guess in guesses}


def rows(plant, table, *columns):
    return ingest(plant, read_settings(plant)).table(table)[list(columns)].to_numpy().tolist()


BOOK = "W-1,P-10,500,2026-04-01\nW-2,P-11,250,2026-04-03\nW-3,P-10,80,2026-04-04"
LOG = (
    "M-1,P-10,2026-03-02 06:00,2026-03-02 14:00,400,3\n"
    "M-2,P-11,2026-03-02 06:00,2026-03-02 13:00,300,0\n"
    "M-1,P-10,2026-03-03 06:00,2026-03-03 14:00,410,9"
)
SHAPES = {
    "orders": (BOOK, "order product quantity due"),
    "runs": (LOG, "machine product start end good scrap"),
    "routings": (
        "P-10,10,M-1,45,30\nP-10,20,M-2,20,15\nP-11,10,M-1,62,30",
        "product step machine minutes_each minutes_fixed",
    ),
}


@pytest.mark.parametrize(
    ("table", "header"),
    [
        ("orders", "Work Order #,Part Number,Qty Ordered,Need By"),
        ("orders", "JobNum,PartNum,ProdQty,ReqDueDate"),
        ("orders", "AUFNR,MATNR,GAMNG,GLTRP"),
        ("orders", "WONO,ITEMID,ORDERQTY,DUEDATE"),
        ("orders", "No.,Item No.,Quantity,Due Date"),
        ("orders", "Fertigungsauftrag,Artikelnummer,Sollmenge,Liefertermin"),
        ("orders", "FA-Nr.,Sachnummer,Stückzahl,Endtermin"),
        ("orders", "N° OF,Référence article,Qté commandée,Date de livraison"),
        ("orders", "Nº de orden,Código de artículo,Cantidad,Fecha de entrega"),
        ("orders", "MO,SKU,Quantitiy (pcs),Ship Date"),
        ("orders", "Reference,Product,Quantity To Produce,Deadline"),
        ("runs", "Asset,Material,Actual Start,Actual Finish,Yield,Scrap"),
        ("runs", "wc_id,item_cd,start_dt,end_dt,good_qty,rej_qty"),
        ("runs", "EquipmentID,ProductCode,StartTime,EndTime,GoodCount,RejectCount"),
        ("runs", "Arbeitsplatz,Teil,Beginn,Ende,Gutmenge,Ausschussmenge"),
        ("runs", "Spritzgießmaschine,Artikel,Von,Bis,Menge i.O.,Menge n.i.O."),
        ("runs", "Poste de charge,Article,Début,Fin,Qté bonne,Rebuts"),
        ("runs", "Máquina,Producto,Hora de inicio,Hora de fin,Piezas buenas,Rechazos"),
        ("runs", "M/C,P/N,From,To,Output,NG"),
        ("routings", "Part,Op,Work Center,Run (sec/pc),Setup (min)"),
        ("routings", "PartNum,OprSeq,ResourceID,CycleTimeSec,EstSetHours"),
        ("routings", "Material,Vorgang,Arbeitsplatz,Stückzeit [s],Rüstzeit [min]"),
        ("routings", "Article,Phase,Machine,Temps de cycle (s),Temps de réglage (min)"),
        ("routings", "Producto,Operación,Centro de trabajo,Piezas/hora,Tiempo de preparación"),
    ],
)
def test_headers_are_known_in_any_style(tmp_path, table, header):
    body, columns = SHAPES[table]
    guess = drafted(tmp_path, {"export.csv": f"{header}\n{body}"})[table]
    assert [guess.header(name) for name in columns.split()] == header.split(",")


@pytest.mark.parametrize(
    ("header", "minutes", "asks"),
    [
        ("cycle time (s)", 0.5, False),
        ("pcs/h", 2, False),
        ("Rate (parts per hour)", 2, False),
        ("Stk/Std", 2, False),
        ("Std Hrs per 100", 18, False),
        ("min/pc", 30, False),
        ("Cycle time", 0.5, True),
        ("Run time", 30, True),
        ("Hours", 1800, True),
    ],
)
def test_a_unit_is_read_from_the_header_or_else_asked_about(tmp_path, header, minutes, asks):
    guess = drafted(tmp_path, {"a.csv": f"Item,Machine,{header}\ngear,saw,30\npin,saw,60"})
    assert rows(tmp_path, "routings", "minutes_each")[0] == [pytest.approx(minutes)]
    assert ("CHECK: '" in (tmp_path / "params/sources.yaml").read_text()) == asks
    assert bool(guess["routings"].questions) == asks


@pytest.mark.parametrize(("last", "asks"), [("04/05/2026", True), ("04/25/2026", False)])
def test_an_open_date_order_is_marked(tmp_path, last, asks):
    book = f"Order,Item,Qty,Due\nA,gear,1,04/02/2026\nB,pin,2,{last}"
    dates = drafted(tmp_path, {"a.csv": book})["orders"].keys["dates"]
    assert (dates.value, bool(dates.doubt)) == ("mdy", asks)


def test_a_column_with_an_unknown_header_is_found_by_its_names(tmp_path):
    book = "Tilaus,Tuote,Määrä,Termin\nZ1,gear,10,2026-04-01\nZ2,pin,20,2026-04-02\nZ3,gear,5,"
    guess = drafted(tmp_path, {"orders.csv": book, "rates.csv": RATES})["orders"]
    assert [guess.header(c) for c in ("order", "product", "quantity")] == book.split(",")[:3]
    assert guess.columns["product"].reason.startswith("because 2 of its names")
    assert guess.columns["quantity"].grade == "unsure"


def test_a_name_is_preferred_to_a_code_that_no_other_file_has(tmp_path):
    book = "Order,Item code,Item name,Qty\nA1,X-1,gear,10\nA2,X-2,pin,20"
    assert (
        drafted(tmp_path, {"a.csv": book, "b.csv": RATES})["orders"].header("product")
        == "Item name"
    )


def test_months_become_one_pattern_and_snapshots_do_not(tmp_path):
    head = "Machine,Item,Start,End,Good,Scrap\n"
    files = {
        f"logs/log_{m}.csv": head + LOG.replace("-03-", f"-0{n}-")
        for n, m in ((1, "jan"), (2, "feb"))
    }
    guesses = drafted(tmp_path, files | {"book-01.csv": ORDERS, "book-02.csv": ORDERS})
    assert guesses["runs"].source["files"] == "data/raw/logs/log_*.csv"
    assert guesses["orders"].source["files"] == "data/raw/book-02.csv"
    assert len(rows(tmp_path, "runs", "good")) == 6


def test_one_sheet_may_hold_both_orders_and_rates(tmp_path):
    sheet = (
        "Week 12;;\n\nJob;Part;Qty;Open qty;Weight (kg);Status;Press;Cycle (s);Cavities\n"
        "J1;cap;1.200;200;2,5;open;P1;30;2\nJ2;cap;600;600;2,5;open;P1;30;2\n"
        "J3;lid;50;0;1;Closed;P2;12;1"
    )
    drafted(tmp_path, {"plan.csv": sheet})
    plant = shopwright.read(tmp_path)
    assert [(o.order, o.quantity, o.done, o.weight) for o in plant.orders] == [
        ("J1", 1200, 1000, 1),
        ("J2", 600, 0, 1),
    ]
    assert {(r.product, r.minutes_each) for r in plant.routings} == {("cap", 0.25), ("lid", 0.2)}


def test_a_list_of_operations_gives_orders_routings_tools_and_machines(tmp_path):
    steps = (
        "WO,Part,Qty,Due,Op,Work center,Fixture,Setup (min),Run (min/pc)\n"
        "1,gear,10,2026-04-01,10,saw,,5,1\n1,gear,10,2026-04-01,20,mill,F-1,15,2\n"
        "2,gear,30,2026-04-02,10,saw,,5,1\n2,gear,30,2026-04-02,20,mill,F-1,15,2\n"
        "3,pin,7,2026-04-03,10,mill,F-2,9,3"
    )
    drafted(tmp_path, {"dump.csv": steps, "shifts.csv": "Shift,From,To\nDay,06:00,14:00"})
    plant = shopwright.read(tmp_path)
    assert [(o.order, o.quantity) for o in plant.orders] == [("1", 10), ("2", 30), ("3", 7)]
    assert sorted((r.product, r.step, r.minutes_fixed, r.tools) for r in plant.routings) == [
        ("gear", 10, 5, ()),
        ("gear", 20, 15, ("F-1",)),
        ("pin", 10, 9, ("F-2",)),
    ]
    assert {(m.machine, m.calendar) for m in plant.machines} == {
        ("saw", "plant"),
        ("mill", "plant"),
    }


def test_each_line_of_a_sales_order_is_an_order(tmp_path):
    book = "Sales Order,Line,Item,Qty\n7001,1,gear,10\n7001,2,pin,5\n7002,1,gear,8"
    drafted(tmp_path, {"so.csv": book})
    assert rows(tmp_path, "orders", "order") == [["7001/1"], ["7001/2"], ["7002/1"]]


def test_a_log_may_be_kept_as_a_file_a_machine(tmp_path):
    log = "Part,Start,Stop,Good\ngear,2026-03-19 06:00,2026-03-19 14:00,9"
    drafted(tmp_path, {"saw.csv": log, "mill.csv": log})
    assert rows(tmp_path, "runs", "machine") == [["mill"], ["saw"]]


def test_matrices_are_turned_into_rows(tmp_path):
    changes = "from / to,gear,pin,cam\ngear,-,20,5\npin,30,-,5\ncam,,7,0"
    rates = "Item,Line 1,Line 2\ngear,1.5,\npin,2,3\ncam,,4"
    drafted(tmp_path, {"o.csv": ORDERS, "setup minutes.csv": changes, "rates.csv": rates})
    plant = shopwright.read(tmp_path)
    assert {(c.from_, c.to): c.minutes for c in plant.changeovers}.items() >= {
        ("gear", "pin"): 20,
        ("pin", "gear"): 30,
    }.items()
    assert sorted((r.product, r.machine, r.minutes_each) for r in plant.routings) == [
        ("cam", "Line 2", 4),
        ("gear", "Line 1", 1.5),
        ("pin", "Line 1", 2),
        ("pin", "Line 2", 3),
    ]


@pytest.mark.parametrize(
    "log",
    [
        "Date,Start time,End time,Line,Item,Good\n19.03.2026,06:00,14:00,saw,gear,9",
        "Datum,Schicht,Linie,Artikel,Menge gesamt,Ausschuss\n19.03.2026,Früh,saw,gear,10,1",
        "Start,Duration (h),Line,Item,Good\n2026-03-19 06:00,8,saw,gear,9",
        "Start,End,Line,Order,Good\n2026-03-19 06:00,2026-03-19 14:00,saw,A1,9",
    ],
)
def test_a_log_may_give_its_columns_by_way_of_others(tmp_path, log):
    again = log.splitlines()[1].replace("19", "18").replace("A1", "A2")
    drafted(tmp_path, {"o.csv": ORDERS, "x.csv": f"{log}\n{again}"})
    first = rows(tmp_path, "runs", "machine", "product", "start", "end", "good")[0]
    assert first == ["saw", "gear", -1440, -960, 9]


@pytest.mark.parametrize(
    "sheet",
    [
        "ID,Name,City,Phone\n1,Acme,Leeds,555 100\n2,Delta,York,555 101",
        "Employee,From,To\nE1,2026-03-02,2026-03-06\nE2,2026-04-02,2026-04-06",
        "Item,Description,Unit price\ngear,A gear,2.5\npin,A pin,0.4",
        "Item,Qty,Shelf\ngear,40,A-1\npin,7,A-2",
        "Invoice,Date,Customer,Amount\nI-1,2026-03-02,Acme,99.5\nI-2,2026-03-03,Delta,12",
    ],
)
def test_other_sheets_are_no_table(tmp_path, sheet):
    assert drafted(tmp_path, {"a.csv": ORDERS, "b.csv": RATES, "c.csv": sheet}).keys() == {
        "orders",
        "routings",
    }
    assert len(shopwright.read(tmp_path).orders) == 3


def test_an_order_book_with_planned_times_is_no_log(tmp_path):
    book = (
        "Order,Material,Work center,Start,Finish,Quantity\n"
        "1,gear,saw,2026-04-01,2026-04-02,5\n2,pin,saw,2026-04-03,2026-04-04,6"
    )
    assert drafted(tmp_path, {"export.csv": book}).keys() == {"orders"}


@needs("data/moulding")
def test_the_moulding_plants_open_orders_are_as_its_data_says(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/raw").symlink_to(SHARED / "data/moulding")
    assert drafted(tmp_path, {}).keys() >= {"orders", "runs", "master", "tools", "downtime"}
    plant = shopwright.read(tmp_path, start="2019-01-02")
    left = [order.quantity - order.done for order in plant.orders if order.done < order.quantity]
    assert (len(left), sum(left)) == (68, 5_432_786)


@needs("data/prices")
def test_a_price_export_in_local_time_has_every_hour_once(tmp_path):
    text = (SHARED / "data/prices/smard_2024.csv").read_text(encoding="utf-8-sig")
    october = [
        line for n, line in enumerate(text.splitlines()) if n == 0 or ".10.2024" in line[:10]
    ]
    assert drafted(tmp_path, {"x.csv": "\n".join(october)}).keys() == {"tariff"}
    assert len({start for (start,) in rows(tmp_path, "tariff", "start")}) == 31 * 24 + 1


@pytest.mark.parametrize(
    ("header", "cell", "minutes", "asks"),
    [
        ("Cycle (mm:ss)", "1:30", 1.5, False),
        ("Cycle (min:sec)", "0:01:30", 1.5, False),
        ("Cycle (min:sec)", "1:30:00", 1.5, True),  # What a spreadsheet makes of a typed 1:30.
        ("Cycle (h:min)", "1:30", 90, False),
        ("Cycle", "1:30", 1.5, True),
        ("Cycle", "1:30:00", 90, True),
        ("Min per 50 pcs", "20", 0.4, False),
        ("Cycle (s),Parts per cycle", "90,3", 0.5, False),
        ("Cycle (min),Batch size", "90,30", 90, True),
        ("Cycle (min),Vaihto (min)", "2,30", 2, True),
    ],
)
def test_a_time_is_read_as_its_header_says_or_asked_about(tmp_path, header, cell, minutes, asks):
    rates = f"Item,Machine,{header}\ngear,saw,{cell}\npin,mill,{cell}"
    guess = drafted(tmp_path, {"rates.csv": rates})["routings"]
    assert rows(tmp_path, "routings", "minutes_each") == [[pytest.approx(minutes)]] * 2
    assert bool(guess.questions) == asks


def test_each_row_may_have_its_own_unit(tmp_path):
    rates = (
        "Material\tWork Center\tBase Quantity\tSetup\tUnit\tMachine Time\tUn\n"
        "gear\tsaw\t100\t0.5\tH\t2\tSTD\npin\tmill\t1\t15\tMIN\t48\tS"
    )
    drafted(tmp_path, {"routing.txt": rates})
    assert rows(tmp_path, "routings", "minutes_fixed", "minutes_each") == [[30, 1.2], [15, 0.8]]


def test_a_product_may_stand_on_its_first_step_alone(tmp_path):
    rates = "Artikel;AG;Platz;te [min]\n007;10;Säge;1\n;20;Fräse;2\n008;10;Säge;3\n;20;Fräse;4"
    guess = drafted(tmp_path, {"export.csv": rates})["routings"]
    assert rows(tmp_path, "routings", "product") == [["007"], ["007"], ["008"], ["008"]]
    assert "repeat the one above" in guess.questions[0]


def test_an_empty_machine_of_downtime_stays_the_whole_plant(tmp_path):
    days = "\n".join(
        f"{machine},2026-04-0{day} 06:00,2026-04-0{day} 14:00"
        for day, machine in enumerate(["saw", "", "mill", ""], 1)
    )
    drafted(tmp_path, {"downtime.csv": f"Machine,From,Until\n{days}"})
    assert rows(tmp_path, "downtime", "machine") == [["saw"], [""], ["mill"], [""]]


def test_a_column_may_be_renamed_between_months(tmp_path):
    head = "Order,Item,Qty,Customer,Note,Clerk"
    files = {
        "orders_01.csv": f"{head},Due\nA1,gear,10,,,,2026-03-21 06:00",
        "orders_02.csv": f"{head},Promised\nA2,pin,20,,,,2026-03-22 06:00",
    }
    guess = drafted(tmp_path, files)["orders"]
    assert rows(tmp_path, "orders", "order", "due") == [["A1", 1440], ["A2", 2880]]
    assert guess.questions == ["'Due' in some files is taken to be 'Promised' in the others."]


@pytest.mark.parametrize(
    ("header", "first", "second", "doubt"),
    [
        ("Qty (x1000)", "10", "20", "may count thousands"),
        ("Qty,UoM", "10,EA", "20,BOX", "units such as 'BOX'"),
        ("Qty,Toimitus", "10,2026-04-01", "20,2026-04-02", "`due`"),
    ],
)
def test_what_an_order_book_may_hide_is_asked_about(tmp_path, header, first, second, doubt):
    orders = f"Order,Item,{header}\nA1,gear,{first}\nA2,pin,{second}"
    assert doubt in " ".join(drafted(tmp_path, {"orders.csv": orders})["orders"].questions)
