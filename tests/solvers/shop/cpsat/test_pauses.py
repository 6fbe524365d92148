import pytest

from shopwright.solvers.shop.cpsat.pauses import starts_by_pause

WINDOWS = [(2, 5), (7, 8), (12, 18), (19, 23)]


@pytest.mark.parametrize("ticks", range(1, 16))
def test_each_start_has_the_pause_that_counting_gives(ticks):
    opened = [tick for opens, closes in WINDOWS for tick in range(opens, closes)]
    counted = {a: b + 1 - a - ticks for a, b in zip(opened, opened[ticks - 1 :], strict=False)}
    found = starts_by_pause(WINDOWS, ticks, True)
    assert {t: p for p in found for low, high in found[p] for t in range(low, high + 1)} == counted
