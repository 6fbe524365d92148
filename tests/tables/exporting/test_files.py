from datetime import datetime
from pathlib import Path

import pytest
from openpyxl import load_workbook

from shopwright.model import BadInput
from tests.tables.exporting.exports import issued, lines, one_order, send, to_file

DATES = {"WO": "order", "From": "start", "Day": "end_day", "Qty": "quantity"}


@pytest.fixture
def plant(tmp_path):
    return issued(tmp_path)


def written(plant):
    """Each export with its content and what tells that it is the same file."""
    paths = (path for path in (plant / "exports").glob("*") if path.name != ".status.json")
    return {p.name: (p.read_bytes(), p.stat().st_mtime_ns) for p in paths if p.is_file()}


def test_a_csv_file_has_the_erps_separator_encoding_and_constants(plant):
    columns = {"Auftrag": "order", "Verzug": {"column": "minutes_late", "unit": "h", "decimals": 2}}
    keys = {"separator": ";", "decimal": ",", "encoding": "cp1252", "constants": {"Werk": "Süd"}}
    send(plant, orders=to_file(columns=columns, **keys))
    assert (plant / "exports/out.csv").read_bytes() == (
        b"Auftrag;Verzug;Werk\r\nA;0,00;S\xfcd\r\nB;0,33;S\xfcd\r\nC;0,00;S\xfcd\r\n"
    )
    with pytest.raises(BadInput, match=r"out\.csv, line 2: ascii has no 'ü'"):
        send(plant, orders=to_file(columns=columns, **keys | {"encoding": "ascii"}))


def test_a_workbook_has_a_sheet_for_each_table_with_typed_cells(plant):
    send(plant, orders=to_file("a.xlsx", columns=DATES), lots=to_file("a.xlsx", sheet="Lose"))
    book = load_workbook(plant / "exports/a.xlsx")
    assert book.sheetnames == ["orders", "Lose"]
    assert list(book["orders"].values)[:3:2] == [
        tuple(DATES),
        ("B", datetime(2026, 1, 5, 7), datetime(2026, 1, 5), 30),
    ]


def test_a_name_like_a_formula_stays_text(tmp_path):
    plant = one_order(tmp_path, "=1+1")
    raw = to_file("raw.csv", escape=False, header=False)
    outcomes = send(plant, orders=[to_file(), raw, to_file("a.xlsx")])
    assert (lines(plant), lines(plant, "raw.csv")) == (["WO", "'=1+1"], ["=1+1"])
    assert ["apostrophe" in each.warning for each in outcomes] == [True, False, False]
    cell = load_workbook(plant / "exports/a.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_a_dry_run_and_a_repeat_write_nothing(plant):
    both = [to_file(), to_file("a.xlsx", columns=DATES)]
    assert [each.written for each in send(plant, dry=True, orders=both)] == [3, 3]
    assert not (plant / "exports").exists()
    send(plant)
    before = written(plant)
    assert [each.changed for each in send(plant)] == [False, False]
    assert written(plant) == before and set(before) == {"out.csv", "a.xlsx"}


def test_a_file_that_cannot_be_replaced_leaves_all_as_they_were(plant, monkeypatch):
    send(plant, orders=to_file())
    before, replace = written(plant), Path.replace

    def locked(path, target):
        if Path(target).name == "open.xlsx":
            raise PermissionError(13, "Permission denied", str(path), None, str(target))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(BadInput, match=r"/open\.xlsx cannot be written: Permission denied"):
        send(plant, orders=[to_file(columns=DATES), to_file("new.csv"), to_file("open.xlsx")])
    assert written(plant) == before


def test_a_file_may_lie_outside_the_plant_but_never_among_its_data(plant, tmp_path):
    share = tmp_path / "share"
    outside = to_file(file=str(share / "orders.csv"))
    with pytest.raises(BadInput, match="its folder does not exist"):
        send(plant, orders=outside)
    share.mkdir()
    send(plant)
    assert (share / "orders.csv").read_text().split() == ["WO", "A", "B", "C"]
    (plant / "data/orders.csv").replace(share / "orders.csv")
    (plant / "data/orders.csv").symlink_to(share / "orders.csv")
    with pytest.raises(BadInput, match="the plant reads this file"):
        send(plant)
    with pytest.raises(BadInput, match="name a file in exports/"):
        send(plant, orders=to_file("../plans/latest/plan.csv"))
    with pytest.raises(BadInput, match=r"names exports/out\.csv twice"):
        send(plant, orders=to_file(), lots=to_file())
