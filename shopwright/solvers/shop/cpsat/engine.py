"""Builds models and runs CP-SAT on them within a budget."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import CpSolver, CpSolverSolutionCallback, CpSolverStatus

from shopwright.model import Budget
from shopwright.solvers.shop.cpsat.constraints import add_constraints
from shopwright.solvers.shop.cpsat.frame import Frame
from shopwright.solvers.shop.cpsat.stock import add_stock
from shopwright.solvers.shop.cpsat.variables import Variables

WORK_AN_ITERATION = 1e-3
"""CP-SAT's deterministic seconds that one of the budget's iterations stands for."""
LEAST_WORK = 0.02
POLL_SECONDS = 0.02
SOLVED = (cp_model.OPTIMAL, cp_model.FEASIBLE)


def build(frame: Frame, budget: Budget) -> Variables:
    """Raises `OutOfTime` if the budget ends first."""
    variables = Variables(frame, budget)
    add_constraints(variables)
    add_stock(variables)
    return variables


class OnSolution(CpSolverSolutionCallback):
    def __init__(self, listener: Callable[[CpSolverSolutionCallback], None]) -> None:
        super().__init__()
        self._listener = listener

    def on_solution_callback(self) -> None:
        self._listener(self)


def new_solver(variables: Variables, budget: Budget) -> CpSolver:
    solver = CpSolver()
    settings = solver.parameters
    settings.random_seed = budget.seed % 2**31
    settings.catch_sigint_signal = False
    settings.max_time_in_seconds = budget.left
    settings.num_workers = budget.workers
    if budget.iterations is not None:
        settings.num_workers = 1
        settings.max_deterministic_time = LEAST_WORK + budget.iterations * WORK_AN_ITERATION
    # Probing and symmetry take seconds on circuits, and gain little.
    settings.cp_model_probing_level = 0
    settings.symmetry_level = 0
    settings.max_presolve_iterations = 1
    if variables.frame.free is not None:  # A part is small, and its sequence mostly given.
        settings.linearization_level = 0
        settings.use_sat_inprocessing = False
        settings.max_size_to_create_precedence_literals_in_disjunctive = 0
    return solver


def run(
    solver: CpSolver, variables: Variables, budget: Budget, listener: OnSolution | None = None
) -> CpSolverStatus:
    """Solves in another thread, as Python hears Ctrl-C only while this one runs Python code."""
    variables.mind_the_time()
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, variables.model, listener)
        try:
            while not (wait([solving], POLL_SECONDS).done or budget.spent):
                pass
        finally:
            while not solving.done():
                solver.stop_search()  # CP-SAT ignores this until its search has begun.
                wait([solving], POLL_SECONDS)
    assert solving.result() != cp_model.MODEL_INVALID, solver.solution_info()
    return solving.result()
