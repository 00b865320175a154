"""`mgflow inputs`: print a study's series as they were read."""

import json
import sys
from typing import Annotated

import typer

from mgflow.cli.options import Settings, StudyFile, read_settings
from mgflow.cli.terminal import warn
from mgflow.errors import InputError
from mgflow.files import print_csv

CaseName = Annotated[
    str | None,
    typer.Option("--case", metavar="NAME", help="The case to print. Default: the first.", show_default=False),
]


def inputs(study: StudyFile, settings: Settings = None, case: CaseName = None) -> None:
    """Print the series as read, as CSV in the site's units. Standard error tells how each file was read."""
    from mgflow.spec import expand_cases, load_study
    from mgflow.spec.base import suggest

    cases = {found.name: found for found in expand_cases(load_study(study, read_settings(settings)))}
    name = next(iter(cases)) if case is None else case
    if name not in cases:
        raise InputError(f"{study} has no case {name}. {suggest(name, cases, most=5)}")

    from mgflow.inputs import prepare
    from mgflow.inputs.table import series_table

    dataset = prepare(cases[name].study)
    table = series_table(dataset)
    if case is None and len(cases) > 1:
        print(f"This is {name}, the first of {len(cases):,} cases. Choose another with --case.", file=sys.stderr)
    for note in json.loads(dataset.attrs["notes"]):
        print(note, file=sys.stderr)
    warn(json.loads(dataset.attrs["warnings"]))
    print_csv(sys.stdout, [list(table), *zip(*table.values(), strict=True)])
