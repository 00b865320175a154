"""`mgflow state`: where a plan leaves the site, for the next study to start from."""

from pathlib import Path
from typing import Annotated

import typer

from mgflow.cli import terminal
from mgflow.cli.options import ResultFolder
from mgflow.errors import InputError


def state(
    folder: ResultFolder,
    at: Annotated[
        str | None,
        typer.Option(
            metavar="MOMENT", help="Hours after the start, a clock time, or a date and time. Default: the end."
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write it here. Default: print it.")] = None,
) -> None:
    """Write the site's state at a moment of the plan in DIR. A study starts from it with `site.state`."""
    from mgflow import results
    from mgflow.files import write_text
    from mgflow.results.state import has_state, period_at, state_text

    result = results.open_result(folder)
    if not has_state(result):
        raise InputError(
            f"The result in {folder} is of survivability, where the state depends on what fails. Give another."
        )
    terminal.require_passed(results.summary(result)["audit"]["violations"], f"the result in {folder}")
    try:
        period = result.sizes["time"] if at is None else period_at(result, at)
    except InputError as error:
        raise InputError(f"--at {error}") from None
    if out is None:
        print(state_text(result, period), end="")
    else:
        write_text(out, state_text(result, period))
