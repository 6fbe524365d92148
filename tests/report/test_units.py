from datetime import datetime

import pytest

from shopwright.model import Clock
from shopwright.report.units import due, gap, measure, moment, naturally, number, percent, span


@pytest.mark.parametrize(
    ("minutes", "text"),
    [(0, "0 min"), (0.25, "0.25 min"), (119.7, "2 h"), (450, "7 h 30 min"), (4440, "3 d 2 h")],
)
def test_a_span_has_its_two_largest_units(minutes, text):
    assert span(minutes) == text


@pytest.mark.parametrize(
    ("figure", "text"), [(5432786, "5,432,786"), (99.97, "100"), (0.01234, "0.0123"), (-1e-9, "0")]
)
def test_numbers_have_no_needless_digits(figure, text):
    assert number(figure) == text


def test_a_measure_has_its_unit():
    assert measure("makespan", 60) == "60 min"
    assert measure("makespan", 1410) == "23 h 30 min (1,410 min)"
    assert measure("energy", 140) == "140 kWh"


def test_a_moment_follows_the_clock_change():
    clock = Clock(datetime(2026, 3, 28, 22), "Europe/Berlin")
    assert moment(clock, 7 * 60) == "Sun 29 Mar 2026, 06:00"


def test_an_order_due_at_the_end_of_a_day_shows_that_day():
    clock = Clock(datetime(2026, 1, 31, 22), "Europe/Berlin")
    assert due(clock, 120) == "Sat 31 Jan 2026, 24:00"
    assert due(clock, 121) == "Sun 01 Feb 2026, 00:01"


def test_the_gap_is_a_share_of_the_plans_figure():
    assert gap(200, 150) == 0.25
    assert gap(0, 0) == 0
    assert gap(0, -5) is None


def test_a_small_gap_is_not_shown_as_none():
    assert percent(0.00001) == "<0.01%"
    assert percent(0) == "0%"


def test_machines_sort_as_people_count():
    assert sorted(["M10", "m3", "M2"], key=naturally) == ["M2", "m3", "M10"]
