"""The data of a Gantt chart, as `templates/gantt.js` draws it.

Lots and orders stand in columns, and rows refer to them by place, which keeps 50,000 lots small.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from heapq import heappop, heappush
from typing import Any, NamedTuple

from shopwright.evaluate import TOLERANCE
from shopwright.model.calendars import Windows
from shopwright.report.outlook import Outlook, in_loads
from shopwright.report.rosters import rosters
from shopwright.report.units import due, naturally

CHART_FORMAT = 1


class Bar(NamedTuple):
    start: float
    end: float
    lot: int
    """The lot's place, or its complement (`~place`) where only its changeover is meant."""


Bars = dict[str, list[Bar]]


def chart_of(outlook: Outlook) -> dict[str, Any]:
    clock = outlook.plant.clock
    return {
        "format": CHART_FORMAT,
        "start": clock and clock.moment(0).timestamp() * 1000,
        "zone": clock and clock.zone,
        "end": outlook.end,
        "orders": _orders(outlook),
        "lots": _lots(outlook),
        **_views(outlook),
    }


def _orders(outlook: Outlook) -> dict[str, Any]:
    deliveries = outlook.deliveries.values()
    dues = [delivery.order.due for delivery in deliveries]
    return {
        "name": list(outlook.deliveries),
        "product": [delivery.order.product for delivery in deliveries],
        "shown": {
            header: [dict(d.order.shown).get(header, "") for d in deliveries]
            for header in outlook.shown
        },
        "due": dues,
        "dueText": [None if time is None else due(outlook.plant.clock, time) for time in dues],
        "late": [round(delivery.minutes_late, 3) for delivery in deliveries],
    }


def _lots(outlook: Outlook) -> dict[str, list[Any]]:
    places = {name: place for place, name in enumerate(outlook.deliveries)}
    bookings = outlook.bookings
    lots = [booking.lot for booking in bookings]
    return {
        "name": [lot.lot for lot in lots],
        "order": [places[lot.order] for lot in lots],
        "step": [lot.step for lot in lots],
        "operation": [booking.operation for booking in bookings],
        "machine": [lot.machine for lot in lots],
        "mode": [lot.mode for lot in lots],
        "quantity": [lot.quantity for lot in lots],
        "load": [lot.load for lot in lots],
        "operators": [list(dict.fromkeys(s.operator for s in lot.operators)) for lot in lots],
        "tools": [booking.tools for booking in bookings],
        "setupTools": [booking.setup_tools for booking in bookings],
        "setupStart": [round(lot.setup_start, 3) for lot in lots],
        "setupEnd": [round(booking.setup_end, 3) for booking in bookings],
        "start": [round(lot.start, 3) for lot in lots],
        "end": [round(lot.end, 3) for lot in lots],
    }


def _views(outlook: Outlook) -> dict[str, Any]:
    """The rows of each view, and the distinct lists of closed time that they refer to."""
    machines, tools, orders = _bars(outlook)
    calendars: dict[Windows, int] = {}

    def rows(name: str, bars: list[Bar], windows: Windows | None = None) -> list[dict[str, Any]]:
        closed = None if windows is None else calendars.setdefault(windows, len(calendars))
        return [{"name": name, "closed": closed, "lots": lane} for lane in lanes(bars)]

    def stints(name: str, bars: list[Bar]) -> list[dict[str, Any]]:
        """An operator's bars have times of their own."""
        numbered = [bar._replace(lot=number) for number, bar in enumerate(bars)]
        return [
            row
            | {
                "lots": [bars[number].lot for number in row["lots"]],
                "spans": [[round(time, 3) for time in bars[number][:2]] for number in row["lots"]],
            }
            for row in rows(name, numbered, outlook.calendars.attendance(name))
        ]

    open_time = outlook.calendars.windows
    views = {
        "Machines": [rows(name, machines[name], open_time(name)) for name in outlook.queues],
        "Operators": [stints(name, bars) for name, bars in _attendance(outlook).items()],
        "Tools": [
            rows(name, tools[name], open_time(None, [name]))
            for name in sorted(tools, key=naturally)
        ],
        "Orders": [rows(name, bars) for name, bars in orders.items()],
    }
    return {
        "views": {
            name: [row for own in view for row in own] for name, view in views.items() if view
        },
        "closed": [_closed(windows) for windows in calendars],
    }


def _bars(outlook: Outlook) -> tuple[Bars, Bars, Bars]:
    """On its machine, the first lot of a load stands for all."""
    leads = {id(load[0]) for load in in_loads(outlook.bookings)}
    machines: Bars = defaultdict(list)
    tools: Bars = defaultdict(list)
    orders: Bars = defaultdict(list)
    for place, booking in enumerate(outlook.bookings):
        lot = booking.lot
        bar = Bar(lot.setup_start, lot.end, place)
        if id(booking) in leads:
            machines[lot.machine].append(bar)
        orders[lot.order].append(bar)
        for tool in booking.tools:
            tools[tool].append(bar)
        if booking.setup_tools:
            for tool in (Counter(booking.setup_tools) - Counter(booking.tools)).elements():
                tools[tool].append(Bar(lot.setup_start, booking.setup_end, ~place))
    return machines, tools, orders


def _attendance(outlook: Outlook) -> Bars:
    places = {id(booking): place for place, booking in enumerate(outlook.bookings)}
    return {
        name: [
            Bar(each.start, each.end, ~place if each.changeover else place)
            for each in roster
            for place in [places[id(each.load[0])]]
        ]
        for name, roster in rosters(outlook).items()
    }


def lanes(bars: Iterable[Bar]) -> list[list[int]]:
    """Deals bars into as few lanes as keep them apart, each into the first that is free."""
    dealt: list[list[int]] = [[]]
    free = [0]
    taken: list[tuple[float, int]] = []
    for bar in sorted(bars):
        while taken and taken[0][0] <= bar.start + TOLERANCE:
            heappush(free, heappop(taken)[1])
        if not free:
            free.append(len(dealt))
            dealt.append([])
        lane = heappop(free)
        dealt[lane].append(bar.lot)
        heappush(taken, (bar.end, lane))
    return dealt


def _closed(windows: Windows) -> list[tuple[float, float]]:
    ends = [0.0, *(end for _, end in windows)]
    return [(end, start) for end, (start, _) in zip(ends, windows, strict=False) if start > end]
