import numpy as np
import pytest
from pytest import approx

from shopwright.intake.learn import learn
from shopwright.tables import Settings
from tests.intake.learn.logs import ingested, learned, routings, run, shifts

A1 = ("A", "M1")
STEADY = [470, 490] * 5


def rate(runs, **tables):
    return routings(runs=runs, **tables).loc[A1, "minutes_each"]


def test_runs_alone_give_minutes_per_good_piece_with_evidence():
    row = routings(runs=[run(0, 60, 20, scrap=10), run(60, 180, 70)]).loc[A1]
    assert (row["minutes_each"], row["hours"], row["pieces"], row["level"]) == (2, 3, 90, "own")
    assert np.isnan(row["kw"])


@pytest.mark.parametrize("typo", [4800, 48, 1480])
def test_a_mistyped_count_is_rejected_by_row(typo):
    result = learned(runs=shifts([*STEADY, typo]))
    assert result.routings["minutes_each"].item() == approx(1)
    assert [(row.file, row.row) for row in result.rejected] == [("runs.csv", 12)]
    assert str(typo) in result.rejected[0].reason
    assert (result.ledger[0].used, result.ledger[0].rejected) == (10, 1)


@pytest.mark.parametrize("good", [480, 0])
def test_an_end_on_the_wrong_day_takes_no_time_from_other_runs(good):
    runs = [run(0, 480 + 1440, good), *shifts(STEADY, first=1)]
    assert rate(runs) == approx(1)


def test_bad_shifts_and_empty_shifts_stay_in_the_rate():
    goods = [*STEADY, 240, 160, 0]
    result = learned(runs=shifts(goods))
    assert result.routings["minutes_each"].item() == approx(13 * 480 / 5200)
    assert not result.rejected


def test_a_long_tail_of_short_shifts_is_not_trimmed():
    rng = np.random.default_rng(0)
    goods = np.where(rng.random(1000) < 0.3, rng.integers(1, 480, 1000), 480)
    assert rate(shifts(goods)) == approx(480 / goods.mean(), rel=0.005)


def test_a_repeated_export_counts_once_and_a_later_file_corrects():
    first = shifts([480, 480, 400], order="O", _file="may.csv")
    second = shifts([480, 480], first=1, order="O", _file="june.csv")
    result = learned(runs=first + second)
    assert result.made["done"].item() == 1440
    assert [row.reason for row in result.rejected] == [
        "Replaced by june.csv row 6, a later export.",
        "Repeats may.csv row 3.",
    ]
    assert [(tally.used, tally.rejected) for tally in result.ledger] == [(2, 1), (1, 1)]


def test_overlapping_rows_share_the_machines_time():
    found = routings(runs=[run(0, 120, 90), run(60, 180, 45, "B")])
    assert found["minutes_each"].tolist() == approx([1, 2])


def test_a_shared_shift_is_divided_by_the_work_that_each_row_reports():
    runs = shifts([480] * 3) + shifts([240] * 3, 3, product="B")
    runs += shifts([120], 6) + shifts([180], 6, product="B")
    assert routings(runs=runs)["minutes_each"].tolist() == approx([1, 2])


def test_a_stop_inside_a_run_is_not_running_time():
    assert rate([run(0, 100, 70), run(20, 50, 0, "", kind="down")]) == approx(1)


def test_pieces_booked_late_or_in_no_time_belong_to_their_orders_hours():
    runs = [run(n * 60, n * 60 + 60, 0, order="O") for n in range(9)]
    runs += [run(540, 600, 500, order="O"), run(600, 600, 100, order="O")]
    result = learned(runs=runs + shifts([480] * 4, first=2, order="P"))
    assert result.routings["minutes_each"].item() == approx(1)
    assert not result.rejected


def test_setups_become_the_fixed_minutes_of_a_lot():
    runs = [
        run(0, 30, 0, kind="setup", order="O"),
        run(30, 50, 0, kind="setup", order="O"),
        run(50, 150, 100, order="O"),
        run(200, 230, 0, "", kind="setup"),
        run(230, 330, 100, order="P"),
    ]
    row = routings(runs=runs).loc[A1]
    assert (row["minutes_each"], row["minutes_fixed"]) == (1, 40)


def test_spread_is_between_lots_not_between_their_rows():
    runs = [
        run(n * 100 + half * 50, n * 100 + half * 50 + 50, good, order=f"O{n}")
        for n in range(3)
        for half, good in enumerate([40, 60])
    ]
    assert routings(runs=runs).loc[A1, "spread"] == approx(0, abs=1e-9)


def test_nothing_after_the_cut_off_has_a_bearing():
    early = shifts(STEADY, order="O")
    late = shifts([100] * 20, first=10, order="O") + shifts([9], first=10, machine="M2")
    result = learn(ingested(runs=early + late), Settings(), until=4800)
    assert result.routings.equals(learned(runs=early).routings)
    assert result.made["done"].item() == 4800
    assert (result.ledger[0].used, result.ledger[0].filtered) == (10, 21)


def test_good_shifts_that_others_lead_up_to_are_real():
    result = learned(runs=shifts([160] * 10 + [240, 350, 480], order="O"))
    assert result.made["done"].item() == 2670
    assert not result.rejected


def test_a_usual_count_in_far_too_little_time_is_still_made():
    result = learned(runs=[*shifts(STEADY, order="O"), run(4800, 4848, 480, order="O")])
    assert (result.routings["minutes_each"].item(), result.made["done"].item()) == (1, 5280)


@pytest.mark.parametrize("names", [("M1", "M1"), ("M1#1", "M1#2")])
def test_like_machines_work_side_by_side(names):
    runs = [run(0, 60, 60, machine=names[0]), run(10, 70, 60, machine=names[1])]
    row = routings(runs=runs, machines=[{"machine": "M1", "count": 2}]).loc[A1]
    assert (row["minutes_each"], row["hours"]) == (1, 2)


def test_a_misspelt_machine_is_not_another_machine():
    found = routings(runs=shifts(STEADY) + shifts([480], 10, machine="m 1"))
    assert found["hours"].to_dict() == {A1: 88}


def test_logs_that_show_nothing_give_no_routing():
    runs = [run(0, 60, 0), run(70, 70, 5, "B"), run(80, 90, 0, "", kind="setup", machine="M2")]
    result = learned(runs=runs, power=[{"machine": "M9", "time": 5.0, "kw": 3.0}])
    assert result.summary["routings"] == 0
    assert result.summary["rows"] == {"read": 4, "used": 3, "filtered": 1, "rejected": 0}
