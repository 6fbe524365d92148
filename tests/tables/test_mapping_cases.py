"""The mapping's `cases` and `add`, breaks inside shifts, and a shop's own names for units."""

from datetime import date

import pytest

from shopwright import BadInput, read, solve

ORDERS = "order,product,quantity\no1,gear,10"
STEPS = "Op,WC,Setup,Run,Days\n10,saw,0.5,0.1,\n20,oven,0.25,8,\n30,plater,,n.a.,5"
SOURCE = """
routings:
  files: steps.csv
  constants: {product: gear}
  columns:
    step: Op
    machine: WC
    minutes_each: {column: Run, unit: h}
    minutes_fixed: {column: Setup, unit: h}
  cases:
"""
OVEN = """
    - where: {WC: oven}
      columns: {minutes_fixed: {column: Run, add: Setup, unit: h}}
      constants: {minutes_each: 0, family: hot}
"""
OUTSIDE = """
    - where: {Days: {above: 0}}
      columns: {minutes_fixed: {column: Days, unit: d}}
      constants: {minutes_each: 0}
"""


def plant(folder, **files):
    (folder / "plan.yaml").write_text("start: 2026-03-02T00:00\nobjective: makespan")
    for name, text in ({"orders": ORDERS} | files).items():
        (folder / f"{name}.{'yaml' if name == 'sources' else 'csv'}").write_text(text)
    return read(folder)


def test_the_first_case_that_fits_gives_a_column(tmp_path):
    rest = "    - {where: {Op: {above: 10}}, constants: {minutes_fixed: 1, family: late}}"
    rows = plant(tmp_path, steps=STEPS, sources=SOURCE + OVEN + OUTSIDE + rest).routings
    assert [(row.minutes_each, row.minutes_fixed, row.family) for row in rows] == [
        (6, 30, ""),
        (0, 495, "hot"),
        (0, 7200, "late"),
    ]


@pytest.mark.parametrize(
    ("cases", "fault"),
    [
        (OVEN, "row 4, column Run: 'n.a.'"),
        (OUTSIDE.replace("column: Days", "column: Dais"), "Dais"),
        (OUTSIDE.replace("minutes_each", "minutes_eahc"), "Did you mean 'minutes_each'"),
        ("    - {where: {WC: oven}}", "Give `columns` or `constants`"),
    ],
)
def test_a_fault_beside_or_in_a_case_is_named(tmp_path, cases, fault):
    with pytest.raises(BadInput, match=fault):
        plant(tmp_path, steps=STEPS, sources=SOURCE + cases)


def with_shift(folder, shift, more=""):
    return plant(
        folder,
        routings="product,machine,minutes_each\ngear,saw,48",
        machines="machine,calendar\nsaw,c",
        shifts=f"calendar,days,start,end,break_start,break_end{more}\nc,{shift}",
    )


@pytest.mark.parametrize(
    ("shift", "hour"),
    [
        ("Mon-Fri,06:00,14:00,10:00,10:30", 24 + 6.5),
        ("Mon-Fri,06:00,14:00,,", 14),
        ("Mon-Fri,06:00,14:00,13:30,14:00", 24 + 6.5),
        ("Mon-Fri,22:00,06:00,02:00,03:00", 24 + 23),
        ("Mon-Fri,22:00,06:00,23:30,00:30", 24 + 23),
        ("Mon-Fri,22:00,06:00,23:00,00:00", 24 + 23),
        ("Sun,22:00,06:00,02:00,03:00", 7 * 24 + 1),
    ],
)
def test_eight_hours_of_work_wait_out_the_break(tmp_path, shift, hour):
    assert solve(with_shift(tmp_path, shift), method="edd").measures["makespan"] == hour * 60


def test_a_rotas_sunday_night_ends_in_the_next_week(tmp_path):
    shift = "Sun,22:00,06:00,02:00,03:00,2026-03-02,2"
    night, morning = with_shift(tmp_path, shift, ",valid_from,every_weeks").shifts
    assert (night.days, night.end, night.valid_from) == ((6,), 120, date(2026, 3, 2))
    assert (morning.days, morning.start, morning.valid_from) == ((0,), 180, date(2026, 3, 9))


@pytest.mark.parametrize(
    ("pause", "fault"), [("15:00,15:30", "not lie within"), ("10:00,", "break_end: the cell")]
)
def test_a_break_that_cannot_be_is_refused(tmp_path, pause, fault):
    with pytest.raises(BadInput, match=fault):
        with_shift(tmp_path, f"Mon-Fri,06:00,14:00,{pause}")


@pytest.mark.parametrize("name", ["TURN-2", "turn 02", "TURN2", "TURN#2"])
def test_progress_may_spell_a_unit_as_the_shop_does(tmp_path, name):
    found = plant(
        tmp_path,
        routings="product,machine,minutes_each\ngear,TURN,1",
        machines="machine,count\nTURN,3",
        progress=f"order,step,done,machine\no1,1,4,{name}",
    )
    assert found.progress[0].machine == "TURN#2"


def test_an_order_whose_operations_are_all_closed_is_finished(tmp_path):
    found = plant(
        tmp_path,
        orders=ORDERS + "\no2,gear,5",
        steps="for_order,machine,minutes_total,Status\no1,saw,30,Done\no2,saw,20,Open",
        sources="routings: {files: steps.csv, where: {Status: {not: Done}}}",
    )
    assert [order.done for order in found.orders] == [10, 0]
    assert "taken as finished: o1" in found.notes[0].text
