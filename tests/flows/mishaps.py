"""Runs a plant in a process of its own, in which something goes wrong at a chosen moment."""

import multiprocessing
import os
import resource
import signal
import sys

from shopwright.flows.launch import Request, run_plan
from shopwright.model import ShopwrightError


def start(target, *arguments):
    """The children are forked from one process that has made the imports, which take seconds."""
    forks = multiprocessing.get_context("forkserver")
    heavy = ["shopwright.flows.plan", "mlflow.store.tracking.sqlalchemy_store"]
    forks.set_forkserver_preload(
        [*heavy, "shopwright.solvers.lines.optimiser", "shopwright.report.plan_page"]
    )
    process = forks.Process(target=target, args=arguments, daemon=True)
    process.start()
    return process


def exit_code(target, *arguments):
    process = start(target, *arguments)
    process.join()
    return process.exitcode


def killed(plant, event, text):
    """Dies by SIGKILL just before Python first does `event` to a path that contains `text`."""

    def watch(name, arguments):
        if name == event and text in repr(arguments):
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(watch)
    run_plan(Request(plant))


def terminated(plant):
    def listen(update):
        if update.note == "report":
            os.kill(os.getpid(), signal.SIGTERM)

    run_plan(Request(plant), listen)


def cramped(plant, most_bytes, messages):
    """Can write no file larger than `most_bytes`."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
    try:
        run_plan(Request(plant))
    except ShopwrightError as error:
        messages.send(str(error))
        sys.exit(error.exit_code)


def held(plant, note, pipe):
    """Says when it has come to `note`, and waits to be let go."""

    def listen(update):
        if (update.note or "").startswith(note):
            pipe.send(update.note)
            pipe.recv()

    run_plan(Request(plant), listen)
