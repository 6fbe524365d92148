"""How long a test waits for what must happen. This only keeps a broken test from hanging."""

import time

SECONDS = 300
MILLISECONDS = 1000 * SECONDS


def wait_for(condition):
    end = time.monotonic() + SECONDS
    while not (result := condition()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.05)
    return result
