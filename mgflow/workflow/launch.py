"""Starting Snakemake on the workflow that comes with the package, from any folder."""

import logging
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from mgflow.files import write_json
from mgflow.workflow.keys import digest
from mgflow.workflow.workspace import WORK_FOLDER

# A wheel carries the workflow's files inside the package. In a checkout they lie beside it.
BUNDLE = Path(__file__).parent / "bundle"
ROOT = BUNDLE if BUNDLE.is_dir() else Path(__file__).parents[2]
SLURM_PROFILE = ROOT / "config" / "profiles" / "slurm"


def launch(studies: Mapping[str, Path], out: Path, options: Sequence[str]) -> tuple[bool, bool]:
    """Run Snakemake in `out`. Returns whether it succeeded, and whether that was only a dry run.

    `out` is its working folder and the studies go in a file, so that no path of the user's passes through a shell.
    """
    from snakemake import cli
    from snakemake.exceptions import print_exception
    from snakemake.logging import logger

    config = {"results": ".", "studies": [{name: str(path.absolute())} for name, path in studies.items()]}
    config_file = out.absolute() / WORK_FOLDER / "configs" / f"{digest(config)}.json"
    write_json(config_file, config)
    here = Path.cwd()
    fixed = ["--snakefile", str(ROOT / "Snakefile"), "--workflow-profile", str(ROOT / "profiles" / "default")]
    try:
        parser, arguments = cli.parse_args([*fixed, *options])
        arguments.directory = out.absolute()
        arguments.configfile = [config_file, *(Path(file).absolute() for file in arguments.configfile or [])]
        asks_for_more = arguments.verbose or arguments.printshellcmds or arguments.quiet is not None
        if arguments.executor in (None, "local") and not asks_for_more:
            logger.addFilter(_in_brief)
        return bool(cli.args_to_api(arguments, parser)), arguments.executor == "dryrun"
    except Exception as error:
        print_exception(error)
        return False, False
    finally:
        logger.removeFilter(_in_brief)
        os.chdir(here)


def _in_brief(record: logging.LogRecord) -> bool:
    """Cut Snakemake's page of text for each job down to a line. Warnings and errors pass."""
    if line := getattr(record, "rule_msg", None) if record.levelno < logging.WARNING else None:
        print(line, file=sys.stderr, flush=True)
    return record.levelno >= logging.WARNING or str(record.msg).startswith("Nothing to be done")
