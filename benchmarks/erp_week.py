"""A simulated week of the made-up machine shop, by its ERP. Run: python -m benchmarks.erp_week

A seeded floor works by each night's plan, and a new export says what it did. That export has no
dates of starts or returns. Each plan is held to it, and the last run is audited.
"""

import csv
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from math import inf
from pathlib import Path
from random import Random
from shutil import copytree
from tempfile import TemporaryDirectory

from shopwright.flows.launch import Request, launch, run_plan
from shopwright.model import Clock, Lot, Result
from shopwright.model.calendars import DAY, Calendars, common
from shopwright.model.loads import by_load
from shopwright.model.open_time import OpenTimes
from shopwright.tasks.server import prefect_server

EXAMPLE = Path(__file__).parents[1] / "examples/machine_shop"
CLOCK = Clock(datetime(2026, 3, 23, 6), "Europe/Berlin")
DAYS = (23, 24, 25, 26, 27, 30, 31)
"""Of March 2026. Each export is made at 06:00."""
LATE_RETURN = "WO-41114", 30
"""It is at the plater from the outset, and comes back half a day after it was due."""
NEW_ORDER, LIKE = "WO-41200", "WO-41114"
Step = tuple[str, int]
Row = dict[str, str]


@dataclass
class Night:
    result: Result
    kept: int = 0
    """The lots that the last plan had too."""
    moved: int = 0
    """Of those, the ones on another machine or behind another of them."""
    faults: list[str] = field(default_factory=list)


class Week:
    """`sales_orders` keeps only those of the export, for a smaller shop."""

    def __init__(self, folder: Path, iterations: int, sales_orders: Sequence[str] = ()) -> None:
        copytree(EXAMPLE, folder)
        self.folder, self.iterations, self.random = folder, iterations, Random(1)
        book = self._read("work_orders")
        chosen = (row for row in book if not sales_orders or row["Sales Order"] in sales_orders)
        self.orders = {row["Work Order"]: row for row in chosen}
        rows = (row for row in self._read("operations") if row["Work Order"] in self.orders)
        self.steps = {(row["Work Order"], int(row["Op No"])): row for row in rows}
        self.due_back: dict[Step, float] = {}
        """Of what has left for the plater: when the plan of that day had it back."""

    def run(self, days: Sequence[int] = DAYS) -> Iterator[Night]:
        last, then = None, 0.0
        for number, day in enumerate(days):
            now = CLOCK.minutes(datetime(2026, 3, day, 6))
            if last:
                self._work(last, then, now - then)
            if number == 2:
                self._add_order()
            night = self._night(now, audited=day == days[-1])
            if last:
                night.kept, night.moved = _moves(last.plan, night.result.plan)
            last, then = night.result, now
            yield night

    def _work(self, result: Result, today: float, span: float) -> None:
        """The floor keeps the plan's sequences, starts nothing early, and its times vary."""
        calendars = Calendars(result.plant, 120 * DAY)
        open_times, free = OpenTimes(calendars), defaultdict[str, float](float)
        ready: dict[str, float] = defaultdict(float)
        for load in by_load(sorted(result.plan, key=lambda lot: (lot.start, lot.end))):
            lot, step = load[0], (load[0].order, load[0].step)
            is_outside = lot.machine == "PLATE"
            start = max(lot.start, free[lot.machine], *(ready[each.order] for each in load))
            planned = common(calendars.windows(lot.machine), [(lot.start, lot.end)])
            work = sum(end - begin for begin, end in planned)
            if step == LATE_RETURN:
                work += DAY / 2 * (today < CLOCK.minutes(datetime(2026, 3, 30, 6)))
            elif lot.machine not in ("HT", "PLATE"):
                work *= self.random.uniform(0.8, 1.3)
            start, end = open_times[lot.machine, ()].place(start, work)
            if start >= span:
                end = inf
            elif is_outside:
                self.due_back.setdefault(step, today + lot.end)
            free[lot.machine] = 0.0 if is_outside else end
            for each in load:
                for name in (each.order, self.orders[each.order]["Parent WO"]):
                    ready[name] = max(ready[name], end)
                if start < span:
                    self._book(each, 1.0 if end <= span else (span - start) / (end - start))

    def _book(self, lot: Lot, share: float) -> None:
        row, is_timed = self.steps[lot.order, lot.step], lot.machine in ("HT", "PLATE")
        pieces = 0 if is_timed and share < 1 else int(share * lot.quantity)
        row["Qty Complete"] = str(int(row["Qty Complete"]) + pieces)
        row["Op Status"] = "Started" if share < 1 else "Complete"
        row["Machine"] = "" if is_timed or share == 1 else lot.machine.replace("#", "-")
        self.orders[lot.order]["Status"] = "Started"

    def _add_order(self) -> None:
        name = {"Work Order": NEW_ORDER}
        terms = {"Parent WO": "", "Due Date": "2026-04-10", "Status": "Released"}
        self.orders[NEW_ORDER] = self.orders[LIKE] | name | terms
        unbegun = {"Qty Complete": "0", "Op Status": "Open", "Machine": ""}
        for (order, step), row in list(self.steps.items()):
            if order == LIKE:
                self.steps[NEW_ORDER, step] = row | name | unbegun

    def _night(self, now: float, audited: bool) -> Night:
        """An order whose operations are all complete leaves the export."""
        left = {order for (order, _), row in self.steps.items() if row["Op Status"] != "Complete"}
        self._write("work_orders", [row for name, row in self.orders.items() if name in left])
        self._write("operations", [row for (name, _), row in self.steps.items() if name in left])
        start = CLOCK.moment(now).isoformat()
        overrides = {"start": start, "iterations": self.iterations, "workers": 1, "freeze": "1d"}
        result, run = run_plan(Request(self.folder, overrides=overrides))
        faults = list(self._faults(result, now))
        if audited:
            audit = launch("shopwright.flows.audit:audit_flow", self.folder, run)
            faults += [*audit["faults"], *["It did not repeat."] * (not audit["solved_again"])]
        return Night(result, faults=faults)

    def _faults(self, result: Result, now: float) -> Iterator[str]:
        left = {
            step: int(self.orders[step[0]]["Order Qty"]) - int(row["Qty Complete"])
            for step, row in self.steps.items()
            if row["Op Status"] != "Complete"
        }
        if sorted(left.items()) != sorted(((o.order, o.step), o.quantity) for o in result.plan):
            yield "The plan's lots are not the export's open operations."
        started = [o for o in result.plan if self.steps[o.order, o.step]["Op Status"] == "Started"]
        for lot in started:
            if (due := self.due_back.get((lot.order, lot.step))) is not None:
                if abs(now + lot.end - max(due, now)) > 1:
                    yield f"{lot.lot} was due back at {CLOCK.moment(due)}, but is planned as {lot}."
            elif machine := self.steps[lot.order, lot.step]["Machine"].replace("-", "#"):
                ahead = (o for o in result.plan if o.machine == machine and o.start < lot.start)
                if lot.machine != machine or any(each not in started for each in ahead):
                    yield f"{lot.lot} has started on {machine}, but has lost its place there."

    def _read(self, name: str) -> list[Row]:
        return list(csv.DictReader((self.folder / f"data/raw/{name}.csv").read_text().splitlines()))

    def _write(self, name: str, rows: list[Row]) -> None:
        with (path := self.folder / f"data/raw/{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
        os.utime(path, (0, CLOCK.moment(0).timestamp()))  # A run waits for files that are new.


def _moves(last: Iterable[Lot], plan: Iterable[Lot]) -> tuple[int, int]:
    """How many lots both plans have, and how many have another place. Plating has no turns."""
    old, new = ({(o.order, o.step): o for o in lots} for lots in (last, plan))
    both = [step for step in old if step in new]

    def places(lots: dict[Step, Lot]) -> dict[Step, tuple[str, Step | None]]:
        latest: dict[str, Step] = {}
        found = {}
        for step in sorted(both, key=lambda step: (lots[step].start, step)):
            machine = lots[step].machine
            found[step] = machine, None if machine == "PLATE" else latest.get(machine)
            latest[machine] = step
        return found

    before, after = places(old), places(new)
    return len(both), sum(before[step] != after[step] for step in both)


def main() -> None:
    print("| night | lots | moved | hours late, weighted | faults |\n|---|--:|--:|--:|--:|")
    with prefect_server(), TemporaryDirectory() as scratch:
        for day, night in zip(DAYS, Week(Path(scratch, "shop"), 20_000).run(), strict=True):
            late, moved = night.result.measures["tardiness"] / 60, f"{night.moved} of {night.kept}"
            cells = f"{len(night.result.plan)} | {moved} | {late:,.0f} | {len(night.faults)}"
            print(f"| {day} March | {cells} |", *night.faults, sep="\n", flush=True)


if __name__ == "__main__":
    main()
