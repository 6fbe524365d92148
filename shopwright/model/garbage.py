"""Tunes Python's garbage collector in the processes that shopwright starts."""

import atexit
import gc

YOUNG_OBJECTS = 200_000
"""How many new objects start a collection."""


def collect_seldom() -> None:
    """Call this first in a process of our own, and never in that of a user's program.

    Libraries, tables and plans are millions of objects with little garbage among them. Left alone,
    Python searches them again and again while they are made, and several times more as it exits.
    """
    gc.set_threshold(YOUNG_OBJECTS)
    atexit.register(gc.freeze)
