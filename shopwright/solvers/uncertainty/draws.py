"""Random numbers that depend only on a seed, a name and the number of the sample.

So a lot meets the same luck in every plan, whatever else is in the plant.
"""

from collections.abc import Iterable
from hashlib import blake2b

import numpy as np

from shopwright.solvers.jit.compiled import Array

BLOCK = 100
"""So many samples in a row hold one draw from each hundredth of a distribution."""

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def keys_of(names: Iterable[object]) -> Array:
    digests = (blake2b(repr(name).encode(), digest_size=8).digest() for name in names)
    return np.frombuffer(b"".join(digests), "<u8")


def uniforms(keys: Array, stream: object, first: int, count: int, block: int = BLOCK) -> Array:
    """Numbers in (0, 1), with a row for each sample from `first` on and a column for each key.

    Each block is a Latin hypercube. `first` is the start of one, and `stream` any label.
    """
    blocks = -(-count // block)
    samples = np.arange(first, first + blocks * block, dtype=np.uint64)
    origins = _mixed(keys ^ keys_of([stream]))
    bits = _mixed(origins[:, None] + samples * _GOLDEN).reshape(len(keys), blocks, block)
    within = ((bits & np.uint64(0xFFFFFFFF)).astype(np.int64) + 0.5) * 2.0**-32
    spread = (np.argsort(bits) + within) / block
    return spread.reshape(len(keys), blocks * block)[:, :count].T


def _mixed(bits: Array) -> Array:
    """The output function of SplitMix64."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    mixed: Array = bits ^ (bits >> np.uint64(31))
    return mixed
