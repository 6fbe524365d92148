"""Writes a plan's own stints and working times into a ledger, for a `Timetable`."""

from collections.abc import Sequence

from shopwright.model import Lot, Plant
from shopwright.model.calendars import Calendars
from shopwright.model.plan import Stint
from shopwright.model.routings import Option
from shopwright.model.work import work_of
from shopwright.solvers.shop.arrays import NONE, Schedule
from shopwright.solvers.shop.coupled.flat import duties_of
from shopwright.solvers.shop.coupled.plans import choose_operators
from shopwright.solvers.shop.placing import book_stretches
from shopwright.solvers.shop.problem import Problem


class Diaries:
    """The problem may have more pieces than the plant, whose own decide on transfer batches."""

    def __init__(self, plant: Plant, problem: Problem, schedule: Schedule) -> None:
        self._shop, self._lots, self._ledger = problem.shop, schedule.lots, schedule.ledger
        self._schedule = schedule
        self._calendars = Calendars(plant, problem.horizon)
        self._people = {name: at for at, name in enumerate(work_of(plant).resources.operators)}
        self._loads: dict[tuple[str, str, float], slice] = {}
        """The rows of the stints for each load's work."""
        self._ledger.people["last"] = self._ledger.ties["mate"] = NONE
        self._count_supplies(plant, problem)

    def _count_supplies(self, plant: Plant, problem: Problem) -> None:
        work, supplies = work_of(plant), self._shop.couplings.supplies
        for row, operation in zip(self._shop.operations, problem.operations, strict=True):
            left = work.present.left[operation.order.order]
            for supply in supplies[row["earlier_from"] : row["earlier_to"]]:
                coming, pieces = left.get(supply["step"], 0), left.get(operation.step)
                if pieces:
                    intake = work.routings.intake(operation.order, operation.step, pieces)
                    supply["waiting"] = max(0, intake - coming)
                    supply["ratio"] = max(coming, intake) / pieces

    def tie(self, lead: int, load: Sequence[Lot]) -> None:
        """Makes the rows from `lead` on one load, which would have the operators that it has."""
        rows = slice(lead, lead + len(load))
        self._ledger.ties["lead"][rows] = lead
        self._ledger.ties["mate"][rows] = [*range(lead + 1, rows.stop), NONE]
        self._lots["position"][rows] = 1
        choose_operators(self._lots[lead], load[0], self._people)

    def book_stints(self, index: int, lot: Lot) -> None:
        """Books the stints of the lot in a row, unless another of its load has brought them."""
        terms = self._shop.couplings.terms[self._lots["option"][index]]
        share = terms["share"] if terms["crew_from"] < terms["crew_to"] else 0.0
        key, shares = (lot.machine, lot.load or lot.lot, lot.start), self._ledger.stretches["share"]
        if rows := self._loads.get(key):
            shares[rows] = shares[rows].clip(share)
            return
        changing, working = duties_of(lot)
        self._book(index, changing, 1.0)
        self._loads[key] = self._book(index, working, share)
        if changing and self._lots["change"][index] != NONE:
            self._lots["setup_end"][index] = changing[-1].end

    def book_work(self, index: int, lot: Lot, option: Option) -> None:
        """Books when the lot in a row works, which says when its batches are complete."""
        spans = duties_of(lot)[1] if lot.operators else [Stint("", lot.start, lot.end)]
        windows = self._calendars.windows(lot.machine, option.routing.tools)
        both = (Stint("", max(s.start, a), min(s.end, b)) for s in spans for a, b in windows)
        working = [stint for stint in both if stint.start < stint.end]
        rows, tie = self._book(index, working, 0.0), self._ledger.ties[index]
        tie["work_from"], tie["work_to"] = rows.start, rows.stop
        self._lots["work"][index] = sum(stint.end - stint.start for stint in working)

    def stints(self) -> list[tuple[Stint, float]]:
        rows, names = self._ledger.stretches[: self._ledger.totals["booked"][0]], list(self._people)
        rows = rows[rows["person"] != NONE][["person", "start", "end", "share"]].tolist()
        return [(Stint(names[person], start, end), share) for person, start, end, share in rows]

    def _book(self, index: int, stints: list[Stint], share: float) -> slice:
        totals = self._ledger.totals[0]
        first = int(totals["booked"])
        for at, stint in enumerate(stints, first):
            person = self._people.get(stint.operator, NONE)
            self._ledger.stretches[at] = (stint.start, stint.end, share, index, person, NONE, NONE)
        totals["noted"] = first + len(stints)
        book_stretches(self._schedule)
        return slice(first, first + len(stints))
