"""Compiled kernels, threads and memory: the one place that sets how they are used.

Kernels are serial and release the GIL; parallelism is a thread pool above them. Work is cut into
pieces that do not depend on the thread count, so neither do results.
"""

import hashlib
import os
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

from ._version import __version__
from .errors import SantaError, require_integer
from .messages import option

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def kernel(function: _Function) -> _Function:
    """Compile with numba on first call, and keep the machine code on disk if that is possible."""
    return _compiled(function, _nrt=True)


def lean_kernel(function: _Function) -> _Function:
    """A kernel for inner loops. It is inlined, and may not allocate an array.

    It skips numba's reference counting, which for a tuple of arrays can cost more than the work.
    """
    return _compiled(function, _nrt=False, forceinline=True)


def _compiled(function: _Function, **options: bool) -> _Function:
    import numba

    # numba's cache would run old code after a change in a kernel or constant of another file.
    # It names its files after the function, so the name gets a digest of the sources and release.
    digests = sorted(map(_file_digest, _source_files(function, set())))
    digest = hashlib.sha256(b"".join([*digests, __version__.encode()])).hexdigest()
    function.__qualname__ += f"_{digest[:12]}"
    jit = partial(numba.njit, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    try:
        compiled = jit(cache=True)(function)
    except RuntimeError:  # neither the installation nor the home folder can be written
        compiled = jit()(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it as it is
        compiled.compile = partial(_compile_on_a_bad_disk, compiled, compiled.compile)
        if hasattr(compiled._cache, "_load_overload"):
            compiled._cache.load_overload = partial(_load_without_compiler, compiled._cache)
    return cast(_Function, compiled)


def _load_without_compiler(saved: Any, signature: Any, context: Any) -> Any:
    """Saved code needs only numba's runtime. Its compiler would add a sixth to a short run."""
    from numba.core.runtime import rtsys

    rtsys.initialize(context)
    with saved._guard_against_spurious_io_errors():
        return saved._load_overload(signature, context)


def _compile_on_a_bad_disk(compiled: Any, compile_: Callable[[Any], Any], signature: Any) -> Any:
    """numba raises if the disk is full or a cache file was cut short. Neither should end a run."""
    try:
        return compile_(signature)
    except (EOFError, pickle.UnpicklingError):
        compiled.recompile()  # empties this kernel's cache
    except OSError:
        pass  # the code was compiled, and only saving it failed
    return compile_(signature)


def _source_files(function: Any, found: set[str]) -> set[str]:
    """The function's file, and the files of the kernels that it imports."""
    from numba.extending import is_jitted

    if (path := function.__code__.co_filename) not in found:
        found.add(path)
        for value in filter(is_jitted, list(function.__globals__.values())):
            _source_files(value.py_func, found)
    return found


@cache
def _file_digest(path: str) -> bytes:
    return hashlib.sha256(Path(path).read_bytes()).digest()


def thread_count(threads: int | None) -> int:
    if threads is not None:
        return require_integer(option("threads"), threads, 1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def threaded(
    function: Callable[[_Item], _Result], items: Iterable[_Item], threads: int | None
) -> Iterator[_Result]:
    """`map` on threads, in order, working only a little ahead of the consumer.

    `Executor.map` starts every item at once, and the waiting results could fill the memory.
    """
    workers = thread_count(threads)
    if workers == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(workers)
    pending: deque[Future[_Result]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > 4 * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        # After Ctrl-C, nobody waits for a result that will not be used.
        pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def meanwhile(
    function: Callable[[_Item], _Result], items: Iterable[_Item], threads: int | None
) -> Iterator[Iterator[_Result]]:
    """`map` beside the block, on half as many threads again, for the cores that it leaves idle."""
    if not (workers := thread_count(threads) // 2):
        yield map(function, items)
        return
    pool = ThreadPoolExecutor(workers)
    try:
        yield pool.map(function, items)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def blocks(total: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, total)) for start in range(0, total, size)]


def available_memory() -> int:
    """Bytes that this process can still take, within its container's limit if it has one."""
    import psutil

    available = int(psutil.virtual_memory().available)
    for limit_file in ("memory.max", "memory/memory.limit_in_bytes"):
        try:
            limit = int((Path("/sys/fs/cgroup") / limit_file).read_text())
        except (OSError, ValueError):
            continue
        available = min(available, limit - int(psutil.Process().memory_info().rss))
    return available


def release_freed_memory() -> None:
    """Return freed memory to the system. glibc keeps it, and large arrays cannot reuse it."""
    import ctypes

    if os.name == "posix" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def require_memory(needed: float, what: str, *remedies: object) -> None:
    available = available_memory()
    if needed > available:
        raise SantaError(
            f"{what} needs about {needed / 1e9:,.1f} GB of memory, "
            f"and {available / 1e9:,.1f} GB is free.",
            *remedies,
        )
