"""Peak memory in the same unit on every platform."""

import resource
import sys


def peak_gigabytes(usage: resource.struct_rusage) -> float:
    """macOS counts bytes, and Linux blocks of 1,024."""
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
