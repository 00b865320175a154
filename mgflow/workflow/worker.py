"""Running one step over a batch of cases in one process, so that a crash costs only the case that crashed."""

import json
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from mgflow.errors import MgflowError
from mgflow.files import write_json, write_text
from mgflow.workflow.lock import OWNER_VARIABLE
from mgflow.workflow.plan import ERRORS_FOLDER, Plan, PlannedCase
from mgflow.workflow.progress import progress_lines

ERROR_LOG = "error.log"
QUIET_SECONDS = 15.0
WATCH_SECONDS = 0.1


def run_step(batch: Plan, step: str) -> None:
    """Run `step` in a child process. If that dies, blame the case at hand and go on with a new child."""
    _end_with_ancestors()
    cases = [case for case in batch.cases if step in case.steps]
    context = multiprocessing.get_context("fork")  # safe, since nothing heavy is imported yet
    position = context.Value("i", 0, lock=False)
    while position.value < len(cases):
        child = context.Process(target=_child, args=(batch, step, cases, position))
        child.start()
        child.join()
        if position.value < len(cases):
            reason = f"The process ended in step {step} with {_describe_exit(child.exitcode or 0)}."
            _note_error(batch, cases[position.value], reason, 1, reason)
            position.value += 1


def _child(batch: Plan, step: str, cases: list[PlannedCase], position: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C must not wait for the solver
    _end_with_ancestors()
    progress = progress_lines(sys.stdout, QUIET_SECONDS)
    for case in cases[position.value :]:
        where = f"{batch.name}: {step}, case {position.value + 1} of {len(cases)} in this job"
        progress(where)
        run_case(batch, step, case, lambda text, done=None, where=where: progress(f"{where}: {text}", done))
        position.value += 1


def run_case(batch: Plan, step: str, case: PlannedCase, progress: Any = None) -> None:
    """Run one step of one case, unless it is done or an earlier step failed. A failure is noted, not raised."""
    if _error_file(batch, case).exists():
        return
    began = time.monotonic()
    try:
        if not batch.space.is_done(case.name, step, case.keys[step]):
            from mgflow.workflow import steps  # heavy, and only ever in the child

            getattr(steps, step)(batch, case, progress)
            print(f"{case.name}: {step} took {time.monotonic() - began:.2f} s", file=sys.stderr, flush=True)
    except MgflowError as error:
        _note_error(batch, case, str(error), error.exit_status, str(error))
    except Exception as error:
        reason = f"Step {step} crashed with {type(error).__name__}: {error}"
        _note_error(batch, case, reason, 1, traceback.format_exc())


def read_errors(plan: Plan) -> dict[str, dict[str, Any]]:
    """The `reason` and `exit_status` of each case that failed under this plan."""
    folders = (plan.space.batch(name) / ERRORS_FOLDER for name in plan.batches)
    return {path.name: json.loads(path.read_bytes()) for folder in folders for path in folder.glob("[!.]*")}


def _error_file(batch: Plan, case: PlannedCase) -> Path:
    return batch.space.batch(batch.batches[0]) / ERRORS_FOLDER / case.name


def _note_error(batch: Plan, case: PlannedCase, reason: str, exit_status: int, details: str) -> None:
    print(f"{case.name}: {details}", file=sys.stderr, flush=True)
    write_json(_error_file(batch, case), {"reason": reason, "exit_status": exit_status})
    with suppress(MgflowError):  # a folder that cannot be written may be the very error
        write_text(batch.space.folder / case.name / ERROR_LOG, details + "\n")


def _describe_exit(code: int) -> str:
    if code >= 0:
        return f"status {code}"
    return f"signal {-code} ({signal.strsignal(-code)})" + (", perhaps for want of memory" if code == -9 else "")


def _end_with_ancestors() -> None:
    """End this process when the Snakemake that started it is killed, so that it cannot race the resumed run."""
    owner = os.environ.get(OWNER_VARIABLE)
    chain = psutil.Process().parents()
    ids = [str(process.pid) for process in chain]
    if owner not in ids:  # a cluster's job, or a step that was started by hand
        return
    chain = chain[: ids.index(owner) + 1]

    def watch() -> None:
        with suppress(psutil.Error):
            while all(process.is_running() and process.status() != psutil.STATUS_ZOMBIE for process in chain):
                time.sleep(WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
