"""When must I release it? Today's list, a picture of the next orders, and `release.csv`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from math import inf
from typing import Any

from shopwright.model import Plant, Result
from shopwright.model.open_time import SLIVER
from shopwright.model.periods import end_of_day
from shopwright.model.wording import listed
from shopwright.report import units
from shopwright.report.parts import COLOURS, Column, Part, Plot, Section, Table, label
from shopwright.report.units import counted
from shopwright.solvers.late.release import TODAY, Release, State, Supply, releases

MOST_DRAWN = 30
MOST_SUPPLIES = 2
"""Named in one remark."""
MOST_PUT_OFF = 2000
"""The lots of a plan, for its report."""
TIMES = ("release_by", "latest_start", "planned_start", "needed_by")
COLUMNS = ("order", "state", *TIMES, "product", "step", "machine", "remark")


@dataclass(frozen=True)
class ReleaseList:
    """The releases as they stand at a moment. `days` says how many count as today."""

    plant: Plant
    releases: Sequence[Release]
    now: float = 0.0
    days: int = 1

    @cached_property
    def states(self) -> dict[str, State]:
        midnight = end_of_day(self.plant.clock, self.now, self.days)
        return {each.order: each.state(self.now, midnight) for each in self.releases}

    @property
    def today(self) -> list[Release]:
        return [each for each in self.releases if self.states[each.order] in TODAY]

    @property
    def later(self) -> list[Release]:
        return [each for each in self.releases if self.states[each.order] in ("later", "undated")]

    @property
    def heading(self) -> str:
        counts, clock = Counter(self.states.values()), self.plant.clock
        by = units.due(clock, end_of_day(clock, self.now, self.days))
        many = sum(counts[state] for state in TODAY if state != "buy")
        heading = f"{counted(many, 'order') if many else 'No order'} to release by {by}"
        return heading + (f", {counts['overdue']:,} of them overdue" if counts["overdue"] else "")

    def remark(self, release: Release) -> str:
        """What stands in the way of its release."""
        moment = partial(units.moment, self.plant.clock)
        said = [
            f"{each.item} comes {moment(each.there_at)}."
            if each.order_by is None
            else f"Order {each.item} by {moment(each.order_by)}."
            if each.order_by >= self.now
            else f"Order {each.item} now."
            for each in sorted(release.supplies, key=_urgency)
            if each.order_by is not None or each.there_at > self.now
        ]
        if more := len(said[MOST_SUPPLIES:]):
            said[MOST_SUPPLIES:] = [f"Waits for {counted(more, 'other item')}."]
        if release.after:
            said.append(f"Waits for {listed(release.after, 2)}.")
        if release.not_before > self.now:
            said.append(f"Not before {moment(release.not_before)}.")
        latest = -inf if release.latest_start is None else release.latest_start
        missed = (
            release.needed_by is not None and latest < max(self.now, release.not_before) - SLIVER
        )
        if missed or any(each.too_late for each in release.supplies):
            said.append("Too late for its date.")
        return " ".join(said)

    def rows(self) -> Iterator[dict[str, Any]]:
        """Those of `release.csv`, with times in minutes."""
        for each in self.releases:
            yield {
                "order": each.order,
                "state": self.states[each.order],
                **{name: getattr(each, name) for name in (*TIMES, "product", "step", "machine")},
                "remark": "" if each.begun else self.remark(each),
            }


def _urgency(supply: Supply) -> float:
    """Purchases come first, the soonest of them first, since somebody must act on them."""
    return inf if supply.order_by is None else supply.order_by


def planned_releases(result: Result) -> ReleaseList:
    """A buffered plan starts late already, and a large one would take too long to put off."""
    plant, plan = result.plant, result.plan
    as_it_is = plant.buffer is not None or len(plan) > MOST_PUT_OFF
    return ReleaseList(plant, releases(plant, plan, result.now, as_it_is=as_it_is), result.now)


def release_section(found: ReleaseList) -> Section:
    planned = any(each.planned_start is not None for each in found.releases)
    lead = "After its latest start an order is late even if it never queues. "
    if planned:
        lead += "The time to release by also allows for the plan's queues, and any buffer."
    else:
        lead += "Without a plan, no time is allowed for queues but the plant's buffer."
    parts: list[Part] = [
        *_table(found, "To release", found.today, planned),
        *_picture(found),
        *_table(found, "Not yet", found.later, planned),
    ]
    return Section("Release", found.heading, parts, lead)


def _table(found: ReleaseList, title: str, own: list[Release], planned: bool) -> Iterator[Table]:
    moment = partial(units.moment, found.plant.clock)
    columns = [Column("Order", finds=planned), Column("Product"), Column("State")]
    columns += [Column(name, moment) for name in ("Release by", "Planned start", "Latest start")]
    columns += [Column("First step"), Column("Remark")]
    rows = [
        (
            *(each.order, each.product, found.states[each.order]),
            *(each.release_by, each.planned_start, each.latest_start),
            *(f"{each.step} on {each.machine}", found.remark(each) or None),
        )
        for each in own
    ]
    kept = [at for at in range(len(columns)) if any(row[at] is not None for row in rows)]
    if rows:
        cut = [[row[at] for at in kept] for row in rows]
        yield Table(title, [columns[at] for at in kept], cut, rest="release.csv")


def _picture(found: ReleaseList) -> Iterator[Plot]:
    """A line for each of the next orders, from its release to the time by which it must end."""
    dated = (each for each in found.releases if each.needed_by is not None and not each.begun)
    if not (own := list(dated)[:MOST_DRAWN]):
        return
    clock, names = found.plant.clock, [label(each.order) for each in own]

    def at(minutes: float | None) -> str | float | None:
        return (
            f"{clock.moment(minutes):%Y-%m-%d %H:%M}" if clock and minutes is not None else minutes
        )

    def marks(name: str, field: str, symbol: str, colour: str) -> dict[str, Any]:
        x = [at(getattr(each, field)) for each in own]
        marker = {
            "symbol": symbol,
            "color": colour,
            "size": 10,
            "line": {"width": 1.5, "color": colour},
        }
        shown = {"visible": any(each is not None for each in x), "marker": marker}
        return {"name": name, "x": x, "y": names, "mode": "markers", **shown}

    spans = {
        "x": [at(time) for each in own for time in (each.release_by, each.needed_by, None)],
        "y": [name for name in names for _ in range(3)],
        "line": {"color": "#d5dae0", "width": 5},
    }
    traces = [
        spans | {"mode": "lines", "showlegend": False, "hoverinfo": "skip"},
        marks("Release by", "release_by", "circle", COLOURS[0]),
        marks("Planned start", "planned_start", "circle-open", COLOURS[2]),
        marks("Latest start", "latest_start", "diamond-open", COLOURS[1]),
        marks("Must end", "needed_by", "line-ns-open", COLOURS[3]),
    ]
    now = {"x0": at(found.now), "x1": at(found.now), "yref": "paper", "y0": 0, "y1": 1}
    layout = {
        "height": 100 + 18 * len(own),
        "xaxis": {"title": {"text": "" if clock else "minutes"}},
        "yaxis": {"type": "category", "range": [len(own) - 0.5, -0.5], "dtick": 1},
        "shapes": [now | {"type": "line", "line": {"width": 1, "dash": "dot"}}],
    }
    yield Plot("The next orders to release", traces, layout)
