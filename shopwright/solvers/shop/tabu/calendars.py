"""Calendars in which any moment is found at once, whether time runs forwards or backwards.

Each calendar comes in four forms, whose numbers are its own plus 0, BACKWARDS, PACKED or both.
Backwards, all times are negated. Packed, they count open minutes only. All are open before time 0.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, inline, inner
from shopwright.solvers.jit.records import record
from shopwright.solvers.shop.arrays import EPSILON

BACKWARDS, PACKED, FORMS = 1, 2, 4
"""The numbers below FORMS stand for a calendar that never closes."""

# `shut` is the closed minutes between time 0 and the window.
SPAN = record("opens closes shut", "")
# Time from `origin` on is cut into buckets, `scale` to a minute. They begin at `first`.
INDEX = record("origin scale last", "first")


@dataclass(frozen=True, eq=False)
class Calendars(Bundle):
    indices: Array
    buckets: Array
    """The first window that may hold a moment of each bucket."""
    spans: Array


def number_of(calendar: Array) -> Array:
    """The numbers here of a shop's calendars."""
    return (calendar + 1) * FORMS


def calendars_of(windows: Array) -> Calendars:
    """From the `windows` of a shop."""
    forms = [np.array([(-inf, inf, 0.0)])] * FORMS
    for own in np.split(windows, np.flatnonzero(windows["opens"] == -inf))[1:]:
        opens, closes = own["opens"], np.append(min(0.0, own["opens"][1]), own["closes"][1:])
        shut = np.append(0.0, np.cumsum(opens[1:] - closes[:-1]))
        for rows in ((opens, closes, shut), (opens - shut, closes - shut, 0 * shut)):
            forwards = np.column_stack(rows)
            forms += [forwards, -forwards[::-1, [1, 0, 2]]]
    indices, buckets = [], []
    spans = first = 0
    for form in forms:
        origin, end = (form[0, 1], form[-1, 0]) if len(form) > 1 else (0.0, 0.0)
        count = 4 * len(form)
        scale = count / (end - origin + 1)
        moments = origin + (np.arange(count) - 0.01) / scale
        buckets.append(spans + np.searchsorted(form[:, 1], moments))
        indices.append((origin, scale, count - 1, first))
        spans, first = spans + len(form), first + count
    return Calendars(
        np.array(indices, INDEX),
        np.concatenate(buckets).astype(np.int32),
        np.ascontiguousarray(np.concatenate(forms)).view(SPAN).ravel(),
    )


@inline
def window_at(calendars: Calendars, calendar: int, moment: float) -> int:
    """The window that is open at the moment, or else the next."""
    index = calendars.indices[calendar]
    bucket = min(max((moment - index.origin) * index.scale, 0.0), index.last)
    at = calendars.buckets[index.first + int(bucket)]
    while calendars.spans[at].closes <= moment + EPSILON:
        at += 1
    return at


@inline
def open_minutes(calendars: Calendars, calendar: int, moment: float) -> float:
    """The moment in the calendar's packed form."""
    return moment if calendar < FORMS else _packed(calendars, calendar, moment)


@inner
def _packed(calendars: Calendars, calendar: int, moment: float) -> float:
    span = calendars.spans[window_at(calendars, calendar, moment)]
    return max(moment, span.opens) - span.shut


@inline
def finish(calendars: Calendars, calendar: int, ready: float, work: float, pausable: bool) -> float:
    """The end of work that begins as soon as the calendar allows."""
    if calendar < FORMS or work == 0:
        return ready + work
    return _through_windows(calendars, calendar, ready, work, pausable)


@inner
def _through_windows(
    calendars: Calendars, calendar: int, ready: float, work: float, pausable: bool
) -> float:
    spans, at = calendars.spans, window_at(calendars, calendar, ready)
    resumed = max(ready, spans[at].opens)
    while resumed + work > spans[at].closes + EPSILON:
        if pausable:
            work -= spans[at].closes - resumed
        at += 1
        resumed = spans[at].opens
    return min(resumed + work, spans[at].closes)
