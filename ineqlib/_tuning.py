"""Settings under which a process of ours works faster on long arrays. Importing ineqlib applies none of them."""

import ctypes
import os
import platform

# BLAS's idle threads spin, on the cores that the passes share. OMP_NUM_THREADS would slow Arrow too.
_ONE_THREAD = {"MKL_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

# With these, glibc reuses the memory of a freed array, which the system would otherwise clear anew.
_ALLOCATOR = (  # the variable, its number in malloc.h, and the value
    ("MALLOC_TRIM_THRESHOLD_", -1, 1 << 30),
    ("MALLOC_MMAP_MAX_", -4, 0),
    ("MALLOC_ARENA_MAX", -8, 1),
)


def tuned_environment() -> dict[str, str]:
    """The environment for a new process."""
    return os.environ | _ONE_THREAD | {variable: str(value) for variable, _, value in _ALLOCATOR}


def tune_this_process() -> None:
    """Apply the settings, before numpy is imported."""
    os.environ.update(_ONE_THREAD)
    if platform.libc_ver()[0] == "glibc":
        for _, option, value in _ALLOCATOR:
            ctypes.CDLL(None).mallopt(option, value)
