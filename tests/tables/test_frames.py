"""DataFrames are read as files are."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import shopwright
from shopwright import BadInput
from tests.docs.pages import CHECKOUT

CLOCK = {"start": "2026-03-28T00:00", "zone": "Europe/Berlin"}
ORDERS = pd.DataFrame({"order": ["1001", "1002"], "product": "A", "quantity": [10, 20]})
ROUTINGS = pd.DataFrame({"product": ["A"], "machine": "M", "minutes_each": 0.1})


def read(orders=ORDERS, routings=ROUTINGS, **more):
    return shopwright.read({"orders": orders, "routings": routings, **more}, **CLOCK)


def test_the_frames_of_a_folders_files_are_that_plant():
    folder = CHECKOUT / "examples/gears/data"
    frames = {path.stem: pd.read_csv(path) for path in folder.glob("*.csv")}
    before = {name: frame.copy() for name, frame in frames.items()}
    assert shopwright.read(frames, **CLOCK) == shopwright.read(folder, **CLOCK)
    assert all(frames[name].equals(before[name]) for name in frames)


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame.astype("category"),
        lambda frame: frame.astype("str"),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
        lambda frame: frame.astype({frame.select_dtypes("number").columns[0]: "float32"}),
        lambda frame: frame.set_index("product"),
        lambda frame: frame.set_index("product", drop=False),
        lambda frame: frame.set_index(list(frame.columns[:2])),
        lambda frame: frame.set_axis([7] * len(frame)),
        lambda frame: frame.reindex(range(4)),
        lambda frame: frame.rename(columns=str.upper),
    ],
)
def test_dtypes_and_indexes_change_nothing(change):
    plant = read(change(ORDERS), change(ROUTINGS))
    assert [(o.order, o.quantity) for o in plant.orders] == [("1001", 10), ("1002", 20)]
    assert [row.minutes_each for row in plant.routings] == [0.1]


@pytest.mark.parametrize("blank", [np.nan, None, pd.NA, pd.NaT])
def test_a_blank_takes_the_default_and_a_float_is_a_name(blank):
    orders = ORDERS.assign(order=[1001.0, 1002.0], after=[blank, 1001.0], weight=[blank, 2])
    assert [(o.order, o.after, o.weight) for o in read(orders).orders] == [
        ("1001", (), 1),
        ("1002", ("1001",), 2),
    ]


@pytest.mark.parametrize(
    ("due", "hours"),
    [
        (pd.Timestamp("2026-03-29 12:00"), 35),  # The clocks went forward that night.
        (pd.Timestamp("2026-03-29 12:00", tz="America/New_York"), 41),
        (pd.Timestamp("2026-03-29 12:00:00.000000001", tz="UTC"), 37),
        (pd.Timestamp("2026-03-29"), 47),  # A day is met by its end.
        (date(2026, 3, 29), 47),
        (pd.Period("2026-03-29"), 47),
    ],
)
def test_times(due, hours):
    assert [o.due for o in read(ORDERS.assign(due=[due, None])).orders] == [60 * hours, None]


def test_lengths_lists_and_flags():
    routings = ROUTINGS.assign(minutes_each=pd.Timedelta("90s"), pausable=np.False_)
    plant = read(ORDERS.assign(after=[[], [1001]]), routings)
    assert (plant.routings[0].minutes_each, plant.routings[0].pausable) == (1.5, False)
    assert [order.after for order in plant.orders] == [(), ("1001",)]


@pytest.mark.parametrize(
    ("frames", "message"),
    [
        ({"orders": ORDERS.assign(quantity=[1, "many"])}, "frame orders, row 1, column quantity"),
        ({"orders": ORDERS.assign(quantity=[1, -1]).set_axis([8, 5])}, "row 5, column quantity"),
        ({"orders": ORDERS.assign(product=["A", None])}, "row 1, column product: .* empty"),
        ({"orders": ORDERS.assign(quantity=np.inf)}, "not a finite number"),
        ({"orders": ORDERS.assign(order="1")}, "row 1.*frame orders, row 0 has the same"),
        ({"orders": ORDERS.assign(dedline=5)}, "Did you mean 'deadline'"),
        ({"orders": ORDERS[["order", "product", "quantity", "order"]]}, "'order' twice"),
        ({"orders": pd.DataFrame()}, "no column 'order'"),
        ({"orders": ORDERS.to_dict()}, "orders is a dict. Give a pandas DataFrame"),
        ({"Orders": ORDERS}, "are the same table"),
        ({"machine": ORDERS}, "'machine' is not a table. Did you mean 'machines'"),
    ],
)
def test_a_fault_names_its_place(frames, message):
    with pytest.raises(BadInput, match=message):
        read(**frames)


def test_a_bare_frame_is_refused():
    with pytest.raises(BadInput, match="DataFrames by table"):
        shopwright.read(ORDERS)


def test_an_unread_column_is_warned_of_and_no_file_of_the_current_folder_is_read(
    tmp_path, monkeypatch, caplog
):
    (tmp_path / "plan.yaml").write_text("objective: makespan")
    (tmp_path / "machines.csv").write_text("machine,count\nM,2")
    monkeypatch.chdir(tmp_path)
    plant = read(ORDERS.assign(Priority=[1, 2]))
    assert (plant.objectives, plant.machines) == (("tardiness", "makespan"), ())
    assert "Priority" in caplog.text
