"""What a process that runs nothing but mgflow can do without."""

import sys


def leave_out_dask() -> None:
    """xarray imports dask wherever it is installed, only to test arrays against its type, and linopy installs it.

    No array here is a dask array, and the import takes longer than a small solve. The Python API leaves it alone.
    """
    if "xarray" not in sys.modules:  # once imported, it has noted that dask is there
        sys.modules.setdefault("dask", None)  # type: ignore[arg-type]
