"""The process of one job. It lives only while its standard input is open, so it is never orphaned.

It reads a pickled call, and writes pickled updates and then the outcome or the error. A `STOP` that
follows the call acts as Ctrl-C, which a search takes as the request for its best plan so far.
"""

import os
import pickle
import signal
import sys
import threading
import traceback
from contextlib import suppress
from typing import BinaryIO

from shopwright.model import ShopwrightError, Update, system
from shopwright.model.garbage import collect_seldom

STOP = b"."
NICENESS = 10
"""So that terminals are answered at once during a solve."""


class Stopped(Exception):
    """The job was stopped before it had anything to give."""


def main(niceness: int) -> None:
    system.lower_priority(niceness)
    collect_seldom()
    requests, answers = system.parent_pipe(), os.fdopen(os.dup(1), "wb")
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

    signal.signal(signal.SIGINT, stop)
    say(Update())  # From now on, it can be asked to stop.
    try:
        sys.path[:], call = pickle.load(requests)
        threading.Thread(target=_obey_server, args=(requests,), daemon=True).start()
        work, arguments = pickle.loads(call)
        say(work(*arguments, listen))
    except (ShopwrightError, OSError) as error:
        say(error)
    except Exception:
        say(RuntimeError(traceback.format_exc()))


def _obey_server(requests: BinaryIO) -> None:
    while requests.read(1):
        system.signal_self(signal.SIGINT)
    system.kill_group(os.getpid())


if __name__ == "__main__":
    with suppress(KeyboardInterrupt, EOFError, OSError):
        main(int(sys.argv[1]))
    system.kill_group(os.getpid())
