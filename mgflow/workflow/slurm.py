"""The options that `mgflow run --slurm` gives Snakemake."""

import re
import subprocess

from mgflow.workflow.launch import SLURM_PROFILE


def slurm_options() -> list[str]:
    """Snakemake's plugin asks `sacct` whether a job has ended, and without an accounting database it waits for ever."""
    return ["--profile", str(SLURM_PROFILE), *["--slurm-status-command", "squeue"] * _lacks_accounting()]


def _lacks_accounting() -> bool:
    try:
        settings = subprocess.run(["scontrol", "show", "config"], capture_output=True, timeout=30, check=False).stdout
    except (OSError, subprocess.TimeoutExpired):  # the plugin says what is wrong with the cluster
        return False
    return bool(re.search(rb"^AccountingStorageType\s*=\s*(\(null\)|\S*none)", settings, re.MULTILINE))
