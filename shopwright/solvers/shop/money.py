"""What energy costs under a tariff, and what an order is worth at its end."""

from math import inf

import numpy as np

from shopwright.model import Plant
from shopwright.solvers.jit.compiled import Array, Record, inline, inner
from shopwright.solvers.shop.arrays import EPSILON, NONE, PERIOD, Schedule, Shop


def periods(plant: Plant) -> Array:
    """The tariff from the plan's start on, if an objective needs it."""
    if "energy_cost" not in plant.aims:
        return np.zeros(0, PERIOD)
    rows = sorted((row.start, np.nan if row.price is None else row.price) for row in plant.tariff)
    if len(rows) > 1:
        rows.append((2 * rows[-1][0] - rows[-2][0], np.nan))
    current = [price for start, price in rows if start <= 0] or [np.nan]
    starts, prices = np.array([(0.0, current[-1]), *(row for row in rows if row[0] > 0)]).T
    table = np.zeros(len(starts), PERIOD)
    table["start"], table["price"], table["blank"] = starts, np.nan_to_num(prices), np.isnan(prices)
    table["paid"][1:] = np.cumsum(np.diff(starts) * table["price"][:-1] / 60)
    table["unpriced"][1:] = np.cumsum(np.diff(starts) * table["blank"][:-1])
    return table


def priced_until(tariff: Array) -> float:
    if not len(tariff) or not tariff["blank"][-1]:
        return inf
    known = np.flatnonzero(tariff["blank"] == 0)
    return float(tariff["start"][known[-1] + 1]) if len(known) else 0.0


@inline
def period_at(shop: Shop, time: float) -> int:
    low, high = 0, len(shop.tariff)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if shop.tariff[middle].start <= time else (low, middle)
    return low


@inner
def bill(shop: Shop, start: float, end: float) -> tuple[float, float]:
    """What one kW costs between two times, and how many of those minutes have no price."""
    first, last = shop.tariff[period_at(shop, start)], shop.tariff[period_at(shop, end)]
    into_first, into_last = start - first.start, end - last.start
    paid = last.paid - first.paid + (last.price * into_last - first.price * into_first) / 60
    return paid, last.unpriced - first.unpriced + last.blank * into_last - first.blank * into_first


@inner
def charge(shop: Shop, schedule: Schedule, lot: Record) -> None:
    """Bills the machine for a lot that has just been fitted, beyond what idling would cost."""
    option, station = shop.options[lot.option], schedule.stations[lot.machine]
    kw = option.kw - shop.machines[lot.machine].idle_kw
    start, at = lot.start, NONE if option.calendar == NONE else schedule.cursors[option.calendar]
    while start < lot.end:
        end = lot.end
        if at != NONE:
            start, end = max(start, shop.windows[at].opens), min(end, shop.windows[at].closes)
            at += 1
        if start < end:
            paid, unpriced = bill(shop, start, end)
            station.paid += kw * paid
            station.unpriced += unpriced
            start = end


@inner
def worth(shop: Shop, schedule: Schedule, job: Record, end: float) -> float:
    """The value of a job that ends then. At a jump of its curve it has the share before it."""
    full = job.earned
    for index in range(job.lot_from, job.lot_to):
        lot = schedule.lots[index]
        full += lot.quantity * shop.options[lot.option].value
    at = job.point_from
    while at + 1 < job.point_to and shop.points[at].time < end - EPSILON:
        at += 1
    point = shop.points[at]
    if at == job.point_from or end >= point.time:
        return full * point.share
    before = shop.points[at - 1]
    along = (end - before.time) / (point.time - before.time)
    return full * (before.share + along * (point.share - before.share))
