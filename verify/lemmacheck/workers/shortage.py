"""What the machine ran short of. Libraries in C report that in many ways, of which only the words are dependable."""

import re

_SIGNS = {
    "too many files are open": r"Too many open files",
    "the disk is full": r"No space left on device|Disk quota exceeded",
    "no folder for temporary files can be written to": r"No usable temporary directory",
    "there is not enough memory for another thread or process, or no more are allowed": (
        r"can't start new thread|pthread_create failed|Resource temporarily unavailable"
    ),
    "there is not enough memory": (
        r"MemoryError|bad_alloc|out of memory|(cannot|unable to|could not) (re)?allocate|allocation (still )?failed"
        r"|failed to map segment|cannot map zero-fill pages|paging file is too small"
    ),
}


def shortage(output: str) -> str | None:
    """The cause that a traceback, or the last output of a process, shows. Indented lines only quote source code."""
    messages = "\n".join(line for line in output.splitlines() if not line.startswith(" "))
    return next((cause for cause, signs in _SIGNS.items() if re.search(signs, messages, re.IGNORECASE)), None)
