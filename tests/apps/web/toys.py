"""Work for jobs, which starts quickly."""

import os
import subprocess
import sys
import time

from shopwright.model import BadInput, Budget, Update
from shopwright.model.budget import interruptible


def search(listener):
    budget = Budget(600, listener=listener)
    with interruptible(budget):
        budget.tell(objective=7.0, bound=float("-inf"), note="searching")
        while not budget.spent:
            time.sleep(0.01)
    return "the best so far"


def write_up(signal_file, listener):
    with interruptible(Budget(listener=listener)):
        pass  # Like a front's, this search tells no objective.
    listener(Update(note="report"))
    while not signal_file.exists():
        time.sleep(0.01)
    return "the plan"


def dawdle(listener):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    listener(Update(note=f"{os.getpid()} {child.pid}"))
    time.sleep(600)


def refuse(listener):
    raise BadInput("Mend row 3.")


def die(listener):
    os._exit(1)
