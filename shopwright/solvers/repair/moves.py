"""What a repair did to each lot."""

from dataclasses import dataclass
from typing import Any

from shopwright.model import Clock, Lot, Plan
from shopwright.model.events import SAME_TIME

MOVED = "moved"


@dataclass(frozen=True)
class Move:
    lot: str
    order: str
    change: str
    """`moved` (machine, mode, start or pieces), `added`, `removed`, `longer` or `shorter`."""
    before: Lot | None
    after: Lot | None

    def row(self, clock: Clock | None) -> dict[str, Any]:
        """With times as in `plan.csv`."""
        row: dict[str, Any] = {"lot": self.lot, "order": self.order, "change": self.change}
        for column in ("machine", "quantity", "start", "end"):
            for when, lot in (("before", self.before), ("after", self.after)):
                value: Any = getattr(lot, column, None)
                dated = value is not None and column in ("start", "end")
                row[f"{column}_{when}"] = (
                    clock.moment(value).isoformat() if clock and dated else value
                )
        return row


def moves_between(old: Plan, new: Plan) -> tuple[Move, ...]:
    before, after = {lot.lot: lot for lot in old}, {lot.lot: lot for lot in new}
    return tuple(
        Move(name, lot.order, change, before.get(name), after.get(name))
        for name, lot in (after | before).items()
        if (change := _change(before.get(name), after.get(name)))
    )


def _change(before: Lot | None, after: Lot | None) -> str | None:
    if before is None or after is None:
        return "added" if after else "removed"
    ways = {(lot.machine, lot.mode, lot.quantity) for lot in (before, after)}
    if len(ways) > 1 or abs(before.start - after.start) > SAME_TIME:
        return MOVED
    if abs(before.end - after.end) > SAME_TIME:
        return "longer" if after.end > before.end else "shorter"
    return None
