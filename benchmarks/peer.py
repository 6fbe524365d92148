"""A benchmark plant as a PyJobShop model, solved by CP-SAT.

Machines, modes, setup times, renewable resources and breaks are PyJobShop's own. Its rules are
looser than ours in two ways: a setup runs on through downtime, and it does not hold the lot's
tools. So every plan of ours is a plan of the peer's with the same objective, and the difference can
only favour the peer. Generated shops keep it small: a quarter of the steps need a tool, that tool
belongs to the family, so lots that pass it on at one machine have no changeover, and stops are few.
"""

from collections import defaultdict
from itertools import pairwise, permutations
from math import inf

from pyjobshop import MAX_VALUE, Model, ScheduledTask, Solution

from shopwright.model import Plan, Plant
from shopwright.model.calendars import Calendars, Windows
from shopwright.model.resources import Changeovers
from shopwright.model.work import open_jobs, work_of

WEIGHTS = {"makespan": "weight_makespan", "tardiness": "weight_total_tardiness"}


def can_state(plant: Plant) -> bool:
    """PyJobShop has no loads that lots share."""
    return not any(row.load_capacity for row in plant.machines)


def peer_objective(plant: Plant, seconds: float, workers: int, seed: int = 0) -> float:
    """The peer's best first objective, or infinity. Building its model costs it no time."""
    result = peer_model(plant).solve("ortools", seconds, False, workers, random_seed=seed)
    return result.objective if result.status.value in ("Optimal", "Feasible") else inf


def helped_peer_objective(plant: Plant, start: Plan, seconds: float, workers: int) -> float:
    """As `peer_objective`, but given a valid plan, a horizon, and no probing in presolve.

    Left to itself, the peer spends its ten seconds on a shop with changeovers without any plan.
    """
    model = peer_model(plant, horizon=2 * int(max(lot.end for lot in start)))
    hint = _solution(plant, model, start)
    result = model.solve("ortools", seconds, False, workers, hint, cp_model_probing_level=0)
    return min(result.objective, hint.objective)


def _solution(plant: Plant, model: Model, plan: Plan) -> Solution:
    lots = {(lot.order, lot.step): lot for lot in plan}
    tasks, first_mode = [], 0
    for operation in (each for job in open_jobs(plant) for each in job.operations):
        lot = lots[operation.order.order, operation.step]
        mode = first_mode + [option.machine for option in operation.options].index(lot.machine)
        start, end = round(lot.start), round(lot.end)
        breaks = end - start - model.modes[mode].duration
        tasks.append(ScheduledTask(mode, model.modes[mode].resources, start, end, breaks=breaks))
        first_mode += len(operation.options)
    return Solution(model.data(), tasks)


def peer_model(plant: Plant, horizon: int = MAX_VALUE) -> Model:
    """For the columns that public instances and generated shops have, in whole minutes."""
    model = Model()
    calendars = Calendars(plant, _days_enough(plant) if plant.shifts else inf)
    pauses = bool(plant.downtime or plant.shifts)
    machines = {name: model.add_machine(_breaks(calendars.windows(name))) for name in plant.units}
    tools = {row.tool: model.add_renewable(row.count) for row in plant.tools}
    operations, queues = work_of(plant).operations, defaultdict(list)
    for job in open_jobs(plant):
        order = job.order
        due = None if order.due is None else int(order.due)
        theirs = model.add_job(int(order.weight), int(order.release), due_date=due)
        tasks = {
            operation.key: model.add_task(theirs, latest_end=horizon, allow_breaks=pauses)
            for operation in job.operations
        }
        for arc in job.arcs:
            at_once = operations[arc.before].options[0].routing.max_wait_minutes == 0
            link = model.add_end_at_start if at_once else model.add_end_before_start
            link(tasks[arc.before], tasks[arc.after])
        for task, operation in zip(tasks.values(), job.operations, strict=True):
            for option in operation.options:
                held = [tools[name] for name in option.routing.tools]
                minutes = int(option.minutes(operation.quantity))
                demands = [0] + [1] * len(held)
                model.add_mode(task, [machines[option.machine], *held], minutes, demands)
                queues[option.machine].append((task, option.family))
    changeovers = Changeovers(plant)
    for name, queue in queues.items() if plant.changeovers else ():
        for (first, before), (second, after) in permutations(queue, 2):
            if row := changeovers.between(name, before, after):
                model.add_setup_time(machines[name], first, second, int(row.minutes))
    model.set_objective(**{WEIGHTS[plant.objectives[0]]: 1})
    return model


def _days_enough(plant: Plant) -> float:
    """Minutes in which a shop that closes at night can twice do its longest job and then the work
    of its busiest machine. Later the peer has no breaks, which can only favour it."""
    loads: dict[str, float] = defaultdict(float)
    for operation in work_of(plant).operations.values():
        for option in operation.options:
            loads[option.machine] += option.minutes(operation.quantity) / len(operation.options)
    return 3 * (max(job.lead for job in open_jobs(plant)) + max(loads.values()))


def _breaks(windows: Windows) -> list[tuple[int, int]]:
    gaps = pairwise([(0.0, 0.0), *windows])
    return [(int(end), int(start)) for (_, end), (start, _) in gaps if start > end]
