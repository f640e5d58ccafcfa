"""A child process that runs one function at a time and can be killed. A solver in C ignores every gentler request."""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, NamedTuple

from lemmacheck.language.errors import InputError
from lemmacheck.workers.lifeline import tied
from lemmacheck.workers.shortage import shortage

RECURSION_LIMIT = 20_000  # trees may be 200 deep, and each level takes several calls
# For `gc`. Young objects are swept while they are still in the processor's cache, and the old ones seldom.
COLLECTIONS = (5_000, 150, 20)
START = 120.0  # seconds for a worker's imports
ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONHASHSEED": "0",
    # Otherwise glibc returns each large array to the system, and a batch spends half its time on page faults.
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**27),
}

_READY = b"\0the answers start here\n"  # whatever came before was printed by an import, or by `sitecustomize`
_HOME = os.path.abspath(os.path.join(__file__, "..", "..", ".."))


class Lost(Exception):
    """The worker was stopped, died or ran short of something. The message continues a sentence about it."""


class Failed(Exception):
    """The function raised an exception. This is a bug in lemmacheck."""


class Limit(NamedTuple):
    """The seconds that a call may take. Those of the processor do not depend on the load, and so can be few."""

    wall: float
    processor: float = 0  # none


class Worker:
    """It starts on demand, by importing `module`, and ends when its parent does."""

    def __init__(self, module: str) -> None:
        self._module = module
        self._child: _Child | None = None

    def launch(self) -> None:
        """Start without waiting, so that its imports overlap with the caller's."""
        if self._child is not None and self._child.process.poll() is None:
            return
        self.stop()
        try:
            self._child = _Child(self._module)
        except (OSError, MemoryError, RuntimeError) as error:
            raise Lost(f"could not start: {shortage(traceback.format_exc()) or error}") from None

    def start(self) -> None:
        self.launch()
        self._started()

    def call(self, function: str, *args: Any, timeout: float) -> Any:
        """A function of the module, by name, so that the parent need not import it."""
        self.launch()
        return self.ask(function, *args, limit=Limit(timeout))

    def ask(self, function: str, *args: Any, limit: Limit) -> Any:
        """Like `call`, but a worker that another thread has stopped stays so."""
        child = self._started()
        # A worker that has stopped reading would block the write, and with it the clock.
        _in_background(child.send, pickle.dumps((function, args, limit.processor)))
        return self._answer(child, limit)

    def stop(self) -> None:
        child, self._child = self._child, None
        if child is not None:
            child.end()

    def _started(self) -> "_Child":
        if (child := self._child) is None:
            raise Lost("was stopped")
        if not child.ready:
            self._answer(child, Limit(START))
            child.ready = True
        return child

    def _answer(self, child: "_Child", limit: Limit) -> Any:
        try:
            answer = child.answers.get(timeout=min(limit.wall, threading.TIMEOUT_MAX))
        except Empty:
            self.stop()
            raise Lost(f"was stopped after {limit.wall:.3g} s") from None
        except BaseException:  # the answer would otherwise be taken for that of the next call
            self.stop()
            raise
        if answer is None:
            fate = child.fate(limit)
            self.stop()
            raise Lost(fate)
        if isinstance(answer[0], Exception):
            raise answer[0]
        return answer[0]


class _Child:
    """One life of a worker. What it prints never reaches the terminal, and serves only to explain its death."""

    def __init__(self, module: str) -> None:
        code = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as w, {module}; w.serve({module})"
        # Python ignores entries that are not strings. The empty one would let any file here shadow a library.
        paths = [path for path in sys.path if path and isinstance(path, str)]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.ready = False
        self.answers: SimpleQueue[Any] = SimpleQueue()
        self._printed: deque[bytes] = deque(maxlen=100)
        with ExitStack() as cleanup:
            command = [sys.executable, "-P", "-c", code, *paths, _HOME]
            self.process = tied(command, cleanup, env={**os.environ, **ENVIRONMENT}, **pipes)
            self._listener = _in_background(self._listen, self.process.stderr)
            _in_background(self._receive, self.process.stdout)
            self.end = cleanup.pop_all().close

    def send(self, message: bytes) -> None:
        with suppress(OSError, ValueError):  # a dead worker is noticed by its silence
            if self.process.stdin:
                self.process.stdin.write(message)
                self.process.stdin.flush()

    def fate(self, limit: Limit) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(1)
        self._listener.join(1)
        code, printed = self.process.returncode or 0, b"".join(self._printed.copy()).decode(errors="replace").strip()
        if -code == getattr(signal, "SIGPROF", None):
            return f"was stopped after {limit.processor:.3g} s of work"
        if -code == getattr(signal, "SIGKILL", None):
            return "died: it was killed, perhaps for lack of memory"
        last = f"signal {-code}" if code < 0 else printed.rpartition("\n")[2][:200] or f"exit code {code}"
        return f"died: {shortage(printed) or last}"

    def _listen(self, stream: IO[bytes]) -> None:
        with suppress(MemoryError), stream:
            for line in stream:
                self._printed.append(line)

    def _receive(self, stream: IO[bytes]) -> None:
        try:
            with stream:
                if any(line.endswith(_READY) for line in stream):
                    _relay(stream, self.answers.put)
        except Exception as error:
            self.answers.put((_portable(error),))
            self.process.kill()
        finally:
            self.answers.put(None)


def serve(module: object) -> None:
    sys.setrecursionlimit(RECURSION_LIMIT)
    gc.freeze()  # the libraries stay for good, and looking through them for garbage is slow
    gc.set_threshold(*COLLECTIONS)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not get into the answers
    calls: SimpleQueue[Any] = SimpleQueue()

    def receive() -> None:
        try:
            _relay(sys.stdin.buffer, calls.put)
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(0)

    _in_background(receive)
    answer = _READY + pickle.dumps((None,))
    while True:
        answers.write(answer)
        answers.flush()
        function, args, seconds = calls.get()
        _die_after(seconds)
        try:
            answer = pickle.dumps((getattr(module, function)(*args),))
        except Exception as error:
            answer = pickle.dumps((_portable(error),))
        _die_after(0)


def _die_after(seconds: float) -> None:
    """Seconds of the processor, counted by the kernel; 0 is never. Windows has no such timer."""
    if sys.platform != "win32":
        signal.setitimer(signal.ITIMER_PROF, seconds)


def _portable(error: Exception) -> Exception:
    """What the caller is to raise."""
    if isinstance(error, InputError):
        return InputError(str(error))
    if isinstance(error, Lost):
        return Lost(f"needed another, which {error}")
    text = str(error) if isinstance(error, Failed) else "".join(traceback.format_exception(error))
    return Lost(f"gave up: {cause}") if (cause := shortage(text)) else Failed(text)


def _in_background(function: Callable[..., None], *args: Any) -> threading.Thread:
    thread = threading.Thread(target=function, args=args, daemon=True)
    thread.start()
    return thread


def _relay(stream: IO[bytes], deliver: Callable[[Any], None]) -> None:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            deliver(pickle.load(stream))
