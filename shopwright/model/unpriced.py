"""The time for which a tariff has no price."""

from math import inf

from shopwright.model.plant import Plant


def unpriced(plant: Plant, until: float) -> list[tuple[float, float]]:
    """The stretches from the plan's start to the tariff's end, or to `until` if that is later."""
    rows = sorted(plant.tariff, key=lambda row: row.start)
    if not rows:
        return []
    last = 2 * rows[-1].start - rows[-2].start if len(rows) > 1 else inf
    edges = [-inf, *(row.start for row in rows), last, inf]
    horizon = until if last == inf else max(last, until)
    gaps: list[tuple[float, float]] = []
    for place, price in enumerate([None, *(row.price for row in rows), None]):
        start, end = max(0.0, edges[place]), min(horizon, edges[place + 1])
        if price is None and start < end:
            gaps.append((gaps.pop()[0] if gaps and gaps[-1][1] == start else start, end))
    return gaps
