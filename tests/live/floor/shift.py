"""A shift at the tiny plant of `tests.apps.web.plants`, on a clock that the test sets."""

from dataclasses import replace
from datetime import timedelta

from shopwright.intake.reading import read
from shopwright.live.floor import Desk, Followed, Report, export_runs, floor_events
from tests.apps.web import plants


class Shift:
    """Times are minutes after the first plan's start."""

    def __init__(self, folder, plant=None, plan=plants.PLAN):
        self.folder, self.sent = folder, 0
        self.followed = Followed("first", plant or read(folder), plan)
        self.clock = self.followed.clock
        self.desk = Desk(folder, now=lambda: self.now)

    def report(self, minute, machine, kind, lot="", quantity=0, *, age=0, run="", **more):
        """Gives the report's id."""
        self.now, self.sent = self.clock.moment(minute).timestamp(), self.sent + 1
        report = Report(f"r{self.sent}", machine, kind, lot, quantity, **more)
        assert self.desk.take(self.followed, report, 60 * age, run)
        return report.id

    def night(self, minute):
        """The plant as a run that starts at that minute would read it."""
        start = self.clock.start + timedelta(minutes=minute)
        export_runs(self.folder, replace(self.clock, start=start))
        return read(self.folder, start=start)

    def follow(self, plant, plan, events=()):
        self.followed = Followed(f"after {self.sent}", plant, plan, tuple(events))

    def events(self):
        return floor_events(self.folder, self.followed)

    def told(self):
        return [(e.time, e.kind, e.lot or e.machine, e.quantity) for e in self.events()]
