"""A result is one dataset: inputs, plan, runs and summary. This package reads and writes its files."""

from mgflow.results.dataset import (
    FORMAT_VERSION,
    inputs_of,
    method_of,
    stamp,
    study_of,
    summary,
    traits_of,
    unit_of,
    with_summary,
    with_warning,
)
from mgflow.results.folder import failure_summary, open_result, write_failure, write_result, write_stress
from mgflow.results.netcdf import load_dataset, save_dataset

__all__ = [
    "FORMAT_VERSION",
    "failure_summary",
    "inputs_of",
    "load_dataset",
    "method_of",
    "open_result",
    "save_dataset",
    "stamp",
    "study_of",
    "summary",
    "traits_of",
    "unit_of",
    "with_summary",
    "with_warning",
    "write_failure",
    "write_result",
    "write_stress",
]
