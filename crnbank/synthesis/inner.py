"""Kernels that only other kernels call."""

from collections.abc import Callable
from typing import TypeVar, cast

import numpy as np

from crnbank.states.jit import _compiled

_Kernel = TypeVar("_Kernel", bound=Callable[..., object])

ZERO = cast(int, np.int64(0))
"""Numba compiles a kernel a second time for an argument that starts out as a literal."""


def inner(function: _Kernel) -> _Kernel:
    """For a kernel that allocates nothing and that Python never calls.

    It counts no references to its arrays, which adds up over millions of short calls, and it has
    no wrapper to compile.
    """
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)
