"""What the commands share on the terminal: progress, warnings, the audit's findings and the list of files."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from mgflow.errors import MgflowError

QUIET_SECONDS = 5.0  # between lines of progress in a log
VIOLATIONS_SHOWN = 20


@contextmanager
def progress(first: str) -> Iterator[Callable[..., None]]:
    """Yield `report(text, done=None)`: a live line on a terminal, an occasional plain line in a log."""
    if not sys.stderr.isatty():
        yield _progress_lines()
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as display:
        task = display.add_task(first, total=None)

        def report(text: str, done: float | None = None) -> None:
            # A total above 1 keeps the spinner and the clock going when one stage is complete.
            display.tasks[0].total = None if done is None else 1.001
            display.update(task, description=text, completed=done or 0)

        yield report


def _progress_lines() -> Callable[..., None]:
    began = last = time.monotonic()

    def report(text: str, done: float | None = None) -> None:
        nonlocal last
        if (now := time.monotonic()) - last >= QUIET_SECONDS:
            last = now
            share = "" if done is None else f" ({done:.0%})"
            print(f"[{now - began:.0f} s] {text}{share}", file=sys.stderr, flush=True)

    return report


def warn(warnings: Iterable[str]) -> None:
    sys.stdout.flush()
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def list_files(folder: Path, names: Iterable[str]) -> None:
    print(f"Files in {folder}: {', '.join(name for name in names if (folder / name).exists())}")


def require_passed(violations: Sequence[object], subject: str) -> None:
    """End the command with status 1 if the audit of `subject` found anything."""
    if not violations:
        return
    lines = [f"  {violation}" for violation in violations[:VIOLATIONS_SHOWN]]
    if len(violations) > VIOLATIONS_SHOWN:
        lines.append(f"  and {len(violations) - VIOLATIONS_SHOWN} more")
    raise MgflowError("\n".join([f"The audit of {subject} failed. Do not rely on it.", *lines]))
