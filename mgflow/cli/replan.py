"""`mgflow replan`: plan again from a moment of a stored result."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from mgflow.cli import terminal
from mgflow.cli.delivery import Delivery
from mgflow.cli.options import AsJson, Extend, OutFolder, ScheduleOnly, Settings, read_settings, require_folder
from mgflow.errors import InputError
from mgflow.files import at_home, remove_files


def replan(
    context: typer.Context,
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="The earlier plan's folder.", show_default=False)],
    at: Annotated[
        str,
        typer.Option(
            metavar="MOMENT", help="`now`, a clock time, a date and time, or hours after the earlier plan's start."
        ),
    ],
    out: OutFolder,
    measured: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE", help="What a meter says: `battery.energy=350`. Or a YAML or JSON file. Repeatable."
        ),
    ] = None,
    grid_down: Annotated[
        str | None, typer.Option(metavar="D", help="The grid has gone, for this long: `8h`. 0 says that it is back.")
    ] = None,
    settings: Settings = None,
    schedule_only: ScheduleOnly = False,
    figures: Annotated[bool, typer.Option("--figures", help="Also write the report's charts as PNG and SVG.")] = False,
    extend: Extend = None,
    as_json: AsJson = False,
) -> None:
    """Plan again from a moment of the plan in RESULT, with the series read anew and the state as measured."""
    print_summary = terminal.summary_printer(context, as_json)
    require_folder(out)
    with terminal.refusing(out), terminal.progress("Reading the earlier plan") as progress:
        from mgflow import case_files, replanning
        from mgflow.extension import Extension

        _keep_site_file(out)
        is_in_place = case_files.case_folder(result).resolve() == out.resolve()
        delivery = Delivery(out, "Re-plan", print_summary, schedule_only, figures, keeps_earlier=is_in_place)
        with _withdrawing_setpoints(out, is_in_place):
            extension, readings = Extension.of(extend), list(map(_reading, measured or []))
            changes = readings, grid_down, read_settings(settings)
            find = partial(replanning.new_plan, result, at, *changes, extension, progress)
            delivered = delivery.write(find, extension, progress)
    delivery.announce(*delivered)


def _keep_site_file(out: Path) -> None:
    from mgflow.results.site_file import SITE_FILE, has_sized_site

    if has_sized_site(out):
        raise InputError(
            f"{out} holds a sizing, whose {SITE_FILE} the re-plan would remove. Give --out another folder."
        )


def _reading(text: str) -> dict[str, Any] | str:
    key, equals, value = text.rpartition("=")
    return {key.strip(): value.strip()} if equals and not os.path.isfile(at_home(text)) else text  # noqa: PTH113


@contextmanager
def _withdrawing_setpoints(out: Path, is_in_place: bool) -> Iterator[None]:
    """After a failure, older set-points would pass for the new plan's. Bad input leaves the earlier result whole."""
    from mgflow.results.folder import SETPOINTS_FILE

    try:
        yield
    except BaseException as error:
        if not (is_in_place and isinstance(error, InputError)):
            remove_files(out, [SETPOINTS_FILE])
        raise
