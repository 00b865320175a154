"""Running one solve as a whole process, and splitting its time into phases.

python benchmarks/measure.py REPORT.json ARGUMENTS...   runs `mgflow ARGUMENTS` with a stopwatch on each phase
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

PHASES = ("import", "build", "solve", "audit")


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float
    phases: dict[str, float]
    status: str
    cost: float | None


def run_process(command: list[str]) -> tuple[float, float]:
    """Wall seconds and peak memory in MB."""
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    usage = os.wait4(process.pid, 0)[2]
    return time.perf_counter() - started, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def measure(script: list[str], *arguments: str) -> Measurement:
    """`script` takes the path of its report first."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.json"
        seconds, megabytes = run_process([*script, str(report), *arguments])
        if not report.exists():
            raise SystemExit(f"This failed; run it to see why: {' '.join([*script, 'report.json', *arguments])}")
        return Measurement(seconds, megabytes, **json.loads(report.read_text()))


def solve(study: Path, **settings: object) -> Measurement:
    """`method__algorithm="auto"` stands for `--set method.algorithm=auto`."""
    options = [f"--set={key.replace('__', '.')}={value}" for key, value in settings.items()]
    return measure([sys.executable, __file__], "solve", str(study), "--schedule-only", *options)


def main(report: Path, arguments: list[str]) -> None:
    phases = dict.fromkeys(PHASES, 0.0)

    def clock(module: str, name: str, phase: str) -> None:
        function = getattr(import_module(module), name)

        def timed(*args: object, **keys: object) -> object:
            started = time.perf_counter()
            try:
                return function(*args, **keys)
            finally:
                phases[phase] += time.perf_counter() - started

        setattr(import_module(module), name, timed)

    started = time.perf_counter()
    import_module("mgflow.start_up").leave_out_dask()  # as the command does, before its imports
    for method in ("economic", "islanding"):
        clock(f"mgflow.methods.{method}", "formulate", "build")
        clock(f"mgflow.methods.{method}", "optimise", "solve")
    clock("mgflow.pipeline", "audit", "audit")
    cli = import_module("mgflow.cli")
    phases["import"] = time.perf_counter() - started
    sys.argv = ["mgflow", *arguments, "--out", str(report.parent)]
    try:
        cli.main()
    except SystemExit as stop:
        if stop.code not in (None, 0, 4):  # 4 is the time limit, which a baseline may well reach
            raise
    summary = json.loads((report.parent / "summary.json").read_text())
    report.write_text(json.dumps({"phases": phases, "status": summary["status"], "cost": summary["cost"]}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
