"""The link between a plan's minutes and the plant's dates."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import Self
from zoneinfo import ZoneInfo, available_timezones

from shopwright.model.wording import suggest

_NONE, _MINUTE = timedelta(), timedelta(minutes=1)


@dataclass(frozen=True)
class Clock:
    """Counts elapsed minutes from the plan's start, so a night of clock change is short or long."""

    start: datetime
    """A moment without an offset is read in `zone`."""
    zone: str = "UTC"

    def minutes(self, moment: datetime) -> float:
        return (self._utc(moment) - self._utc(self.start)) / _MINUTE

    def moment(self, minutes: float) -> datetime:
        return (self._utc(self.start) + timedelta(minutes=minutes)).astimezone(ZoneInfo(self.zone))

    def in_zone(self, zone: str) -> Self:
        """A clock that counts the same minutes, with another zone's dates. Blank is this zone."""
        return replace(self, start=self.moment(0), zone=zone) if zone else self

    def day_ending(self, minutes: float) -> date | None:
        """The day that ends at this minute, if one does. Such a due time is shown as it."""
        eve, now = (self.moment(round(minutes) - back).date() for back in (1, 0))
        return eve if eve != now else None

    def _utc(self, moment: datetime) -> datetime:
        if moment.tzinfo is None:
            return _local_in_utc(moment, moment.fold, self.zone)
        return moment.astimezone(UTC)


@lru_cache(16_384, typed=True)
def _local_in_utc(moment: datetime, fold: int, zone: str) -> datetime:
    """Calendars ask for the same times often. `fold` is for the cache, since `==` ignores it."""
    return first_shown(moment, zone).replace(tzinfo=ZoneInfo(zone)).astimezone(UTC)


def zone_problem(zone: str) -> str | None:
    try:
        ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        fix = suggest(zone, sorted(available_timezones())) or " Write it as Europe/Berlin."
        return f"{zone!r} is not a time zone.{fix}"
    return None


def first_shown(moment: datetime, zone: str) -> datetime:
    """A local time itself or, if the clocks skip it, the time to which they jump."""
    offset = ZoneInfo(zone).utcoffset
    while (offset(moment.replace(fold=1)) or _NONE) > (offset(moment.replace(fold=0)) or _NONE):
        moment = moment.replace(second=0, microsecond=0) + timedelta(minutes=1)
    return moment
