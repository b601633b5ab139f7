"""How the hot loops are compiled and spread over the machine's cores."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs

from urbanpv_core.resources import PACKAGE

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

# Sums may be reordered, which lets them use vector instructions. NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp"}


@cache
def _cache_folder() -> str | None:
    """A folder named after all the compiled source, in the first place that can be written; None if there is none.

    numba notices a change only in a function's own file, so it would keep running the old version of a
    function called from another. The shared temporary folder will not do, since what is cached there is run.
    """
    sources = [path.read_bytes() for path in sorted(PACKAGE.rglob("*.py"))]
    digest = hashlib.sha256(b"".join(source for source in sources if b"@compiled" in source)).hexdigest()
    users_own = platformdirs.user_cache_dir("urbanpv", appauthor=False)
    for place in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), f"{PACKAGE}/__pycache__", users_own)):
        with suppress(OSError):
            (folder := Path(place, f"compiled-{digest[:12]}")).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return str(folder)
    return None


def compiled(function: Function) -> Function:
    """Compile with numba, cached on disk if it can be. The function releases the GIL, so threads can share the work.

    It is inlined where compiled code calls it, so a formula costs nothing for having a function of its own.
    """
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, _cache_folder() or ""
    try:
        jit = numba.njit(
            cache=bool(_cache_folder()),
            nogil=True,
            forceinline=True,
            fastmath=_FAST_MATH,
            error_model="numpy",
        )
        return cast(Function, jit(function))
    finally:
        config.CACHE_DIR = previous


def compiled_switch(
    first: Callable[..., Result], *others: Callable[..., Result]
) -> Callable[[int, Any], Result]:
    """Return `switch(position, arguments)`, which calls one of these compiled functions.

    Compiled code that takes a function as an argument cannot be cached, so it takes the position instead.
    """
    rest = compiled_switch(*others) if others else None

    def only(position: int, arguments: Any) -> Result:
        return first(*arguments)

    def switch(position: int, arguments: Any) -> Result:
        return first(*arguments) if position == 0 else rest(position - 1, arguments)  # type: ignore[misc]

    return cast(Callable[[int, Any], Result], numba.njit(inline="always")(switch if others else only))


def in_chunks(work: Callable[[slice], Result], count: int, size: int = 256) -> list[Result]:
    """Call `work` on consecutive slices of `range(count)`, on all cores.

    Plain threads are used because numba's default thread pool aborts when two visitors call it at once.
    """
    chunks = [slice(start, min(start + size, count)) for start in range(0, count, size)]
    if len(chunks) <= 1:
        return [work(chunk) for chunk in chunks]
    with ThreadPoolExecutor(os.cpu_count(), initializer=_give_way) as pool:
        return list(pool.map(work, chunks))


def _give_way() -> None:
    """So that a whole town's sums do not hold up one roof's answer. Only on Linux is a priority a thread's own."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(5)


@compiled
def copy_into(target: np.ndarray, source: np.ndarray) -> None:
    """`target[:] = source[: len(target)]`, which takes numba seconds to compile wherever it stands."""
    for i in range(len(target)):
        target[i] = source[i]
