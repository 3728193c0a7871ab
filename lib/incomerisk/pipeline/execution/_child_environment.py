"""The environment of the processes that a run starts."""

import os

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)
# Otherwise glibc hands each large temporary array back to the system, and has to fetch its pages again.
_KEEP_FREED_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(16 << 20), "MALLOC_TRIM_THRESHOLD_": str(128 << 20)}


def child_environment() -> dict[str, str]:
    """This process's environment, with the choices fixed that could change a result."""
    environment = {
        **_KEEP_FREED_MEMORY,
        **os.environ,
        # The order of a floating-point sum depends on the number of threads.
        **dict.fromkeys(_THREAD_LIMITS, "1"),
        "PYTHONHASHSEED": "0",
        "PYTHONUTF8": "1",
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    }
    environment.pop("PYTHONSTARTUP", None)
    if search_path := environment.get("PYTHONPATH"):
        # Children work in another folder.
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, search_path.split(os.pathsep)))
    return environment
