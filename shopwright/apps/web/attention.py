"""What a planner should look at first."""

import csv
import time
from collections.abc import Iterator
from datetime import datetime
from itertools import islice
from typing import Literal

from shopwright.apps.web.decided import as_expected
from shopwright.apps.web.exports import export_of
from shopwright.apps.web.live import Issued
from shopwright.apps.web.present import (
    all_events,
    clock_minutes,
    present,
    running_minutes,
    unheeded,
)
from shopwright.apps.web.promises import rush_orders
from shopwright.apps.web.schema import Schema
from shopwright.apps.web.shown import Subject
from shopwright.apps.web.site import Site
from shopwright.live.decisions import on_record
from shopwright.live.drafts.draft import Draft
from shopwright.model import BadInput, Clock, ShopwrightError
from shopwright.model.calendars import DAY
from shopwright.model.events import SAME_TIME, in_order, stops_of
from shopwright.model.wording import listed
from shopwright.report import units
from shopwright.report.chances import SAFE
from shopwright.report.material import amount, assumed_items
from shopwright.report.outlook import Outlook
from shopwright.report.rosters import busy_share, rosters
from shopwright.report.supplies import lacks_by_order
from shopwright.tables import input_files
from shopwright.tables.board import FOLDER as BOARD
from shopwright.tables.layout import REPORTED
from shopwright.tasks.record import Record

MOST_OF_A_KIND, MOST_BOTTLENECKS = 50, 3
LITTLE_SLACK = 0.1
"""Without chance in the tables, an order is at risk if this much more time would make it late."""
NEARLY = 0.9
"""Beside the busiest machine, those count as bottlenecks that are this much as busy."""

Kind = Literal[
    "blocked",
    "broken",
    "lost",
    "export",
    "down",
    "floor",
    "rush",
    "late",
    "declined",
    "buy",
    "assumed",
    "risk",
    "bottleneck",
    "stale",
]


class Concern(Schema):
    kind: Kind
    name: str
    """The order, machine or item, or a few words."""
    text: str


def concerns(site: Site, subject: Subject) -> Iterator[Concern]:
    """At most 50 of a kind. The floor and the data concern only the live plan and its drafts."""
    outlook, base = subject.review.outlook, subject.base
    now = running_minutes(base) if site.is_live(base) and not subject.entry else subject.draft.now
    kinds = [_late(outlook), _to_buy(outlook, now), _assumed(outlook)]
    kinds += [_at_risk(outlook, subject.draft.now), _bottlenecks(outlook)]
    if site.is_live(base):
        first = [_export(site, base), _floor(site, base, subject.draft), _rush_orders(site, base)]
        kinds = [*first, *kinds, _stale(site, base, outlook.end)]
    for each in (_blocked(outlook), _broken(as_expected(site, subject)), *kinds):
        yield from islice(each, MOST_OF_A_KIND)


def _export(site: Site, live: Issued) -> Iterator[Concern]:
    export = export_of(site, live)
    if export.cause:
        name = "It failed" if export.state == "failed" else "Not sent"
        yield Concern(kind="export", name=name, text=export.cause)
    for warning in export.warnings:
        yield Concern(kind="export", name="Sent, with a warning", text=warning)


def _floor(site: Site, live: Issued, draft: Draft) -> Iterator[Concern]:
    try:
        floor = present(site, live)
        events = all_events(site, live) if live.is_past else floor.events
    except BadInput as error:
        yield Concern(kind="floor", name="Reports at odds", text=str(error))
        return
    except ShopwrightError as error:
        yield Concern(kind="lost", name="They cannot be read", text=str(error))
        return
    clock, now = live.plant.clock, (clock_minutes(live) or 0.0) + 1 if live.is_past else floor.now
    for stop in stops_of(in_order(events)):
        if stop.end is None or stop.end > now:
            end = stop.expected if stop.end is None else stop.end
            when = "" if end is None else _read_off(clock, end)
            told = "and was to run again at" if stop.is_open_ended(now) else "expected until"
            until = when and f", {told} {when}"
            # An event from before the plan's start is put at 0, but its table has the true time.
            known = (
                r.start
                for r in live.plant.downtime
                if r.provisional and r.machine == stop.down.machine
            )
            began = stop.down.time or min([0.0, *known])
            since = f"since {_read_off(clock, began)}{until}"
            yield Concern(kind="down", name=stop.down.machine or "The whole plant", text=since)
    for alert in unheeded(floor, draft):
        yield Concern(kind="floor", name=alert.machine, text=alert.message)


def _read_off(clock: Clock | None, minutes: float) -> str:
    """As a terminal's clock shows it, which never rounds up."""
    return units.moment(clock, (minutes + SAME_TIME) // 1)


def _rush_orders(site: Site, live: Issued) -> Iterator[Concern]:
    """Those of the live plan that are not on record: an older version's, or released ones."""
    try:
        kept = [each.order for each in on_record(site.plant, live.plant.clock).orders]
    except BadInput as error:
        yield Concern(kind="stale", name="The decisions cannot be read", text=str(error))
        return
    for name in (name for name in rush_orders(live) if name not in kept):
        text = "The next plan will drop it, unless you keep it or the order book has it."
        yield Concern(kind="rush", name=name, text=text)


def _broken(draft: Draft) -> Iterator[Concern]:
    for each in draft.broken:
        yield Concern(kind="broken", name=each.decision.order, text=each.text)


def _blocked(outlook: Outlook) -> Iterator[Concern]:
    for name, lacks in lacks_by_order(outlook.plant.blocked).items():
        text = listed([f"{amount(short)} of {item}" for item, short in lacks.items()], 3)
        yield Concern(kind="blocked", name=name, text=f"lacks {text}")


def _to_buy(outlook: Outlook, now: float) -> Iterator[Concern]:
    """The purchases that cannot wait another day. Those for safety stock alone come last."""
    purchases = outlook.supplies.account.purchases if outlook.plant.has_material else ()
    for each in sorted(purchases, key=lambda each: not each.for_orders):
        if not each.assumed and each.order_by < now + DAY:
            text = f"{amount(each.quantity)} by {units.moment(outlook.plant.clock, each.order_by)}"
            yield Concern(kind="buy", name=each.item, text=text)


def _assumed(outlook: Outlook) -> Iterator[Concern]:
    if items := assumed_items(outlook):
        text = f"No table says how much there is of {listed(items, 3)}."
        yield Concern(kind="assumed", name=units.counted(len(items), "component"), text=text)


def _late(outlook: Outlook) -> Iterator[Concern]:
    for each in outlook.late:
        yield Concern(
            kind="late", name=each.order.order, text=f"{units.span(each.minutes_late)} late"
        )
    for name, each in outlook.deliveries.items():
        if each.declined:
            yield Concern(kind="declined", name=name, text="left out of the plan")


def _at_risk(outlook: Outlook, now: float) -> Iterator[Concern]:
    found = []
    for name, each in outlook.deliveries.items():
        if each.end is None or each.order.due is None or each.minutes_late:
            continue
        spare = max(0.0, each.order.due - each.end)
        if outlook.simulation and (chance := outlook.simulation.orders[name].on_time) < SAFE:
            found.append((chance, name, f"{units.chance(chance)} likely on time"))
        elif not outlook.simulation and spare < LITTLE_SLACK * (each.end - now):
            found.append((spare, name, f"{units.span(spare)} to spare"))
    return (Concern(kind="risk", name=name, text=text) for _, name, text in sorted(found))


def _bottlenecks(outlook: Outlook) -> Iterator[Concern]:
    shares = [(load.machine, load.busy_share) for load in outlook.loads]
    shares += [(name, busy_share(outlook, name, own)) for name, own in rosters(outlook).items()]
    busiest = sorted(shares, key=lambda each: -each[1])[:MOST_BOTTLENECKS]
    for name, share in busiest:
        if share > NEARLY * busiest[0][1]:
            yield Concern(kind="bottleneck", name=name, text=f"{units.percent(share)} busy")


def _stale(site: Site, live: Issued, end: float) -> Iterator[Concern]:
    def stale(name: str, text: str) -> Concern:
        return Concern(kind="stale", name=name, text=text)

    try:
        own = (f"{BOARD}/*", *REPORTED.values())  # The board and the runs write these.
        files = (path for path in input_files(site.plant) if not any(map(path.match, own)))
        written = {path.name: path.stat().st_mtime for path in files}
    except (BadInput, OSError) as error:
        written = {}
        yield stale("The data cannot be read", str(error))
    read = _data_read(live)
    if changed := sorted(name for name, moment in written.items() if moment > read + 1):
        yield stale("Newer data", f"Changed since the plan read it: {listed(changed, 3)}.")
    tables = [moment for name, moment in written.items() if not name.endswith(".yaml")]
    if tables and (age := (time.time() - max(tables)) / 60) > DAY:
        yield stale("Old data", f"The newest table is {units.span(age)} old.")
    if live.is_past:
        text = "Today's reports are saved, but change neither it nor its drafts. They count once"
        yield stale("A plan of past days", f"{text} you set the start to now, and plan again.")
    elif (wall := clock_minutes(live)) and wall > end > 0:
        yield stale("Old plan", f"Its last lot ended {units.span(wall - end)} ago.")
    if rejected := _rejected_rows(live):
        yield stale("Rejected rows", f"{units.counted(rejected, 'row')} could not be used.")


def _data_read(live: Issued) -> float:
    """When the data was read, which for a published draft is when an earlier run did."""
    record = live.record
    while (base := record.details.get("began_from")) and (
        earlier := Record.read_if_sound(live.folder.parent / base)
    ):
        record = earlier
    return datetime.fromisoformat(record.created).timestamp()


def _rejected_rows(live: Issued) -> int:
    path = live.folder / "rejected.csv"
    if not path.exists():
        return 0
    with path.open(encoding="utf-8", newline="") as file:
        return sum(1 for _ in csv.DictReader(file))
