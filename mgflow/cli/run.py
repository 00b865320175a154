"""`mgflow run`: whole studies, through Snakemake."""

import os
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mgflow.cli import terminal
from mgflow.cli.options import Extend, require_folder
from mgflow.errors import Infeasible, InputError, MgflowError, OutOfTime
from mgflow.files import at_home

if TYPE_CHECKING:
    from mgflow.workflow.catalogue import Catalogue


def run(
    arguments: Annotated[
        list[str],
        typer.Argument(
            metavar="STUDY... [-- SNAKEMAKE-ARGS]",
            help="The study files. `NAME=FILE` names the study's folder. "
            "What follows `--` goes to Snakemake, such as `-- --dry-run`.",
            show_default=False,
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Results go to DIR/STUDY/CASE/.", show_default=False)],
    cores: Annotated[
        str | None, typer.Option(metavar="N", help="How many cores to use. Default: all.", show_default=False)
    ] = None,
    slurm: Annotated[bool, typer.Option("--slurm", help="Send the cases to a SLURM cluster.")] = False,
    extend: Extend = None,
    verbose: Annotated[bool, typer.Option("--verbose", help="Show Snakemake's lines, as well as log them.")] = False,
) -> None:
    """Run every case of some studies. A case that is already there, and has not changed, is not run again."""
    from mgflow.spec import expand_cases, load_study
    from mgflow.workflow.launch import launch
    from mgflow.workflow.settings import by_folder
    from mgflow.workflow.slurm import slurm_options
    from mgflow.workflow.workspace import SHELL_MARKS

    files, passed_on = _split(arguments)
    studies = by_folder(map(_named, files))
    for file in studies.values():
        expand_cases(load_study(file))
    if extend:
        from mgflow.extension import load_extension

        load_extension(extend)
    if cores not in (None, "all") and not (cores and cores.isdecimal() and int(cores) > 0):
        raise InputError(f"--cores is {cores}. Give a whole number from 1 up, or all.")
    require_folder(out)
    on_cluster = slurm or any(word.startswith(("--profile", "--executor")) for word in passed_on)
    if on_cluster and set(str(out.absolute())) & set(SHELL_MARKS):
        raise InputError(f"A cluster's shell would misread {out.absolute()}. Give --out a path without {SHELL_MARKS}")
    options = (slurm_options() if slurm else []) + ["--cores", cores or "all"] * bool(cores or not on_cluster)
    options = [*passed_on, *options] if cores else [*options, *passed_on]
    bar = terminal.progress if sys.stderr.isatty() else None
    succeeded, ran = launch(studies, out, options, extend, verbose=verbose, bar=bar)
    _close(ran, out, succeeded)


def _split(arguments: list[str]) -> tuple[list[str], list[str]]:
    """The study files, and Snakemake's arguments. The parser has dropped the `--` between them."""
    passed_on = sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else []
    files = arguments[: len(arguments) - len(passed_on)]
    if not files:
        raise InputError("No study is named. Name the study files before the --.")
    return files, passed_on


def _named(word: str) -> tuple[str, Path]:
    name, equals, file = word.partition("=")
    if equals and "/" not in name and not os.path.lexists(at_home(word)):
        return name, at_home(file)
    return at_home(word).stem, at_home(word)


def _close(ran: "Catalogue | None", out: Path, succeeded: bool) -> None:
    """Print how each study and each case that a target names ended, and end with the status of the worst."""
    from mgflow.workflow.outcome import require_no_problems
    from mgflow.workflow.workspace import STUDY_FILES

    outcomes = ran.outcomes(succeeded) if ran else {}
    cases, problems = [], list(ran.problems if ran else [])
    for name, outcome in outcomes.items():
        _print_study(name, outcome, has_heading=len(outcomes) > 1)
        only_case = [f"{case['case']}/report.html" for case in outcome["cases"]] * (len(outcome["cases"]) == 1)
        terminal.list_files(out / name, outcome.get("files") or [*only_case, *STUDY_FILES])
        cases += [] if "files" in outcome else outcome["cases"]
        problems += [{**problem, "case": f"{name}/{problem['case']}"} for problem in outcome["problems"]]
    require_no_problems(problems)
    if not succeeded:
        logs = out / ".snakemake" / "log"
        raise MgflowError(f"The workflow did not finish: see above, and its log in {logs}. Finished cases are kept.")
    if cases and all(case["cost"] is None and case["reason"] for case in cases):
        failure = Infeasible if all(case["status"] == "infeasible" for case in cases) else OutOfTime
        raise failure("No case has a schedule. " * (len(cases) > 1) + cases[0]["reason"])


def _print_study(name: str, outcome: dict[str, list[Any]], has_heading: bool) -> None:
    """A study of one case has that case's whole verdict. Cases that were named as targets have their answers alone."""
    cases = outcome["cases"]
    print(f"\n{name}:\n" * has_heading, end="")
    answers = [f"{case['case']}: {case['answer'] or case['status']}" for case in cases if "verdict" not in outcome]
    print(*outcome.get("verdict", answers), sep="\n")
    terminal.warn(outcome.get("warnings", []))
    if table := outcome.get("table"):
        print()
        terminal.print_table(table[0], table[1:], numbers=range(2, len(table[0]) - 1))
        print()
        for case in (case for case in cases if case["reason"] and case["status"] != "error"):
            print(f"{case['case']}: {case['reason']}")
    if len(cases) > 1:
        counts = Counter(case["status"] for case in cases)
        print(f"Cases: {', '.join(f'{count} {status}' for status, count in counts.items())}")
