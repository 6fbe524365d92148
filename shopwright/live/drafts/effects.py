"""Who pays for a draft, and who gains."""

from dataclasses import dataclass

from shopwright.evaluate import TOLERANCE, Verdict


@dataclass(frozen=True)
class Effect:
    """An order that ends at another time. It has no end in a plan that does not make it."""

    order: str
    live_end: float | None
    end: float | None
    live_minutes_late: float
    minutes_late: float


def effects(live: Verdict, draft: Verdict) -> list[Effect]:
    """Those that are dropped come first, then those that become later by the most."""
    found = []
    for name in live.orders | draft.orders:
        old, new = live.orders.get(name), draft.orders.get(name)
        if old is None or new is None or abs(old.end - new.end) > TOLERANCE:
            ends = [each.end if each else None for each in (old, new)]
            lates = [each.minutes_late if each else 0.0 for each in (old, new)]
            found.append(Effect(name, ends[0], ends[1], lates[0], lates[1]))
    return sorted(found, key=_cost, reverse=True)


def _cost(effect: Effect) -> tuple[bool, float, float]:
    delay = (effect.end or 0.0) - (effect.live_end or 0.0)
    return effect.end is None, effect.minutes_late - effect.live_minutes_late, delay
