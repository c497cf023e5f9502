"""Settings that keep a process small, and quick to start."""

import atexit
import ctypes
import gc
import os
import sys

_ENVIRONMENT = {
    # Our arrays are too small for a pool of BLAS threads to repay its memory.
    "OPENBLAS_NUM_THREADS": "1",
    # The steam tables are mostly empty, and in huge pages each cell would take 2 MB.
    "NUMPY_MADVISE_HUGEPAGE": "0",
    # Arrow's own allocator keeps what it frees, where NumPy cannot use it.
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    # It would search every installed package for plugins, and Zafra uses none.
    "PYDANTIC_DISABLE_PLUGINS": "1",
}
# By the numbers of glibc's malloc.h.
_ALLOCATOR = {
    -8: 1,  # M_ARENA_MAX: with a heap for each thread, each would stay at its own peak
    -3: 2**21,  # M_MMAP_THRESHOLD: a day of samples goes back to the system once it is freed
    -1: 2**23,  # M_TRIM_THRESHOLD: but the heap does not shrink and grow with every array
}
_OBJECTS_BETWEEN_COLLECTIONS = 20_000
_THIS_PROCESS, _BELOW_NORMAL_PRIORITY = -1, 0x4000  # of Windows


def slim_libraries() -> None:
    """They read these as they load, so this comes first."""
    for name, value in _ENVIRONMENT.items():
        os.environ.setdefault(name, value)


def collect_garbage_seldom() -> None:
    """By default, Python searches the libraries' objects many times as they load, and at exit."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def give_way() -> None:
    """Let the polling and the pages have the processor before this process. Call it first."""
    if sys.platform == "win32":
        kernel = ctypes.windll.kernel32
        kernel.SetPriorityClass(ctypes.c_void_p(_THIS_PROCESS), _BELOW_NORMAL_PRIORITY)
    else:
        os.nice(5)


def limit_heap() -> None:
    """For a service, before its threads start. It costs a tenth of the speed of analysis."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        for parameter, setting in _ALLOCATOR.items():
            mallopt(parameter, setting)
