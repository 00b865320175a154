"""Running a compiled library in a process of its own, because a damaged file can crash it or make it spin.

The process is started once, and ends when this one does. What it runs should not import `mgflow.spec`, which takes
longer than reading a year.
"""

import atexit
import contextlib
import faulthandler
import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from mgflow.series.faults import FileFault

MAX_READ_SECONDS = 30

Result = TypeVar("Result")
# The collector rests until the library is imported, which makes many objects and little garbage.
START = f"import gc, sys; gc.disable(); sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"

_readers: dict[int, "subprocess.Popen[bytes]"] = {}  # by the process that owns each: a fork must start its own
_turn = threading.Lock()


def read_apart(name: str, read: Callable[..., Result], *arguments: Any) -> Result:
    """`read(*arguments)`. Whatever goes wrong becomes a FileFault about a damaged file of the format `name`."""
    with _turn:
        reader = _reader()
        assert reader.stdin and reader.stdout
        try:
            pickle.dump((read, arguments, MAX_READ_SECONDS), reader.stdin)
            reader.stdin.flush()
            outcome, result = pickle.load(reader.stdout)
        except BaseException as error:
            stop()
            if not isinstance(error, EOFError | OSError | pickle.UnpicklingError):
                raise
            outcome, result = "error", f"its library crashed, or took over {MAX_READ_SECONDS:g} s"
    if outcome == "read":
        return result
    raise FileFault(
        result if outcome == "fault" else f"is a damaged {name} file ({result}). Download or save it again."
    )


@atexit.register
def stop() -> None:
    if reader := _readers.pop(os.getpid(), None):
        reader.kill()
        with contextlib.suppress(OSError), reader:  # closes the pipes, and waits
            pass


def _reader() -> "subprocess.Popen[bytes]":
    if os.getpid() in _readers and _readers[os.getpid()].poll() is not None:
        stop()
    if os.getpid() not in _readers:
        pipe, command = subprocess.PIPE, [sys.executable, "-c", START, *sys.path]
        _readers[os.getpid()] = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    return _readers[os.getpid()]


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not mix with the answers
    requests = os.fdopen(0, "rb")
    os.environ["POLARS_MAX_THREADS"] = "1"  # to start a thread for each core takes longer than a read
    while requests.peek(1):
        read, arguments, seconds = pickle.load(requests)
        faulthandler.dump_traceback_later(seconds, exit=True)  # ends the process even inside compiled code
        answer: tuple[str, Any]
        try:
            answer = "read", read(*arguments)
        except FileFault as fault:
            answer = "fault", str(fault)
        except BaseException as error:  # a panic in Rust is no Exception
            answer = "error", " ".join(str(error).split())[:80] or type(error).__name__
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(answer, answers)
        answers.flush()
        if not gc.isenabled():
            gc.freeze()
            gc.enable()
