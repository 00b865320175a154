"""`mgflow init`: write an example study to start from."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from mgflow.cli.terminal import list_files
from mgflow.errors import InputError
from mgflow.files import write_json, write_text

EXAMPLE = Path(__file__).parent.parent / "example"
EXAMPLE_FILES = ("series.csv", "study.yaml")
SCHEMA_FILE = "study.schema.json"

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="Where to write it. Made if absent.", show_default=False)]


def init(folder: Folder) -> None:
    """Write a commented example study, with made-up data, that runs as it is. No file is overwritten."""
    from mgflow.spec.json_schema import json_schema

    names = [*EXAMPLE_FILES, SCHEMA_FILE]
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give init a folder.")
    if taken := [name for name in names if os.path.lexists(folder / name)]:
        raise InputError(f"{folder} already has {', '.join(taken)}, so nothing was written. Give init another folder.")
    write_json(folder / SCHEMA_FILE, json_schema())
    for name in EXAMPLE_FILES:
        write_text(folder / name, (EXAMPLE / name).read_text(encoding="utf-8"))
    list_files(folder, names)
    study, out = (shlex.quote(str(folder / name)) for name in ("study.yaml", "result"))
    print(f"Next: mgflow solve {study} --out {out}")
