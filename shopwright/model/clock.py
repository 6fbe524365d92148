"""The link between a plan's minutes and the plant's dates."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo


@dataclass(frozen=True)
class Clock:
    """Counts elapsed minutes from the plan's start, so a night of clock change is short or long."""

    start: datetime
    """A moment without an offset is read in `zone`."""
    zone: str = "UTC"

    def minutes(self, moment: datetime) -> float:
        return (self._utc(moment) - self._utc(self.start)) / timedelta(minutes=1)

    def moment(self, minutes: float) -> datetime:
        return (self._utc(self.start) + timedelta(minutes=minutes)).astimezone(ZoneInfo(self.zone))

    def _utc(self, moment: datetime) -> datetime:
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=ZoneInfo(self.zone))
        return moment.astimezone(UTC)
