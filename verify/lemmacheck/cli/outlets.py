"""Standard output and error, made so that a command goes on, and writes its files, when nobody can be told."""

import errno
import io
import os
import sys
from contextlib import suppress
from typing import Any

_READER_LEFT = (errno.EPIPE, errno.ECONNRESET, errno.EINVAL)  # the last is what Windows says


class Outlet(io.FileIO):
    """After its first failure it takes everything and writes nothing."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            if self.failure is None:
                return super().write(data)
        except OSError as error:
            self.failure = error
        return len(data)

    @property
    def loss(self) -> OSError | None:
        """A reader that leaves has had all that it wanted. Any other failure loses output."""
        return None if self.failure is None or self.failure.errno in _READER_LEFT else self.failure


def protect(name: str) -> Outlet | None:
    """Put an outlet under `sys.stdout` or `sys.stderr`, unless it is a terminal or the calling program's own object."""
    stream = getattr(sys, name)
    if stream is None:  # it was closed from the start
        outlet = Outlet(os.devnull, "w")
    elif stream is getattr(sys, f"__{name}__") and not stream.isatty():
        outlet = Outlet(stream.fileno(), "w", closefd=False)
        with suppress(OSError):
            stream.flush()
    else:
        getattr(stream, "reconfigure", lambda **_: None)(errors="backslashreplace")
        return None
    encoding = stream.encoding if stream else "utf-8"
    setattr(sys, name, io.TextIOWrapper(io.BufferedWriter(outlet), encoding, "backslashreplace", line_buffering=True))
    return outlet
