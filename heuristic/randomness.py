"""Random numbers for kernels: Vigna's SplitMix64, with the state in an array of the caller's.

Numba's own generator belongs to the thread, so searches that share one would disturb each other.
"""

import numpy as np
from numpy.typing import NDArray

from vrpb.core.arrays import Ints
from vrpb.core.runtime.compiled import inlined, subroutine

Stream = NDArray[np.uint64]


def new_stream(*seed: int) -> Stream:
    """A stream that depends on all the given non-negative numbers."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@inlined
def uniform(stream: Stream) -> float:
    """A number in [0, 1)."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inlined
def below(stream: Stream, limit: int) -> int:
    """A whole number in [0, limit)."""
    return int(uniform(stream) * limit)


@subroutine
def shuffle(stream: Stream, items: Ints, count: int) -> None:
    """Put the first `count` items in random order."""
    for last in range(count - 1, 0, -1):
        other = below(stream, last + 1)
        items[last], items[other] = items[other], items[last]
