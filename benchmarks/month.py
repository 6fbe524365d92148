"""A simulated month of nights, calm and afresh. Run: python -m benchmarks.month

A seeded floor works 20 days by the plans that the real flows issue, and reports to the terminals'
desk. Each night's plan is held to the floor's own count, and each calm run is audited.
"""

import argparse
import json
import os
from collections import Counter
from contextlib import closing
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from itertools import count, pairwise
from pathlib import Path
from random import Random
from shutil import copytree, ignore_patterns
from statistics import fmean
from tempfile import TemporaryDirectory

from benchmarks import simulated_floor as shop
from benchmarks.month_checks import Change, changes, faults_of
from shopwright.flows.launch import Request, launch, run_plan
from shopwright.live import decisions
from shopwright.live.floor import Desk, Followed, Report
from shopwright.model import Clock, Order, Plant, Result
from shopwright.model.calendars import DAY
from shopwright.model.decisions import Pin, Promise
from shopwright.tables import write_model
from shopwright.tasks.server import prefect_server

CLOCK = Clock(datetime(2026, 1, 5, tzinfo=UTC), "UTC")
"""Of the month, which begins on a Monday. Each night plans from midnight."""
QUIET, NEW_ORDERS, TROUBLE = "quiet", "5% new orders", "trouble"
KINDS = (NEW_ORDERS, TROUBLE, QUIET, TROUBLE, NEW_ORDERS)
"""Of the days, in turn. Working times vary on all of them."""
SCRAP_CHANCE = 0.1
"""Of a lot, on a day of trouble."""
PRODUCTS = 30


@dataclass(frozen=True)
class Terms:
    seed: int = 1
    calm: bool = True
    days: int = 20
    orders: int = 80
    """At the outset."""
    iterations: int = 60_000
    audits: bool = True
    freeze: str = "1d"


@dataclass
class Outcome:
    changes: list[tuple[str, Change]] = field(default_factory=list)
    """Of each night but the first, after its day's kind."""
    faults: list[str] = field(default_factory=list)
    happened: Counter[str] = field(default_factory=Counter)
    realised: float = 0.0
    """Weighted minutes of lateness by the month's end, of finished and of open orders."""
    ahead: float = 0.0
    """What the last plan adds to that."""


class Month:
    """What happens to the plant depends on the seed, and not on the plans, as far as it can."""

    def __init__(self, folder: Path, terms: Terms) -> None:
        self.folder, self.terms, self.outcome = folder, terms, Outcome()
        self.floor = shop.Floor(
            terms.seed, shop.routings(Random(terms.seed), PRODUCTS), self._report
        )
        self.decided: list[Pin | Promise] = []
        """In the month's minutes."""
        self._orders, self._reports, self._now = count(1), count(1), 0.0
        self._add_orders(terms.orders, 0, soonest=2)

    def run(self) -> Outcome:
        midnights = [int(DAY) * (day // 5 * 7 + day % 5) for day in range(self.terms.days + 1)]
        result = self._night(0)
        for day, (today, tomorrow) in enumerate(pairwise(midnights)):
            kind, random = KINDS[day % len(KINDS)], Random(f"{self.terms.seed} {day}")
            self._work(result, today, random if kind == TROUBLE else None)
            if kind == NEW_ORDERS:
                self._add_orders(max(1, round(len(self.floor.orders) / 20)), tomorrow)
            elif kind == TROUBLE:
                self._trouble(result, today, tomorrow, random)
            last, result = result, self._night(tomorrow)
            plan = tuple(lot.shifted(today - tomorrow) for lot in last.plan)
            self.outcome.changes.append((kind, changes(plan, result, self.floor)))
        self._count_lateness(result, midnights[-1])
        return self.outcome

    def _add_orders(self, many: int, now: int, soonest: int = 5) -> None:
        """Each is due within as many days as the first book takes to make, and a week."""
        for number in (next(self._orders) for _ in range(many)):
            random = Random(f"{self.terms.seed} order {number}")
            due = now + DAY * (soonest + random.randint(0, 4 + self.terms.orders // 6))
            product, weight = f"P{random.randint(1, PRODUCTS)}", random.choice((1, 1, 2, 4))
            order = Order(f"O{number}", product, random.randint(10, 50), due=due, weight=weight)
            self.floor.orders[order.order] = order
        self.outcome.happened["orders"] += many

    def _work(self, result: Result, today: int, trouble: Random | None) -> None:
        if trouble:
            machine = trouble.choice(shop.MACHINES).machine
            start = today + trouble.randrange(shop.OPENS, shop.CLOSES)
            self.floor.stops.setdefault(machine, (start, start + trouble.randint(30, 240)))
            self.outcome.happened["breakdowns"] += 1
        self._followed = Followed.of(self._run, result.plant, result.plan)
        with closing(Desk(self.folder, now=lambda: self._now)) as self._desk:
            self.floor.work_shift(result.plan, today, SCRAP_CHANCE if trouble else 0.0)

    def _report(self, minute: float, machine: str, kind: str, lot: str, pieces: int) -> None:
        self._now = CLOCK.moment(minute).timestamp()
        self._desk.take(
            self._followed, Report(str(next(self._reports)), machine, kind, lot, pieces)
        )
        self.outcome.happened["lots with scrap"] += kind == "scrap"

    def _trouble(self, result: Result, today: int, tomorrow: int, random: Random) -> None:
        """New orders come and one is cancelled. The planner pins a lot, and promises a date."""
        self._add_orders(round(self.terms.orders / 8), tomorrow)
        begun = {name for (name, _), pieces in self.floor.taken.items() if pieces}
        taken = begun | {each.order for each in self.decided}
        free = sorted({lot.order for lot in result.plan} - taken)
        random.shuffle(free)
        if free:
            del self.floor.orders[free.pop()]
            self.outcome.happened["cancelled orders"] += 1
        new: list[Pin | Promise] = []
        if free:
            name = free.pop()
            end = today + max(lot.end for lot in result.plan if lot.order == name)
            new.append(Promise(name, DAY * (max(end, tomorrow) // DAY + 2)))
        later = [o for o in result.plan if o.order in free and today + o.start > tomorrow]
        if lot := next((each for each in later if each.step == 1), None):
            new.append(Pin(lot.order, 1, lot.machine, round(today + lot.start), lot.quantity))
        decisions.change(self.folder, CLOCK, add=new)
        self.decided += new
        self.outcome.happened.update(f"{type(each).__name__.lower()}s" for each in new)

    def _night(self, now: int) -> Result:
        self._export()
        overrides = {"start": CLOCK.moment(now).isoformat()}
        request = Request(self.folder, overrides=overrides, cold=not self.terms.calm)
        result, self._run = run_plan(request)
        faults = list(faults_of(result, self.floor, self.decided, now))
        if self.terms.audits:
            found = launch("shopwright.flows.audit:audit_flow", self.folder, self._run)
            faults += found["faults"] + ["The audit did not repeat it."] * (
                not found["solved_again"]
            )
        self.outcome.faults += [f"Day {now // DAY + 1:.0f}: {fault}" for fault in faults]
        self.outcome.happened["decisions reported broken"] += len(result.broken)
        return result

    def _export(self) -> None:
        """As an ERP would, with the open orders and no word of their progress."""
        orders, routings = tuple(self.floor.orders.values()), tuple(self.floor.routings)
        tables = Plant(
            orders, routings, shop.MACHINES, shop.CHANGEOVERS, (), shop.SHIFTS, clock=CLOCK
        )
        with TemporaryDirectory() as scratch:
            write_model(tables, scratch)
            copytree(
                scratch,
                self.folder / "data",
                ignore=ignore_patterns("plan.yaml"),
                dirs_exist_ok=True,
            )
        settings = {"simulated": True, "iterations": self.terms.iterations, "workers": 1}
        settings |= {"freeze": self.terms.freeze, "guards": {"orders_kept": 0}}
        (self.folder / "params").mkdir(exist_ok=True)
        (self.folder / "params" / "plan.yaml").write_text(json.dumps(settings))
        for path in (*self.folder.glob("data/**/*.csv"), self.folder / "params" / "plan.yaml"):
            os.utime(path, (0, CLOCK.start.timestamp()))  # A run waits for files that are new.

    def _count_lateness(self, result: Result, now: int) -> None:
        def late(order: Order, end: float) -> float:
            return order.weight * max(0.0, end - (order.due or 0.0))

        so_far = sum(late(order, now) for order in self.floor.orders.values())
        self.outcome.realised = so_far + sum(late(order, end) for order, end in self.floor.ended)
        self.outcome.ahead = result.measures["tardiness"] - so_far
        self.outcome.happened["finished orders"] = len(self.floor.ended)


def _row(name: str, outcomes: list[Outcome]) -> str:
    nights = [night for outcome in outcomes for night in outcome.changes]
    cells = [name]
    for kind in (QUIET, NEW_ORDERS, TROUBLE):
        shares = [change.share for each, change in nights if each == kind]
        cells.append(f"{fmean(shares):.0%} / {max(shares):.0%}" if shares else "")
    frozen = [sum(getattr(c, n) for _, c in nights) for n in ("frozen", "forced", "needless")]
    cells.append(" / ".join(f"{each:,}" for each in frozen))
    cells.append(" + ".join(f"{each.realised / 60:,.0f}" for each in outcomes))
    cells[-1] += f" = {sum(each.realised for each in outcomes) / 60:,.0f}" * (len(outcomes) > 1)
    cells.append(f"{sum(each.ahead for each in outcomes) / 60:,.0f}")
    cells.append(str(sum(len(each.faults) for each in outcomes)))
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--iterations", type=int, default=Terms.iterations, help="of each night")
    parser.add_argument("--freeze", default=Terms.freeze)
    parser.add_argument("--no-audits", action="store_true")
    given = parser.parse_args()
    print(f"| nights | {QUIET} | {NEW_ORDERS} | {TROUBLE} | frozen / forced / needless ", end="")
    print("| realised, h | ahead, h | faults |\n|---|" + "--:|" * 7)
    notes = []
    with prefect_server(), TemporaryDirectory() as scratch:
        for name in ("calm", "afresh"):
            calm = name == "calm"
            common = Terms(
                calm=calm, iterations=given.iterations, audits=calm and not given.no_audits
            )
            terms = (replace(common, seed=seed, freeze=given.freeze) for seed in given.seeds)
            outcomes = [Month(Path(scratch, f"{name}{each.seed}"), each).run() for each in terms]
            print(_row(name, outcomes), flush=True)
            notes.append(f"{name}: {dict(sum((each.happened for each in outcomes), Counter()))}")
            notes += (fault for each in outcomes for fault in each.faults)
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main()
