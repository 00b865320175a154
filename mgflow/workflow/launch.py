"""Starting Snakemake on the workflow that comes with the package, from any folder."""

import io
import logging
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from contextlib import chdir, redirect_stderr
from pathlib import Path
from typing import Self

from mgflow.files import write_json
from mgflow.workflow.catalogue import Catalogue
from mgflow.workflow.keys import digest
from mgflow.workflow.workspace import WORK_FOLDER

# A wheel carries the workflow's files inside the package. In a checkout they lie beside it.
BUNDLE = Path(__file__).parent / "bundle"
ROOT = BUNDLE if BUNDLE.is_dir() else Path(__file__).parents[2]
SLURM_PROFILE = ROOT / "config" / "profiles" / "slurm"
LOGGER = "snakemake.logging"
REPEATED = ("mgflow.workflow verify", "At least one job did not", "Exiting because a job execution failed")


def launch(studies: Mapping[str, Path], out: Path, options: Sequence[str]) -> tuple[bool, list[str]]:
    """Run Snakemake in `out`. Returns whether it succeeded, and the studies that it ran: none in a dry run.

    `out` is its working folder and the studies go in a file, so that no path of the user's passes through a shell.
    """
    from snakemake import cli
    from snakemake.exceptions import print_exception

    config = {"results": ".", "studies": [{name: str(path.absolute())} for name, path in studies.items()]}
    config_file = out.absolute() / WORK_FOLDER / "configs" / f"{digest(config)}.json"
    write_json(config_file, config)
    fixed = ["--snakefile", str(ROOT / "Snakefile"), "--workflow-profile", str(ROOT / "profiles" / "default")]
    succeeded = False
    with chdir(Path.cwd()), _Messages() as messages:
        try:
            parser, arguments = _parse([*fixed, *options])
            arguments.directory = out.absolute()
            arguments.configfile = [config_file, *(Path(file).absolute() for file in arguments.configfile or [])]
            asks_for_more = arguments.dryrun or arguments.verbose or arguments.printshellcmds or arguments.quiet
            messages.brief = arguments.executor in (None, "local") and not asks_for_more
            succeeded = cli.args_to_api(arguments, parser)
        except Exception as error:
            print_exception(error)
    return succeeded, Catalogue.started


def _parse(words: list[str]) -> tuple[ArgumentParser, Namespace]:
    """Snakemake's own parser, without its notice of the profile that every run uses."""
    from snakemake import cli

    said = io.StringIO()
    try:
        with redirect_stderr(said):
            return cli.parse_args(words)
    finally:
        sys.stderr.writelines(line for line in said.getvalue().splitlines(True) if not line.startswith("Using "))


class _Messages:
    """Cuts Snakemake's page of text for each job down to a line, and lets Ctrl-C end the run as it ends any command."""

    brief = interrupted = False

    def __enter__(self) -> Self:
        logging.getLogger(LOGGER).addFilter(self)
        self._handler = signal.getsignal(signal.SIGINT)
        if self._handler is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *exception: object) -> None:
        logging.getLogger(LOGGER).removeFilter(self)
        signal.signal(signal.SIGINT, self._handler)
        if self.interrupted:
            print("Interrupted. The same command resumes the run.", file=sys.stderr)
            raise KeyboardInterrupt

    def _interrupt(self, *details: object) -> None:
        self.interrupted = True
        raise KeyboardInterrupt

    def filter(self, record: logging.LogRecord) -> bool:
        if self.interrupted or not self.brief:
            return not self.interrupted
        text = str(record.msg)
        if record.levelno >= logging.WARNING:
            # The closing summary lists the failed cases, which is all that the rule `verify` has to say.
            return getattr(record, "rule_name", None) != "verify" and not any(mark in text for mark in REPEATED)
        if line := getattr(record, "rule_msg", None):
            print(line, file=sys.stderr, flush=True)
        return text.startswith("Nothing to be done")
