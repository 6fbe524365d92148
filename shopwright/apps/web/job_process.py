"""The process of one job. It lives only while its standard input is open, so it is never orphaned.

It reads a pickled call, and writes pickled updates and then the outcome or the error.
"""

import os
import pickle
import signal
import sys
import threading
import traceback
from contextlib import suppress

from shopwright.model import ShopwrightError, Update
from shopwright.model.garbage import collect_seldom

STOP = signal.SIGINT
"""Which a search takes as the request for its best plan so far."""
NICENESS = 10
"""So that terminals are answered at once during a solve."""


class Stopped(Exception):
    """The job was stopped before it had anything to give."""


def kill(process: int) -> None:
    """Ends a job's process with all that it has started."""
    with suppress(ProcessLookupError):
        os.killpg(process, signal.SIGKILL)


def main(niceness: int) -> None:
    os.nice(niceness)
    collect_seldom()
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints goes to the server's log.
    speaking = threading.Lock()
    settled = False

    def say(word: object) -> None:
        with speaking:
            answers.write(pickle.dumps(word))
            answers.flush()

    def listen(update: Update) -> None:
        nonlocal settled
        settled = settled or update.settled
        say(update)

    def stop(*_: object) -> None:
        if not settled:  # Else the plan is on its way.
            raise KeyboardInterrupt

    signal.signal(STOP, stop)
    say(Update())  # From now on, it can be asked to stop.
    try:
        sys.path[:] = pickle.load(sys.stdin.buffer)
        work, arguments = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_end_with_server, daemon=True).start()
        say(work(*arguments, listen))
    except (ShopwrightError, OSError) as error:
        say(error)
    except Exception:
        say(RuntimeError(traceback.format_exc()))


def _end_with_server() -> None:
    os.read(sys.stdin.fileno(), 1)
    kill(os.getpid())


if __name__ == "__main__":
    with suppress(KeyboardInterrupt, BrokenPipeError):
        main(int(sys.argv[1]))
    kill(os.getpid())
