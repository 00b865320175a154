"""The `mgflow` command. Each subcommand is a file here, and imports what is heavy only when it runs."""

import io
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from mgflow.cli import audit, check, compare, init, inputs, run, solve, state, stress
from mgflow.errors import MgflowError
from mgflow.start_up import leave_out_dask

COMMANDS: tuple[Callable[..., None], ...] = (
    init.init,
    check.check,
    inputs.inputs,
    solve.solve,
    run.run,
    audit.audit,
    stress.stress,
    state.state,
    compare.compare,
)
INTERRUPTED, BROKEN_PIPE = 130, 141  # as a shell reports SIGINT and SIGPIPE

app = typer.Typer(
    name="mgflow",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 done, 1 audit failed, 2 bad input, 3 no feasible schedule, 4 out of time with no schedule.",
)
for _command in COMMANDS:
    app.command()(_command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"mgflow {version('mgflow')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Audited microgrid schedules that survive losing the grid. Start with `mgflow init DIR`."""


def main() -> None:
    """Run the command line. A failure that the user can act on is one message and an exit status."""
    leave_out_dask()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show must not end the run
    try:
        try:
            app(prog_name="mgflow")
        finally:
            sys.stdout.flush()
    except MgflowError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it flushes at exit
        sys.exit(BROKEN_PIPE)
