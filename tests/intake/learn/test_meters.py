import pytest
from pytest import approx

from tests.intake.learn.logs import learned, routings, run, shifts


def samples(kws, every=1.0, first=0.0):
    return [{"machine": "M1", "time": first + n * every, "kw": kw} for n, kw in enumerate(kws)]


def kw(power, runs=None):
    return routings(runs=runs or [run(0, 60, 60)], power=power)["kw"].tolist()


def test_each_product_gets_the_samples_of_its_own_runs():
    power = samples([10] * 30 + [2] * 30 + [20] * 30)[::-1]
    result = learned(runs=[run(0, 30, 30), run(60, 90, 30, "B")], power=power)
    assert result.routings["kw"].tolist() == approx([10, 20])
    assert (result.ledger[1].used, result.ledger[1].filtered) == (60, 30)


def test_samples_count_by_the_time_that_they_cover():
    dense, sparse = samples([10] * 300, 0.1), samples([20] * 6, 5, first=30)
    assert kw(dense + sparse + dense) == approx([15])


@pytest.mark.parametrize(("fault", "count"), [([0] * 20, 20), ([9999], 1), ([100], 1)])
def test_outages_and_wild_samples_are_rejected_and_counted(fault, count):
    result = learned(runs=[run(0, 120, 60)], power=samples([10] * 40 + fault + [10] * 40))
    assert result.routings["kw"].item() == approx(10)
    assert result.ledger[1].rejected == count
    assert result.rejected[0].reason.startswith(f"{count} samples of M1")


def test_a_load_that_pulses_keeps_its_peaks_and_its_zeros():
    assert kw(samples(([60] + [0] * 4 + [4] * 5) * 60, 0.1, 0.01)) == approx([8])


def test_a_meter_of_whole_kw_shows_true_zeros():
    assert kw(samples([0, 0, 1, 2] * 15)) == approx([0.75])


def test_stops_and_setups_inside_a_run_are_left_out():
    runs = [run(0, 60, 40), run(20, 40, 0, kind="down")]
    assert kw(samples([10] * 20 + [3] * 20 + [10] * 20), runs) == approx([10])


def test_a_runs_own_kwh_serves_without_its_typos_and_outages():
    kwhs = [72.0, 88.0, 80.0, 80.0, 800.0, 8.0, 0.0, None]
    runs = [row | {"kwh": kwh} for row, kwh in zip(shifts([480] * 8), kwhs, strict=True)]
    row = routings(runs=runs).squeeze()
    assert (row["kw"], row["metered_hours"], row["hours"]) == (10, 32, 64)


def test_a_routing_without_a_meter_is_not_free_of_energy():
    row = routings(runs=shifts([480], kwh=80.0) + shifts([480], machine="M2")).loc["A", "M2"]
    assert (row["kw"], row["kw_level"], row["metered_hours"]) == (10, "product", 0)


def test_a_pace_of_its_own_keeps_its_kw_so_that_a_piece_has_its_measured_energy():
    kwhs = [40.0, 120.0] * 3
    runs = [row | {"kwh": kwh} for row, kwh in zip(shifts([480] * 6), kwhs, strict=True)]
    row = routings(runs=[*runs, run(3000, 3060, 10, product="B", kwh=5.0)]).loc["B", "M1"]
    assert row["kw"] * row["minutes_each"] / 60 == approx(5 / 10)
