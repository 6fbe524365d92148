from dataclasses import replace
from datetime import datetime

import pytest

from shopwright.model import (
    BadInput,
    Changeover,
    Clock,
    Downtime,
    Lot,
    Machine,
    Operator,
    Order,
    Plant,
    Routing,
    Stint,
)
from shopwright.tables import read_plan, write_plan

PLANT = Plant(
    (Order("007", "A", 10),),
    (Routing("A", "M", 1, 1, "eco"), Routing("A", "N", 1, 2)),
    clock=Clock(datetime(2026, 10, 25), "Europe/Berlin"),
)
LOT = Lot("first", "007", "A", 1, "M", "eco", 10, 120, 180, 190 + 1 / 7, 1 / 3, 100)


def edited(tmp_path, text, plant=PLANT):
    (tmp_path / "plan.csv").write_text(text)
    return read_plan(tmp_path / "plan.csv", plant)


def test_minutes_read_back_exactly(tmp_path):
    plant = replace(PLANT, clock=None)
    write_plan((LOT,), plant, tmp_path / "plan.csv")
    assert read_plan(tmp_path / "plan.csv", plant) == (LOT,)


def test_dates_tell_the_repeated_hour_apart(tmp_path):
    write_plan((LOT,), PLANT, tmp_path / "plan.csv")
    times = "2026-10-25T02:00:00+02:00,2026-10-25T02:00:00+01:00,2026-10-25T02:10:08.571429+01:00"
    assert times in (tmp_path / "plan.csv").read_text()
    [lot] = read_plan(tmp_path / "plan.csv", PLANT)
    assert lot.end == pytest.approx(LOT.end, abs=1e-7)
    assert replace(lot, end=LOT.end) == LOT


def test_an_empty_plan_reads_back(tmp_path):
    write_plan((), PLANT, tmp_path / "plan.csv")
    assert read_plan(tmp_path / "plan.csv", PLANT) == ()


def test_a_spreadsheets_plan_is_completed(tmp_path):
    text = (
        "Order;Machine;Quantity;Start;End\n7;M;10;25.10.2026 00:00;25.10.2026 00:10\n7;N;10;10;20,5"
    )
    assert edited(tmp_path, text) == (
        Lot("007/1/1", "007", "A", 1, "M", "eco", 10, 0, 0, 10),
        Lot("007/2/1", "007", "A", 2, "N", "", 10, 10, 10, 20.5),
    )


def test_an_unstated_changeover_is_as_late_as_it_can_be(tmp_path):
    plant = replace(
        PLANT,
        machines=(Machine("M", family="B"),),
        changeovers=(Changeover("*", "*", 30),),
        downtime=(Downtime(70, 90),),
    )
    [lot] = edited(tmp_path, "order,machine,quantity,start,end\n007,M,10,100,110", plant)
    assert lot.setup_start == 50


def test_faults_of_meaning_are_left_to_the_checker(tmp_path):
    [lot] = edited(tmp_path, "order,machine,quantity,start,end\nnobody,X,-2.5,9,3")
    assert (lot.order, lot.machine, lot.quantity, lot.start, lot.end) == ("nobody", "X", -2.5, 9, 3)


def test_a_missing_column_points_to_the_plans_own_file(tmp_path):
    with pytest.raises(BadInput, match=r"no column 'quantity'.*columns of plan\.csv"):
        edited(tmp_path, "Order,Machine,Amount,Start,End\n007,M,10,0,3")


def test_an_unreadable_cell_is_named(tmp_path):
    with pytest.raises(BadInput, match=r"plan\.csv, row 2, column start: 'soon'"):
        edited(tmp_path, "order,machine,quantity,start,end\n007,M,10,soon,3")


STAFFED = replace(
    PLANT, machines=(Machine("M", load_capacity=50),), operators=(Operator("007", ("turn",)),)
)
ATTENDED = replace(
    LOT, end=190, load="M/1", operators=(Stint("007", 120, 150), Stint("007", 180, 190))
)


def test_loads_and_operators_read_back_and_an_edited_copy_keeps_them(tmp_path):
    write_plan((ATTENDED,), STAFFED, tmp_path / "plan.csv")
    assert (tmp_path / "operators.csv").read_text().startswith("lot,operator,start,end\nfirst,007,")
    (tmp_path / "copy.csv").write_bytes((tmp_path / "plan.csv").read_bytes())
    for name in ("plan.csv", "copy.csv"):
        assert read_plan(tmp_path / name, STAFFED) == (ATTENDED,)


def test_a_plan_without_them_leaves_no_trace_of_either(tmp_path):
    write_plan((ATTENDED,), STAFFED, tmp_path / "plan.csv")
    write_plan((LOT,), PLANT, tmp_path / "plan.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["plan.csv"]
    assert (tmp_path / "plan.csv").read_text().splitlines()[0].endswith("kwh,not_before")


@pytest.mark.parametrize(("plant", "lot"), [(STAFFED, ATTENDED), (PLANT, replace(LOT, end=190))])
def test_a_plan_written_among_the_tables_spares_that_of_the_operators(plant, lot, tmp_path):
    (tmp_path / "operators.csv").write_text("operator,skills\n007,turn\n")
    write_plan((lot,), plant, tmp_path / "plan.csv")
    assert (tmp_path / "operators.csv").read_text() == "operator,skills\n007,turn\n"
    assert read_plan(tmp_path / "plan.csv", plant) == (lot,)
