"""Ending a child with its parent, however the parent ends.

A child exits at the end of its input, but only once the library that it is in lets Python run again.
"""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack, suppress
from typing import Any

_GUARD = "import os, sys; os.read(0, 1); os.kill(int(sys.argv[1]), 9)"
# So that Ctrl-C reaches only the parent, which then decides.
_APART: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}


def tied(command: list[str], cleanup: ExitStack, **options: Any) -> subprocess.Popen[bytes]:
    """A child that is killed when a pipe from the parent closes: on Linux by the kernel, elsewhere by a guard."""
    watched, held = os.pipe()
    cleanup.callback(os.close, held)
    with os.fdopen(watched, "rb"):
        if sys.platform != "linux":
            child = _started(command, cleanup, **options)
            guard = [sys.executable, "-I", "-S", "-c", _GUARD, str(child.pid)]
            _started(guard, cleanup, stdin=watched, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            return child
        import fcntl

        child = _started(command, cleanup, pass_fds=[watched], **options)
        with suppress(OSError):
            fcntl.fcntl(watched, fcntl.F_SETOWN, child.pid)
            fcntl.fcntl(watched, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(watched, fcntl.F_SETFL, os.O_ASYNC)
        return child


def _started(command: list[str], cleanup: ExitStack, **options: Any) -> subprocess.Popen[bytes]:
    process = subprocess.Popen(command, **_APART, **options)
    cleanup.callback(_end, process)
    return process


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    if process.stdin:
        with suppress(OSError):
            process.stdin.close()
