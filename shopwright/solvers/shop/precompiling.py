"""Compiles the annealer on a second core, while the first compiles the dispatching rules."""

import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from subprocess import DEVNULL, Popen
from tempfile import TemporaryFile
from typing import Any, cast

import numba
import numpy as np
from numba.core import event

from shopwright.model import Budget
from shopwright.model.budget import cores
from shopwright.model.stopwatch import loading
from shopwright.solvers.jit.compiled import new_rng
from shopwright.solvers.shop.anneal import anneal
from shopwright.solvers.shop.anneal_state import state_at
from shopwright.solvers.shop.crossing import cross
from shopwright.solvers.shop.problem import Problem
from shopwright.solvers.shop.stages import cost_weights
from shopwright.solvers.shop.tabu.network import suits


@contextmanager
def annealer_alongside(budget: Budget, problem: Problem) -> Iterator[None]:
    """If a kernel has to be compiled in here, another process puts the annealer in the cache.

    The block ends when both are done, and this one uses its wait to compile the crossing of
    schedules. Should that process fail, this one compiles the annealer later.
    """

    class Starter(event.Listener):
        wanted = min(budget.workers, cores()) > 1
        process: Popen[bytes] | None = None

        def on_start(self, _: event.Event) -> None:
            if self.wanted and not suits(problem):
                with suppress(OSError):
                    self.process = stack.enter_context(_compiler_for(problem))
                    stack.callback(self.process.kill)
            self.wanted = False

        def on_end(self, _: event.Event) -> None:
            pass

    starter = Starter()
    with ExitStack() as stack, event.install_listener("numba:compile", starter):
        yield
        if starter.process:
            with loading():
                blank = problem.blank()
                arguments = problem.shop, state_at(blank, new_rng(0)), blank, 0.0, 0.0
                cast(Any, cross).compile(tuple(map(numba.typeof, arguments)))
                starter.process.wait()


def _compiler_for(problem: Problem) -> Popen[bytes]:
    blank = problem.blank()
    costs = cost_weights(problem, problem.goal, blank.measures, blank.measures)
    arguments = problem.shop, state_at(blank, new_rng(0)), costs, 0.0, 0, np.zeros(0)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with TemporaryFile() as signature:
        pickle.dump(tuple(map(numba.typeof, arguments)), signature)
        signature.seek(0)
        command = [sys.executable, "-P", "-m", __name__]
        return Popen(command, stdin=signature, stdout=DEVNULL, stderr=DEVNULL, env=environment)


if __name__ == "__main__":
    cast(Any, anneal).compile(pickle.load(sys.stdin.buffer))
