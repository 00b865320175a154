"""The steps of a case. Each reads what the one before it left in the cache, and is named as its rule is."""

from __future__ import annotations

import json
import zlib
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from mgflow.errors import FAILURES, InputError, MgflowError, NoSchedule
from mgflow.spec import Case, expand_cases
from mgflow.workflow import store
from mgflow.workflow.keys import Sources
from mgflow.workflow.plan import Plan, PlannedCase, read_study

if TYPE_CHECKING:
    from mgflow.solver.search import Progress


def prepare(batch: Plan, case: PlannedCase, progress: Progress | None) -> None:
    from mgflow import inputs

    def read() -> xr.Dataset:
        current = _cases(batch.file, batch.samples, batch.batches[0]).get(case.name)
        dataset = inputs.prepare(current.study) if current else None
        if current is None or dataset is None or Sources().digest(current.study) != case.source:
            raise InputError(f"{batch.file} or its data changed during the run. Run it again.")
        return dataset

    _cached(batch, case, "prepare", read)


def scenarios(batch: Plan, case: PlannedCase, progress: Progress | None) -> None:
    from mgflow import pipeline

    _cached(batch, case, "scenarios", pipeline.make_scenarios, "prepare")


def solve(batch: Plan, case: PlannedCase, progress: Progress | None) -> None:
    from mgflow import pipeline

    _cached(batch, case, "solve", partial(pipeline.solve_case, progress=progress), "prepare", "scenarios")


def evaluate(batch: Plan, case: PlannedCase, progress: Progress | None) -> None:
    """Add the cost of resilience and the method's own checks, and write the result files."""
    from mgflow import case_files, pipeline

    space, key = batch.space, case.keys["evaluate"]
    if (space.cache / key).exists():
        result = _load(batch, case, "evaluate")
    else:
        result = _cached(batch, case, "evaluate", lambda solved: pipeline.evaluate(solved, progress), "solve")
    folder = space.folder / case.name
    for later in ("stress", "figures"):
        space.forget(case.name, later, case.keys[later])
    for leftover in folder.glob(".*.partial*"):
        leftover.unlink(missing_ok=True)
    if not space.is_done(case.name, "model", case.keys["solve"]):
        (folder / "model.lp").unlink(missing_ok=True)
    if failure := result.attrs.get("failure"):
        error = FAILURES[failure](result.attrs["reason"], result if "solved_periods" in result.attrs else None)
        space.record(case.name, "evaluate", key, exact=case_files.write_failure(error, folder))
    else:
        space.record(case.name, "evaluate", key, exact=case_files.write_result(result, folder))


def stress(batch: Plan, case: PlannedCase, progress: Progress | None) -> None:
    from mgflow import case_files, pipeline

    written = []
    if batch.stress and (result := _result(batch, case)) is not None:
        outcome = pipeline.stress(result, **batch.stress.model_dump(), progress=progress)
        folder = batch.space.folder / case.name
        case_files.remove_pages(folder)
        written = case_files.write_stress(result, outcome, folder)
    batch.space.record(case.name, "stress", case.keys["stress"], exact=written)


def figures(batch: Plan, case: PlannedCase, progress: Progress | None) -> None:
    from mgflow import case_files, report

    folder = batch.space.folder / case.name
    title = f"{batch.title}: {case.name}" if batch.shared_library else batch.title
    if (result := _result(batch, case)) is None:
        summary = json.loads((folder / "summary.json").read_bytes())
        written = [report.write_failure_report(FAILURES[summary["status"]](summary["reason"]), folder, title).name]
    else:
        library = report.write_library(batch.space.folder) if batch.shared_library else None
        test = case_files.stress_to_show(result, folder, progress)
        written = case_files.write_pages(result, folder, test, title, library)
        written += [f"../{library.name}"] if library else []
    batch.space.record(case.name, "figures", case.keys["figures"], present=written)


@lru_cache(maxsize=1)
def _cases(file: Path, samples: int | None, batch_name: str) -> dict[str, Case]:
    return {case.name: case for case in expand_cases(read_study(file, samples))}


def _cached(batch: Plan, case: PlannedCase, step: str, work: Callable[..., xr.Dataset], *feeds: str) -> xr.Dataset:
    """Apply `work` to the outputs of the steps `feeds`. That there is no schedule is an answer, so it is cached too."""
    given = [_load(batch, case, feed) for feed in feeds]
    try:
        failed = [dataset for dataset in given if "failure" in dataset.attrs]
        output = failed[0] if failed else work(*given)
    except NoSchedule as error:
        solved = xr.Dataset() if error.solved is None else error.solved
        output = solved.assign_attrs(failure=error.status, reason=str(error))
    store.save(output, batch.space.cache / case.keys[step])
    return output


def _load(batch: Plan, case: PlannedCase, step: str) -> xr.Dataset:
    path = batch.space.cache / case.keys[step]
    try:
        return store.load(path)
    except (OSError, EOFError, ValueError, TypeError, zlib.error):
        path.unlink(missing_ok=True)
        raise MgflowError(f"The cached output of step {step} was lost or damaged. Run again to remake it.") from None


def _result(batch: Plan, case: PlannedCase) -> xr.Dataset | None:
    """The case's result, or None if it has no schedule."""
    from mgflow import results

    folder = batch.space.folder / case.name
    if not (folder / "result.nc").exists():
        return None
    if (batch.space.cache / case.keys["evaluate"]).exists():
        return _load(batch, case, "evaluate")
    return results.open_result(folder)
