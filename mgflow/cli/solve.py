"""`mgflow solve`: one case, in this process."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mgflow.cli import terminal
from mgflow.cli.delivery import Delivery
from mgflow.cli.options import (
    AsJson,
    Extend,
    OutFolder,
    ScheduleOnly,
    Settings,
    StudyFile,
    read_settings,
    require_folder,
)
from mgflow.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

    from mgflow.spec import Study

NAMES_SHOWN = 5


def solve(
    context: typer.Context,
    study: StudyFile,
    out: OutFolder,
    settings: Settings = None,
    case: Annotated[str | None, typer.Option(metavar="NAME", help="Which case, if the study has several.")] = None,
    schedule_only: ScheduleOnly = False,
    extend: Extend = None,
    as_json: AsJson = False,
) -> None:
    """Solve one case, audit it, and write its schedule and report."""
    from mgflow.spec import load_study
    from mgflow.spec.size import require_fit

    print_summary = terminal.summary_printer(context, as_json)
    whole = load_study(study, read_settings(settings))
    chosen, title = _one_case(whole, study, case), ": ".join(filter(None, [whole.title or study.stem, case]))
    require_fit(chosen)
    require_folder(out)
    _keep_state_file(chosen, out)
    delivery = Delivery(out, title, print_summary, schedule_only)
    with terminal.refusing(out), terminal.progress("Reading the inputs") as progress:
        from mgflow import pipeline
        from mgflow.extension import Extension
        from mgflow.inputs import prepare

        _keep_site_file(chosen, out)
        extension = Extension.of(extend)

        def find() -> xr.Dataset:
            inputs = prepare(chosen)
            return pipeline.solve_case(inputs, pipeline.make_scenarios(inputs), progress, extend=extension)

        delivered = delivery.write(find, extension, progress)
    delivery.announce(*delivered)


def _keep_state_file(study: Study, out: Path) -> None:
    state = study.site.state
    if state and state.name in ("state.yaml", "partial_state.yaml") and state.parent == out.resolve():
        raise study.error("site.state", "lies in --out, where this result would replace it. Give --out another folder.")


def _keep_site_file(study: Study, out: Path) -> None:
    from mgflow.results.site_file import SITE_FILE, has_sized_site, require_room_for_site

    if study.sizing:
        require_room_for_site(out)
    files = [Path(origin.place).resolve() for origin in study.source.origins]
    if has_sized_site(out) and (out / SITE_FILE).resolve() in files:
        raise study.error("site", "lies in --out, where this result would remove it. Give --out another folder.")


def _one_case(study: Study, path: Path, name: str | None) -> Study:
    from mgflow.spec import expand_cases

    cases = {case.name: case for case in expand_cases(study)}
    if name is None and len(cases) == 1:
        [name] = cases
    if name in cases:
        return cases[name].study
    names = ", ".join(list(cases)[:NAMES_SHOWN]) + (", ..." if len(cases) > NAMES_SHOWN else "")
    if name is None:
        raise InputError(
            f"{path} has {len(cases)} cases, and `mgflow solve` solves one. "
            f"Use `mgflow run` for all of them, or pick one with --case: {names}"
        )
    raise InputError(f"{path} has no case {name}. Give --case one of these: {names}")
