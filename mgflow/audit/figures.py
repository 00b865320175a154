"""Compare the figures that a summary states with those that the audit finds."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mgflow.audit.site import Site


def check_figures(
    site: Site, rule: str, stated: Mapping[str, Any], found: Mapping[str, Any], tolerance: float, prefix: str = ""
) -> None:
    """Each figure in `found` is in `stated`. A figure is a number, text, None, or a list or mapping of them."""
    for key, value in found.items():
        name = prefix + key
        if key not in stated:
            site.findings.add(rule, f"the summary lacks {name}")
        elif isinstance(value, Mapping) and isinstance(stated[key], Mapping):
            # A part that one side leaves out is nothing.
            parts = {**stated[key], **value}
            nothing = {part: np.zeros(np.shape(figure)).tolist() for part, figure in parts.items()}
            check_figures(site, rule, {**nothing, **stated[key]}, {**nothing, **value}, tolerance, f"{name}.")
        elif difference := _difference(stated[key], value, tolerance):
            site.findings.add(rule, f"the summary's {name}{difference}")


def _difference(stated: Any, found: Any, tolerance: float) -> str:
    if isinstance(found, np.ndarray | np.generic):
        found = found.tolist()
    if isinstance(found, list):
        if not isinstance(stated, list) or len(stated) != len(found):
            return f" is not a list of {len(found)} values"
        differences = (_difference(*pair, tolerance) for pair in zip(stated, found, strict=True))
        return next((f"[{index}]{text}" for index, text in enumerate(differences) if text), "")
    if isinstance(found, float) and isinstance(stated, int | float):
        return "" if abs(stated - found) <= tolerance else f" is {stated:.10g}, but the audit finds {found:.10g}"
    return "" if stated == found else f" is {stated}, but the audit finds {found}"
