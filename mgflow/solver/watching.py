"""Progress and Ctrl-C during a search. Python runs only inside HiGHS's callbacks, and HiGHS swallows exceptions."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import highspy


@contextmanager
def watched(highs: highspy.Highs, show_gap: Callable[[float], None]) -> Iterator[None]:
    """Whatever interrupts the search stops HiGHS in good order, and is raised once it has returned."""
    stops: list[BaseException] = []

    def look(event: Any) -> None:
        try:
            show_gap(event.data_out.mip_gap)
        except Exception as error:
            stops.append(error)
        if stops:
            event.interrupt()

    highs.cbMipInterrupt.subscribe(look)
    is_ours = threading.current_thread() is threading.main_thread()
    is_ours &= signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if is_ours:
        signal.signal(signal.SIGINT, lambda *_: stops.append(KeyboardInterrupt()))
    try:
        yield
    finally:
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        highs.clearCallbacks()  # they refer back to `highs`, which would else wait for the garbage collector
        highs.disableCallbacks()
    if stops:
        raise stops[0]
