"""How kernels are compiled and cached."""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from engine.folders import cache_folder

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
}
_LATE_KERNELS: list[Any] = []  # keeps their code alive


def _kernel_cache() -> Path:
    """numba notices a change only in a kernel's own file, so name the cache after all of them."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return cache_folder("kernels", hashlib.sha256(sources).hexdigest()[:16])


numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = str(_kernel_cache())


def entry(function: F) -> F:
    """A kernel that Python calls. It is cached on disk with all that it calls."""
    return cast(F, numba.njit(cache=True, **_OPTIONS)(function))


def kernel(function: F) -> F:
    """A kernel that only kernels call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def spliced(function: F) -> F:
    """A part of one kernel. numba optimises a callee anew in each caller; this is done once."""
    return cast(F, numba.njit(inline="always")(function))


@cache
def late_kernel(function: Callable[[int], None]) -> int:
    """The address of a kernel that is compiled, or loaded, only once it is needed."""
    options = {name: _OPTIONS[name] for name in ("error_model", "fastmath")}
    _LATE_KERNELS.append(numba.cfunc("void(int64)", cache=True, **options)(function))
    return int(_LATE_KERNELS[-1].address)
