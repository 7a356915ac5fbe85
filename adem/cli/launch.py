"""Starts the command in a process of its own. A run is short, so start-up is most of its time."""

import gc
import os
import re
import sys
from importlib.metadata import version

from adem.cli.main import main


def _xarray_imports_dask() -> bool:
    """Up to 2026.9 it does wherever dask is installed, which takes longer than the model.

    Later versions wait until dask is in `sys.modules`, so hiding it there would break them.
    """
    return [int(part) for part in re.findall(r"\d+", version("xarray"))[:2]] <= [2026, 9]


def launch() -> int:
    # The model's matrices are too small to share out, and idle threads would slow a sweep.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and little garbage.
    gc.set_threshold(200_000, 20)
    needs_dask = any(argument.startswith("--scheduler") for argument in sys.argv)
    if not needs_dask and _xarray_imports_dask():
        sys.modules.update(dict.fromkeys(("dask", "distributed")))  # type: ignore[arg-type]
    try:
        return main()
    finally:
        gc.freeze()  # spares the interpreter a last collection of everything
