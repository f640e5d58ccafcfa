"""A child process that runs one function at a time and can be killed. A solver in C ignores every gentler request."""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any

RECURSION_LIMIT = 20_000  # trees may be 200 deep, and each level takes several calls

_START = 120.0
ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONHASHSEED": "0",
    # Otherwise glibc returns each large array to the system, and a batch spends half its time on page faults.
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**27),
}


class Lost(Exception):
    """The worker was stopped or died before it answered."""


class Failed(Exception):
    """The function raised an exception. This is a bug in lemmacheck."""


class Worker:
    """It starts on demand, by importing `module`, and ends when its parent does."""

    def __init__(self, module: str) -> None:
        self._module = module
        self._process: subprocess.Popen[bytes] | None = None
        self._answers: SimpleQueue[Any] = SimpleQueue()
        self._lifeline: IO[bytes] | None = None
        self._ready = False

    def launch(self) -> None:
        """Start without waiting, so that its imports overlap with the caller's."""
        if self._process is not None and self._process.poll() is None:
            return
        self.stop()
        code = f"import {__name__} as worker, {self._module}; worker.serve()"
        environment = {**os.environ, **ENVIRONMENT, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        command, pipe = [sys.executable, "-P", "-c", code], subprocess.PIPE
        watched, held = os.pipe()
        self._lifeline, self._ready = os.fdopen(held, "wb"), False
        # In a session of its own, Ctrl-C reaches only the parent, which then decides.
        with os.fdopen(watched, "rb"):
            passed = [watched] if sys.platform == "linux" else []
            self._process = process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, env=environment, start_new_session=True, pass_fds=passed
            )
            _kill_on_close(watched, process.pid)
        self._answers = answers = SimpleQueue[Any]()
        threading.Thread(target=_relay, args=(process.stdout, answers.put), daemon=True).start()

    def start(self) -> None:
        self.launch()
        self._await_imports()

    def call(self, function: str, *args: Any, timeout: float) -> Any:
        """A function of the module, by name, so that the parent need not import it."""
        self.launch()
        return self.ask(function, *args, timeout=timeout)

    def ask(self, function: str, *args: Any, timeout: float) -> Any:
        """Like `call`, but a worker that another thread has stopped stays so."""
        self._await_imports()
        message = pickle.dumps((self._module, function, args))
        # A worker that has stopped reading would block the write, and with it the clock.
        threading.Thread(target=_send, args=(self._process, message), daemon=True).start()
        return self._answer(timeout)

    def stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            process.wait()
            for stream in filter(None, (process.stdin, self._lifeline)):
                with suppress(OSError):
                    stream.close()

    def _await_imports(self) -> None:
        if not self._ready:
            self._answer(_START)
            self._ready = True

    def _answer(self, timeout: float) -> Any:
        try:
            answer = self._answers.get(timeout=min(timeout, threading.TIMEOUT_MAX))
        except Empty:
            self.stop()
            raise Lost(f"was stopped after {timeout:.3g} s") from None
        except BaseException:  # the answer would otherwise be taken for that of the next call
            self.stop()
            raise
        if answer is None:
            self.stop()
            raise Lost("died")
        if isinstance(answer[0], Failed | Lost):
            raise answer[0]
        return answer[0]


def serve() -> None:
    sys.setrecursionlimit(RECURSION_LIMIT)
    gc.freeze()  # the libraries stay for good, and looking through them for garbage is slow
    gc.set_threshold(50_000, 20, 20)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not get into the answers
    calls: SimpleQueue[Any] = SimpleQueue()

    def receive(call: Any) -> None:
        calls.put(call) if call else os._exit(0)

    threading.Thread(target=_relay, args=(sys.stdin.buffer, receive), daemon=True).start()
    answer = None
    while True:
        pickle.dump((answer,), answers)
        answers.flush()
        module, function, args = calls.get()
        try:
            answer = getattr(sys.modules[module], function)(*args)
        except MemoryError:
            answer = Lost("ran out of memory")
        except Exception:
            answer = Failed(traceback.format_exc())


def _kill_on_close(pipe: int, pid: int) -> None:
    """Have the kernel kill a child when the pipe's other end closes, as it does however the parent ends.

    A child also exits at the end of its input, but only once the solver that it is in lets Python run again.
    """
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETOWN, pid)
            fcntl.fcntl(pipe, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)


def _send(process: subprocess.Popen[bytes] | None, message: bytes) -> None:
    with suppress(OSError, ValueError):  # a dead worker is noticed by its silence
        if process and process.stdin:
            process.stdin.write(message)
            process.stdin.flush()


def _relay(stream: IO[bytes], deliver: Callable[[Any], None]) -> None:
    """Deliver each message, and None at the end."""
    try:
        with suppress(EOFError, pickle.UnpicklingError), stream:
            while True:
                deliver(pickle.load(stream))
    finally:
        deliver(None)
