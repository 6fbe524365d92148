"""Figures, spans and moments as a planner reads them."""

import re
from collections.abc import Callable, Iterable
from math import isclose, isfinite

from shopwright.model import Clock, Order
from shopwright.model.objectives import Unit, describe
from shopwright.model.wording import date_and_time

HOUR = 60
DAY = 24 * HOUR
WIDE_GAP = 0.2


def number(figure: float) -> str:
    """Whole from 100 up, and to three significant digits below that."""
    if abs(figure) >= 99.95:
        return f"{figure:,.0f}"
    return f"{round(figure, 6) + 0:.3g}"


def counted(count: float, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float) -> str:
    if 0 < share < 1e-4:
        return "<0.01%"
    return f"{round(100 * share, 2 if share < 0.1 else 0):,g}%"


def chance(share: float) -> str:
    """A share of samples, which is never rounded up to certainty."""
    return ">99%" if 0.99 < share < 1 else percent(share)


def span(minutes: float) -> str:
    """A length of time in its two largest units."""
    if round(minutes) < 2 * HOUR:
        return f"{number(minutes)} min"
    if round(minutes) < 2 * DAY:
        hours, rest = divmod(round(minutes), HOUR)
        return f"{hours} h {rest} min" if rest else f"{hours} h"
    days, hours = divmod(round(minutes / HOUR), 24)
    return f"{days:,} d {hours} h" if hours else f"{days:,} d"


def moment(clock: Clock | None, minutes: float) -> str:
    """The local date and time, or the minute of a plan that has no start date."""
    if clock is None:
        return f"{number(minutes)} min"
    return date_and_time(clock.moment(round(minutes)))


def stretch(clock: Clock | None, start: float, end: float) -> str:
    return f"from {moment(clock, start)} to {moment(clock, end)} ({number((end - start) / HOUR)} h)"


def due(clock: Clock | None, minutes: float) -> str:
    """As `moment`, but midnight is the end of the day on which the order is due."""
    day = clock.day_ending(minutes) if clock else None
    return f"{day:%a %d %b %Y}, 24:00" if day else moment(clock, minutes)


def _minutes(minutes: float, spelt: str) -> str:
    exact = f"{number(minutes)} min"
    return exact if exact == spelt else f"{spelt} ({exact})"


def _money(amount: float) -> str:
    return f"{amount:,.2f}"


_UNITS: dict[Unit, Callable[[float], str]] = {
    Unit.KWH: lambda kwh: f"{number(kwh)} kWh",
    Unit.MONEY: _money,
    Unit.NONE: number,
}


def measure(name: str, figure: float) -> str:
    """A measure or its bound, with its unit."""
    row = describe(name)
    if not isfinite(figure):
        return "unknown"
    return (
        _minutes(figure, length(name, figure))
        if row.unit is Unit.MINUTES
        else _UNITS[row.unit](figure)
    )


def length(name: str, minutes: float) -> str:
    """A measure's minutes as a `span`, but in hours throughout where its label counts those."""
    in_hours = describe(name).scale == HOUR and minutes >= 2 * DAY
    return f"{number(minutes / HOUR)} h" if in_hours else span(minutes)


def words(name: str, orders: Iterable[Order] = ()) -> str:
    """What a planner calls a measure, within a sentence. A weighted sum keeps its text."""
    row = describe(name)
    return f"weighted sum {name}" if row.terms else row.label_for(orders).lower()


def gap(figure: float, bound: float) -> float | None:
    """The most by which any plan could be better, as a share of this plan's figure."""
    if isclose(figure, bound, rel_tol=1e-9, abs_tol=1e-6):
        return 0.0
    return abs((figure - bound) / figure) if figure and isfinite(bound) else None


def gap_caveat(figure: float, bound: float) -> str:
    """Says so where a gap may tell more about the bound than about the plan."""
    if (gap(figure, bound) or 0.0) < WIDE_GAP:
        return ""
    if not bound:
        return "No useful bound was found, so the gap says nothing about this plan."
    return (
        "So wide a gap may only mean that the bound is weak. "
        "A longer search is the better test of this plan."
    )


def naturally(name: str) -> tuple[str, str]:
    """A sort key that puts M2 before M10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name
