"""Internal. Child processes that do not outlive the one that started them."""

import ctypes
import signal
import subprocess
import sys
from collections.abc import Callable

_PR_SET_PDEATHSIG = 1


def die_with_parent(farewell: signal.Signals) -> Callable[[], object] | None:
    """A `preexec_fn`. Only Linux can do this; elsewhere the next start clears up."""
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_PR_SET_PDEATHSIG, int(farewell))


def stop(children: list[subprocess.Popen[bytes]], how: signal.Signals, patience: float) -> None:
    for child in children:
        child.send_signal(how)
    for child in children:
        try:
            child.wait(patience)
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()
