"""Every rule of a study again, as plain arithmetic on a stored result. It shares no code with the model.

A method is audited by the module of its name, through `check_result(site)`.
"""

import warnings
from collections.abc import Callable
from importlib import import_module

import numpy as np
import xarray as xr

from mgflow.audit.findings import Findings, Malformed, Violation
from mgflow.audit.random_failures import drawn_starts
from mgflow.audit.site import Site
from mgflow.audit.sizing import check_design
from mgflow.audit.stored import read_json
from mgflow.audit.stress import check_stress
from mgflow.prose import listing
from mgflow.results import FORMAT_VERSION
from mgflow.results.versions import as_current
from mgflow.spec.methods import METHODS

__all__ = ["Violation", "audit", "audit_and_warn", "audit_stress", "newer_rules", "not_checked", "starts_not_checked"]


def audit(result: xr.Dataset) -> list[Violation]:
    """The rules that a result breaks, judged by the inputs that it holds and by its own format version."""
    return _collect(lambda findings: _check_method(Site(result, findings, _version(result))))


def audit_and_warn(result: xr.Dataset) -> list[Violation]:
    """The rules that a result breaks. Empty if it passes. A Python warning says if it breaks only newer ones."""
    violations = audit(result)
    for sentence in [] if violations else newer_rules(result):
        warnings.warn(sentence, stacklevel=2)
    return violations


def audit_stress(
    result: xr.Dataset, stress: xr.Dataset, *, progress: Callable[..., None] | None = None
) -> list[Violation]:
    """The rules that a stress test of the result's plan breaks. Empty if it passes."""

    def check(findings: Findings) -> None:
        rules = _version(stress)
        check_stress(Site(as_current(result) if rules > 1 else result, findings, rules), stress, progress)

    return _collect(check)


def newer_rules(result: xr.Dataset) -> list[str]:
    """A warning if a result of an earlier format version breaks a rule that came after it."""
    if _version(result) >= FORMAT_VERSION:
        return []
    broken = _collect(lambda findings: _check_method(Site(as_current(result), findings, FORMAT_VERSION)))
    first = list({violation.rule: str(violation) for violation in reversed(broken)}.values())[::-1]
    if not first:
        return []
    return [
        f"This result has format version {_version(result)}, and was audited by the rules of that version. "
        f"It breaks newer ones, so do not rely on it, and solve the study again. {' '.join(first)}"
    ]


def _version(dataset: xr.Dataset) -> int:
    return 1 if dataset.attrs.get("format_version") == 1 else FORMAT_VERSION


def not_checked(result: xr.Dataset) -> list[str]:
    """What an extension added. The audit knows the site's rules alone."""
    added = read_json(result, "summary").get("extension")
    if added is None:
        return []
    names = listing([*added["variables"], *added["constraints"], *["its costs"] * bool(added["cost"])], most=8)
    return [f"The audit did not check what the extension {added['source']} added: {names or 'nothing'}."]


def starts_not_checked(stress: xr.Dataset) -> list[str]:
    """A long test with random failures has too many starts to draw failures for each."""
    figures = read_json(stress, "summary")
    chances = figures.get("survival_probability")
    if not chances or (drawn := len(drawn_starts(chances, figures["outages_tested_in_full"]))) == len(chances):
        return []
    return [
        f"The audit checked survival_probability at {drawn} of the {len(chances):,} starts, the weakest among them."
    ]


def _check_method(site: Site) -> None:
    name = site.method["name"]
    if name not in METHODS:
        raise Malformed(f"the study's method, {name}, is unknown")
    import_module(f"mgflow.audit.{name}").check_result(site)
    if "sized_from" in site.dataset.attrs or "sizes" in site.summary:
        check_design(site)


def _collect(check: Callable[[Findings], None]) -> list[Violation]:
    findings = Findings()
    try:
        # Arithmetic on damaged numbers gives NaN, which every rule counts as broken.
        with np.errstate(all="ignore"):
            check(findings)
    except Malformed as error:
        findings.add("result_format", str(error))
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        findings.add("result_format", f"the audit cannot read it ({type(error).__name__}: {error})")
    return findings.violations()
