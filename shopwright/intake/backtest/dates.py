"""The dates up to which a backtest learns, and how far it looks on from each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from shopwright.model import BadInput, Clock
from shopwright.tables.settings import FIRST_YEAR, LAST_YEAR, Settings

DAY = 1440
USUAL_HORIZON = 14 * DAY
USUAL_COUNT = 6
MOST_DATES = 100
LONGEST = 3650 * DAY


@dataclass(frozen=True)
class Dates:
    """All in minutes. Unless dates are named in `at`, they go back from the end of the log."""

    at: tuple[float, ...] = ()
    horizon: float | None = None
    """By default two weeks, or a third of a shorter log."""
    every: float | None = None
    """By default the horizon, so that no run is scored twice."""
    count: int = USUAL_COUNT

    def __post_init__(self) -> None:
        for flag, span in (("--horizon", self.horizon), ("--every", self.every)):
            if span is not None and not 1 <= span <= LONGEST:
                raise BadInput(f"{flag} must lie between a minute and ten years, such as 7d.")
        if not 1 <= (len(self.at) or self.count) <= MOST_DATES:
            raise BadInput(f"A backtest takes 1 to {MOST_DATES} dates. Give fewer.")

    def within(self, first: float, last: float, clock: Clock | None) -> tuple[list[float], float]:
        """The dates, ascending, and the horizon, for a log whose rows end from first to last."""
        third = (last - first) / 3
        horizon = self.horizon or min(USUAL_HORIZON, third // DAY * DAY or third)
        extent = f"The log's rows end from {spelt(first, clock)} to {spelt(last, clock)}"
        for date in self.at:
            if not first <= date < last:
                side = "before the first" if date < first else "after the last"
                raise BadInput(f"{extent}. Nothing lies {side} --at. Give a date between those.")
        back = [last - horizon - n * (self.every or horizon) for n in range(self.count)]
        # A horizon of history at least, lest the first days' forecasts set the score.
        dates = self.at or [date for date in back if date - first >= horizon - 1e-6]
        if not dates or not horizon:
            fix = "Give a shorter --horizon, or a date with --at." if horizon else "Log more runs."
            raise BadInput(f"{extent}, which is too short to learn from and forecast. {fix}")
        return sorted(set(dates)), horizon


def named(dates: Dates, texts: Sequence[str], settings: Settings) -> tuple[Dates, Settings]:
    """Adds dates as a user writes them. The start moves on, so that what follows them is read."""
    if all(re.fullmatch(r"-?\d+(\.\d*)?", text) for text in texts):
        return replace(dates, at=tuple(map(float, texts))), settings
    moments = [_moment(text) for text in texts]
    clock = settings.clock or Clock(moments[0], settings.zone)
    reach = max(map(clock.minutes, moments)) + (dates.horizon or USUAL_HORIZON)
    if reach > 0:
        clock = Clock(clock.moment(reach), settings.zone)
    at = tuple(map(clock.minutes, moments))
    return replace(dates, at=at), settings.model_copy(update={"start": clock.start})


def _moment(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        moment = datetime.min
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise BadInput(f"--at {text!r} is not a date. Write 2026-01-05 or 2026-01-05T06:00.")
    return moment


def spelt(minutes: float, clock: Clock | None) -> str:
    if clock is None:
        return f"{minutes:.10g}"
    return clock.moment(round(minutes)).isoformat(timespec="minutes")
