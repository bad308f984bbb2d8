"""Where compiled kernels are kept. Whatever goes wrong in here costs time only."""

from contextlib import suppress
from types import FunctionType
from typing import Any

import numba
from numba.core.caching import FunctionCache, NullCache
from numba.core.dispatcher import Dispatcher

from crnbank.model.folders import cache_folder
from crnbank.states.kernel_key import kernel_key


class KernelCache(NullCache):  # type: ignore[misc]
    """Numba's cache, with files named after all that is frozen into the kernel.

    The name is made at the first call: by then, whatever the kernel mentions has been defined.
    """

    def __init__(self, kernel: Dispatcher) -> None:
        self._kernel = kernel

    def load_overload(self, signature: object, context: object) -> Any:
        files = self._files(signature)
        try:
            return files.load_overload(signature, context)
        except Exception:  # a file that was cut short
            with suppress(OSError):
                files.flush()
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(Exception):
            self._files(signature).save_overload(signature, compiled)

    def _files(self, signature: object) -> Any:
        """In one of numba's folders, else in crnbank's, else nowhere."""
        function = self._kernel.py_func
        named = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
        named.__qualname__ = f"{function.__name__}_{kernel_key(self._kernel, signature)}"
        chosen = numba.config.CACHE_DIR
        try:
            with suppress(RuntimeError, ValueError):
                return FunctionCache(named)
            with suppress(RuntimeError, ValueError):
                numba.config.CACHE_DIR = str(cache_folder() / "kernels")
                return FunctionCache(named)
        finally:
            numba.config.CACHE_DIR = chosen
        return NullCache()
