"""How the hot loops are compiled and spread over the machine's cores."""

import hashlib
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np

from urbanpv_core.resources import PACKAGE

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

# Sums may be reordered, which lets them use vector instructions. NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp"}


@cache
def _cache_folder() -> str:
    """A cache folder named after all the compiled source.

    numba notices a change only in a function's own file, so it would keep running the old version of a
    function called from another. Where this folder cannot be written, numba falls back on the user's cache.
    """
    sources = [path.read_bytes() for path in sorted(PACKAGE.rglob("*.py"))]
    digest = hashlib.sha256(b"".join(source for source in sources if b"@compiled" in source)).hexdigest()
    return f"{os.environ.get('NUMBA_CACHE_DIR') or PACKAGE / '__pycache__'}/compiled-{digest[:12]}"


def compiled(function: Function) -> Function:
    """Compile with numba, cached on disk. The function releases the GIL, so threads can share the work.

    It is inlined where compiled code calls it, so a formula costs nothing for having a function of its own.
    """
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, _cache_folder()
    try:
        jit = numba.njit(cache=True, nogil=True, forceinline=True, fastmath=_FAST_MATH, error_model="numpy")
        return cast(Function, jit(function))
    finally:
        config.CACHE_DIR = previous


def in_chunks(work: Callable[[slice], Result], count: int, size: int = 256) -> list[Result]:
    """Call `work` on consecutive slices of `range(count)`, on all cores.

    Plain threads are used because numba's default thread pool aborts when two visitors call it at once.
    """
    chunks = [slice(start, min(start + size, count)) for start in range(0, count, size)]
    if len(chunks) <= 1:
        return [work(chunk) for chunk in chunks]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, chunks))


@compiled
def copy_into(target: np.ndarray, source: np.ndarray) -> None:
    """`target[:] = source[: len(target)]`, which takes numba seconds to compile wherever it stands."""
    for i in range(len(target)):
        target[i] = source[i]
