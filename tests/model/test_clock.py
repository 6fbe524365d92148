from datetime import datetime

from shopwright.model import Clock


def test_the_hour_that_comes_twice_is_told_apart_in_each_zone():
    """Berlin's clocks go back from 03:00 to 02:00 that night."""
    midnight, twice = datetime(2026, 10, 25), datetime(2026, 10, 25, 2, 30)
    for zone, minutes in (("Europe/Berlin", [150, 210]), ("UTC", [150, 150])):
        assert [Clock(midnight, zone).minutes(twice.replace(fold=n)) for n in (0, 1)] == minutes
