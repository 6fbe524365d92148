"""Changes by hand: put a lot somewhere else, or pin it."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from math import inf

from shopwright.evaluate import check
from shopwright.live.drafts.draft import Draft
from shopwright.model import BadInput, Changeover, Lot, Plan, Plant
from shopwright.model.calendars import DAY, Calendars, common
from shopwright.model.events import SAME_TIME
from shopwright.model.kept import pinned_lots
from shopwright.model.loads import Load, alongside, by_load, with_shared_energy
from shopwright.model.open_time import OpenTime
from shopwright.model.ways import Ways
from shopwright.model.wording import listed
from shopwright.model.work import work_of
from shopwright.solvers.repair.attending import Attendance, within

FURTHEST = 366 * DAY
"""Past the plan's end."""


def move(draft: Draft, name: str, machine: str, start: float, alone: bool = False) -> Draft:
    """The lot works from the first open minute at or after `start`, and no other work moves.

    Its load goes with it, unless it is moved `alone`. At the start of another load, it joins that
    one if it fits. Changeovers and operators are redone where need be. Rules may be broken.
    """
    old, plant = draft.open_lot(name), draft.stopped
    end = max(lot.end for lot in draft.plan)
    if start > end + FURTHEST:
        raise BadInput("That start is over a year after the plan's end. Give an earlier one.")
    names = {name} if alone else {lot.lot for lot in draft.load_of(name)}
    for each in names & draft.pinned:  # Its pin goes with it.
        draft = _pinned(draft, draft.open_lot(each), True)
    start, others = max(start, draft.now), [lot for lot in draft.plan if lot.lot not in names]
    placer = _Placer(plant, others, draft.now, max(end, start))
    load = placer.on(machine, [replace(o, start=start) for o in draft.plan if o.lot in names])
    there = (o for o in others if o.machine == machine and abs(o.start - start) <= SAME_TIME)
    host = [lot for lot in there if draft.is_open(lot)]
    if host and placer.fits([*host, *load]):
        load = [*host, *load]
    label = _load_name(plant, machine, load, others)
    timed = placer.timed([replace(lot, load=label) for lot in load], start)
    lots = {lot.lot: lot for lot in draft.plan}
    lots |= {lot.lot: replace(lot, not_before=lot.start or None) for lot in timed}
    if rest := [o for o in draft.load_of(name) if o.lot not in {each.lot for each in load}]:
        lots |= {lot.lot: lot for lot in placer.timed(rest, rest[0].start, stays=True)}
    for unit in {old.machine, machine}:
        queue = sorted((each for each in lots.values() if each.machine == unit), key=_in_time)
        lots |= {lot.lot: lot for lot in placer.changed_over(queue)}
    return replace(draft, plan=tuple(sorted(lots.values(), key=_in_time)))


def pin(draft: Draft, name: str, pinned: bool = True) -> Draft:
    """A load is pinned whole. Either way, any pin that a lot has on record is released."""
    for lot in draft.load_of(name):
        draft = _pinned(draft, lot, pinned)
    return draft


def _pinned(draft: Draft, lot: Lot, pinned: bool) -> Draft:
    earlier = {each for each, own in pinned_lots(draft.plant, draft.plan).items() if own == lot}
    pins = draft.pins | {lot.lot} if pinned else draft.pins - {lot.lot}
    return replace(draft, pins=pins, unpinned=draft.unpinned | earlier)


def _load_name(plant: Plant, machine: str, load: list[Lot], others: list[Lot]) -> str:
    """That of its first lot, if no other load has it and it is of that machine."""
    if plant.units[machine].load_capacity is None:
        return ""
    taken = {lot.load for lot in others if lot not in load}
    own = [load[0].load] if load[0].load.startswith(f"{machine}/") else []
    fresh = (f"{machine}/{number}" for number in count(1))
    return next(name for names in (own, fresh) for name in names if name not in taken)


class _Placer:
    """Times one load at a time by the calendars, beside lots that stay where they are."""

    def __init__(self, plant: Plant, others: list[Lot], now: float, until: float) -> None:
        self._plant, self._ways, self._now = plant, Ways(plant), now
        self._resources = work_of(plant).resources
        self._calendars = Calendars(plant, 2 * until + 60 * DAY)
        self._attendance = Attendance(plant, self._calendars, others)

    def on(self, machine: str, load: list[Lot]) -> list[Lot]:
        """The lots on that machine. Raises `BadInput` if it cannot take them, or not together."""
        lots = []
        for lot in load:
            if (moved := self._ways.on(machine, lot)) is None:
                raise BadInput(str(check(self._plant, (replace(lot, machine=machine),)).faults[0]))
            lots.append(moved)
        if len(lots) > 1 and not self.fits(lots):
            raise BadInput(
                f"{machine} cannot take the lots {listed([lot.lot for lot in lots])} together. "
                "Move them one at a time."
            )
        return lots

    def fits(self, load: list[Lot]) -> bool:
        return self._load(load).fits

    def timed(self, load: list[Lot], ready: float, stays: bool = False) -> list[Lot]:
        """At the first minute from then on at which the machine is open and can be attended.

        A load that `stays` keeps its changeover.
        """
        options, minutes = [self._ways[lot] for lot in load], self._load(load).minutes
        rows = [option.routing for option in options]
        tools, skills = (tool for r in rows for tool in r.tools), (r.operator_skill for r in rows)
        open_time = self._open(load[0].machine, tools, skills)
        start, end = open_time.place(ready, minutes, all(row.pausable for row in rows))
        if end == inf:
            needed = listed(sorted({row.operator_skill for row in rows} - {""}))
            raise BadInput(f"No one operator has all the skills that this load needs: {needed}.")
        setup = min(load[0].setup_start, start) if stays else start
        first = replace(load[0], setup_start=setup, start=start, end=end)
        first = self._attendance.at_work(first, rows)
        return with_shared_energy([replace(alongside(o, first), kwh=None) for o in load], options)

    def changed_over(self, queue: list[Lot]) -> Plan:
        """The lots of one machine, each with the changeover that it now needs."""
        lots: list[Lot] = []
        free = 0.0
        mounted = self._resources.machines[queue[0].machine].family if queue else ""
        for load in by_load(queue):
            first, family = load[0], self._ways[load[0]].family
            if first.start >= self._now - SAME_TIME:
                stints = dict.fromkeys(stint for lot in load for stint in lot.operators)
                change = self._resources.changeovers.between(first.machine, mounted, family)
                given = replace(first, operators=tuple(stints))
                if (prepared := self._prepared(given, change, free)) != given:
                    load = [alongside(lot, prepared) for lot in load]
            lots += load
            mounted, free = family, max(free, *(lot.end for lot in load))
        return tuple(lots)

    def _prepared(self, lot: Lot, change: Changeover | None, free: float) -> Lot:
        """Starts a lot's changeover soon enough, but not before its machine is `free`."""
        working = within(lot, lot.start, lot.end)
        if change is None:
            unchanged = lot.setup_start == lot.start
            return lot if unchanged else replace(lot, setup_start=lot.start, operators=working)
        open_time = self._open(lot.machine, change.tools, [change.operator_skill])
        stints = within(lot, lot.setup_start, lot.start)
        spans = [(s.start, s.end) for s in stints] if stints else [(lot.setup_start, lot.start)]
        has = sum(open_time.until(end) - open_time.until(start) for start, end in spans)
        able = self._resources.skilled(change.operator_skill) if change.operator_skill else ()
        staffed = all(s.operator in able for s in stints) if stints else not able
        enough = staffed and has >= change.minutes - SAME_TIME / 2
        setup = lot.setup_start if enough else open_time.latest(lot.start, change.minutes)
        free = max(free, min(self._now, lot.setup_start))
        if enough and setup >= free - SAME_TIME:
            return lot
        lot = replace(lot, setup_start=min(max(setup, free), lot.start), operators=working)
        return self._attendance.at_changeover(lot, change)

    def _load(self, lots: list[Lot]) -> Load:
        return Load([(self._ways[lot], lot.quantity) for lot in lots])

    def _open(self, machine: str, tools: Iterable[str], skills: Iterable[str]) -> OpenTime:
        windows = self._calendars.windows(machine, tools)
        if needed := set(skills) - {""}:
            people = self._resources.skilled(*needed)
            windows = common(windows, [w for p in people for w in self._calendars.attendance(p)])
        return OpenTime(windows)


def _in_time(lot: Lot) -> tuple[float, float]:
    return lot.start, lot.end
