"""Made-up exports of make-to-order shops, laid out otherwise than the example's."""

import pytest

import shopwright
from shopwright.apps.cli import init_from
from shopwright.intake.onboarding.yaml_edits import with_values
from shopwright.model import BadInput
from shopwright.model.totals import totals
from tests.apps.cli.commands import CliRunner, app
from tests.intake.onboarding.test_guessing import RATES, drafted
from tests.intake.onboarding.test_other_planners_files import HERE

DAY = 1440


def plant_from(name, folder, **answers):
    init_from.draft_plant(folder, [HERE / "exports" / name], {"start": "2027-01-11"} | answers)
    return shopwright.read(folder)


def test_a_german_export(tmp_path):
    plant = plant_from("german-make-to-order", tmp_path)
    assert [(o.product, o.feeds, o.weight) for o in plant.orders] == [
        ("Getriebe", "", 3),
        ("Welle", "FA-100", 2),
        ("Zahnrad", "FA-100", 1),
    ]
    # 15 gears are left at 9 minutes and 75%, with no new setup. Each order hardens for 3 days.
    assert totals(plant).hours == pytest.approx({"Härten": 144, "Montage": 5.5, "Fräsen": 3})
    hours = {(s.start / 60, s.end / 60) for s in plant.shifts if s.calendar == "1S"}
    assert hours == {(7, 12), (12.5, 15.5)}
    assert [(row.calendar, row.days) for row in plant.shifts][-1] == ("Härten", (0, 1, 2, 3, 4))


def test_other_answers_give_another_plant(tmp_path):
    plant = plant_from("german-make-to-order", tmp_path, priority="3", outside_days="calendar")
    assert [order.weight for order in plant.orders] == [1, 2, 3]
    assert [(m.machine, m.calendar) for m in plant.machines if m.unlimited] == [("Härten", "")]


def test_single_machines_in_departments_and_a_subcontractor_in_no_list(tmp_path):
    plant = plant_from("fabricator", tmp_path, times="order")
    assert [(o.feeds, o.weight) for o in plant.orders] == [("", 3), ("J-10", 2), ("J-10", 1)]
    assert [(m.work_centre, m.speed_factor, m.load_capacity) for m in plant.machines[:4]] == [
        ("Cutting", 1, None),
        ("Cutting", 0.5, None),
        ("Welding", 1, None),
        ("Paint booth", 1, 10),
    ]
    assert [machine.machine for machine in plant.machines if machine.unlimited] == ["Anodise"]
    assert [(r.minutes_total, r.minutes_fixed, r.operator_skill) for r in plant.routings] == [
        (360, 30, "Welding"),
        (0, 120, ""),
        (240, 15, "Cutting"),
        (0, 120, ""),
        (0, 4 * DAY, ""),
        (60, 20, "Welding"),
    ]
    assert [operator.skills for operator in plant.operators] == [
        ("Welding", "Cutting"),
        ("Cutting",),
    ]
    assert [(p.order, p.machine, p.expected_end) for p in plant.progress if p.machine] == [
        ("J-11", "Cutting", None),
        ("J-12", "Anodise", 2 * DAY),
    ]


def test_a_log_finishes_an_order_at_its_own_last_step(tmp_path):
    steps = "W1,10,saw,6\nW2,10,saw,6\nW2,20,mill,12"
    rows = (
        f"{order},10,gear,saw,2026-03-02 0{n}:00,2026-03-02 0{n}:30,5"
        for n, order in enumerate(("W1", "W2"), 6)
    )
    files = {
        "orders.csv": "WO,Part,Qty\nW1,gear,10\nW2,gear,10",
        "ops.csv": f"WO,Op,Work Center,Min per piece\n{steps}",
        "bookings.csv": "\n".join(["WO,Op,Part,Machine,Start,End,Good", *rows]),
    }
    drafted(tmp_path, files)
    plant = shopwright.read(tmp_path)
    assert [order.done for order in plant.orders] == [5, 0]
    assert totals(plant).hours == pytest.approx({"saw": 1, "mill": 2})


@pytest.mark.parametrize(("seconds", "capacity", "each"), [(30, None, 0.5), (3600, 500, 0)])
def test_a_greatest_lot_makes_an_oven_only_of_what_takes_long(tmp_path, seconds, capacity, each):
    files = {
        "orders.csv": "Order,Item,Qty\nA1,gear,10",
        "rates.csv": f"Item,Machine,Cycle time (s)\ngear,P1,{seconds}\npin,P2,20",
        "machines.csv": "Machine,Max lot size\nP1,500\nP2,",
    }
    guesses = drafted(tmp_path, files)
    plant = shopwright.read(tmp_path)
    assert (plant.machines[0].load_capacity, plant.routings[0].minutes_each) == (capacity, each)
    assert "'Max lot size'" in str([guess.questions for guess in guesses.values()])


def test_a_number_that_is_new_next_week_is_no_weight(tmp_path):
    book = "Order,Item,Qty,Prio\nA1,gear,10,1\nA2,pin,20,2"
    drafted(tmp_path, {"book.csv": book, "rates.csv": RATES})
    (tmp_path / "data/raw/book.csv").write_text(book + "\nA3,cam,5,7\nA4,cam,5,")
    assert [order.weight for order in shopwright.read(tmp_path).orders] == [2, 1, 1, 1]


@pytest.mark.parametrize(
    ("answers", "fault"),
    [
        ({"priority": "B"}, "Answer 1 or 3 or none"),
        ({"priorty": "1"}, "Did you mean 'priority'"),
        ({"zone": "Berlin"}, "zone"),
    ],
)
def test_an_answer_that_is_none_drafts_nothing(tmp_path, answers, fault):
    with pytest.raises(BadInput, match=fault):
        plant_from("german-make-to-order", tmp_path, **answers)
    assert not (tmp_path / "params/sources.yaml").exists()


def test_at_a_terminal_it_asks_until_it_understands(tmp_path, monkeypatch):
    monkeypatch.setattr(init_from, "can_prompt", lambda: True)
    words = ["init", str(tmp_path), "--from", str(HERE / "exports/german-make-to-order")]
    typed = "\nB\nnone\nMars\nEurope/Vienna\n2027-01-11 06:00\n"
    ran = CliRunner().invoke(app, words, input=typed, catch_exceptions=False)
    plant = shopwright.read(tmp_path)
    assert plant.clock.moment(0).isoformat() == "2027-01-11T06:00:00+01:00"
    assert {order.weight for order in plant.orders} == {1} and "Questions." not in ran.stdout


def test_a_header_with_joined_emoji_is_written_as_it_is():
    assert "\\U0000200d" in with_values("", {"show": ["👩\u200d🔧"]})
