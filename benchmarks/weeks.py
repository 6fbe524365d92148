"""A simulated floor that runs one week under a policy, and reports events as a real one would."""

from math import exp, inf
from statistics import fmean

from shopwright.live.supervisor.loop import Supervisor
from shopwright.model import Lot, Plan, Plant
from shopwright.model.events import Event
from shopwright.solvers.solve import make_budget

RULES = ("edd", "spt", "atc")
MINUTES_BETWEEN_LOOKS = 120
ITERATIONS = 10_000


class Week:
    """`policy` is a supervisor whose proposals are adopted, a rule, or None to keep to the plan.

    A lot's time is its mean times its `luck`, which no policy knows before the lot has ended.
    """

    def __init__(
        self,
        plant: Plant,
        plan: Plan,
        luck: dict[tuple[str, int], float],
        stops: list[Event],
        policy: Supervisor | str | None,
    ) -> None:
        self._plan, self._luck, self._stops, self._policy = plan, luck, stops, policy
        self._orders = {order.order: order for order in plant.orders}
        self._means = {(r.product, r.step, r.machine): r.minutes_each for r in plant.routings}
        self._typical = fmean(self._means.values())
        self._free = dict.fromkeys(plant.units, 0.0)
        self._ends: dict[tuple[str, int], float] = {}
        self._events = list(stops)

    def tardiness(self) -> float:
        now = look = 0.0
        while len(self._ends) < len(self._plan):
            broken = any(stop.time == now for stop in self._stops)
            if isinstance(self._policy, Supervisor) and (now >= look or broken):
                known = [event for event in self._events if event.time <= now]
                budget = make_budget(iterations=ITERATIONS, workers=1)
                proposal = self._policy.review(self._plan, known, now, budget).proposal
                self._plan = proposal.plan if proposal else self._plan
                look = now + MINUTES_BETWEEN_LOOKS
            for machine, free in self._free.items():
                down = any(s.machine == machine and s.time <= now < s.until for s in self._stops)
                if free <= now and not down and (lot := self._next(machine, now)):
                    self._start(lot, machine, now)
            now = min((time for time in self._moments() if time > now), default=inf)
            assert now < inf, "the floor is deadlocked"
        ends = {order: end for (order, _), end in sorted(self._ends.items())}
        return sum(o.weight * max(0.0, ends[name] - o.due) for name, o in self._orders.items())

    def _moments(self) -> list[float]:
        stops = [time for stop in self._stops for time in (stop.time, stop.until)]
        waits = [lot.not_before or 0.0 for lot in self._plan]
        return [*self._free.values(), *stops, *waits, *(o.release for o in self._orders.values())]

    def _is_ready(self, lot: Lot, now: float) -> bool:
        if lot.step == 1:
            return self._orders[lot.order].release <= now
        return self._ends.get((lot.order, lot.step - 1), inf) <= now

    def _next(self, machine: str, now: float) -> Lot | None:
        left = [lot for lot in self._plan if (lot.order, lot.step) not in self._ends]
        if self._policy in RULES:
            able = [o for o in left if (o.product, o.step, machine) in self._means]
            ready = [lot for lot in able if self._is_ready(lot, now)]
            return max(ready, key=lambda lot: self._priority(lot, machine, now), default=None)
        lot = min((o for o in left if o.machine == machine), key=lambda o: o.start, default=None)
        return lot if lot and self._is_ready(lot, now) and (lot.not_before or 0) <= now else None

    def _priority(self, lot: Lot, machine: str, now: float) -> float:
        order, minutes = self._orders[lot.order], self._means[lot.product, lot.step, machine]
        if self._policy != "atc":
            return -order.due if self._policy == "edd" else -minutes
        to_come = sum(
            o.end - o.start for o in self._plan if o.order == lot.order and o.step > lot.step
        )
        slack = max(0.0, order.due - now - minutes - to_come)
        return order.weight / minutes * exp(-slack / (3 * self._typical))

    def _start(self, lot: Lot, machine: str, now: float) -> None:
        end = now + self._means[lot.product, lot.step, machine] * self._luck[lot.order, lot.step]
        for stop in self._stops:
            if stop.machine == machine and now < stop.time < end:
                end += stop.until - stop.time
        self._free[machine] = self._ends[lot.order, lot.step] = end
        self._events += [Event(now, "start", machine, lot=lot.lot), Event(end, "done", lot=lot.lot)]
