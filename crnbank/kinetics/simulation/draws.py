"""Random numbers without a generator's state: SplitMix64 at a run's key plus its firings.

So a run is the same whoever makes it, however often it is paused, and whenever it is looked at.
All is plain arithmetic, which the compiler can vectorise and every processor rounds alike.
"""

import hashlib
import math

import numpy as np
from numpy.typing import NDArray

from crnbank.states.jit import Floats, inline, inner

Keys = NDArray[np.uint64]

_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_BITS_OF_ROOT_HALF = np.float64(math.sqrt(0.5)).view(np.int64)
_LN_2 = math.log(2)


def generator_for(label: str) -> np.random.Generator:
    return np.random.default_rng(int.from_bytes(hashlib.sha256(label.encode()).digest()))


def run_keys(label: str, first: int, number: int) -> Keys:
    """The keys of `number` runs, from run `first` on."""
    keys: Keys = generator_for(label).bit_generator.advance(first).random_raw(number)  # type: ignore[attr-defined]
    return keys


@inline
def counter(key: np.uint64, firings: int) -> np.uint64:
    return key + np.uint64(2 * firings) * _GAMMA


@inner
def draw(counters: Keys, number: int, waits: Floats, choices: Floats) -> None:
    """For each counter, an exponential variate with mean 1 and a uniform one."""
    for at in range(number):
        waits[at] = _minus_log(_uniform(counters[at] + _GAMMA))
        choices[at] = _uniform(counters[at])


@inline
def _minus_log(value: float) -> float:
    """A call of the C library's logarithm could not be vectorised."""
    bits = np.float64(value).view(np.int64)
    exponent = (bits - _BITS_OF_ROOT_HALF) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    # ln m = 2·artanh(s), whose series is good to 1e-13 for m between √½ and √2.
    s = (mantissa - 1) / (mantissa + 1)
    z = s * s
    y = z * z
    low, high = 2 + z * (2 / 3) + y * (2 / 5 + z * (2 / 7)), 2 / 9 + z * (2 / 11)
    series = low + y * y * (high + y * (2 / 13 + z * (2 / 15)))
    return float(-_LN_2 * np.int32(exponent) - s * series)


@inline
def _uniform(bits: np.uint64) -> float:
    """Strictly between 0 and 1."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    from_1_to_2 = np.uint64(bits >> np.uint64(12) | np.uint64(1023 << 52)).view(np.float64)
    return float(from_1_to_2 - (1 - 2.0**-53))
