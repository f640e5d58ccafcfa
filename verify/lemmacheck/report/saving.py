"""Reports on disk. A file is replaced whole or not at all."""

import hashlib
import os
import re
from collections.abc import Iterable
from pathlib import Path

from lemmacheck.language.errors import InputError
from lemmacheck.report.data import certificate_json
from lemmacheck.results import Result


def check_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Fail before the work rather than after it."""
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if path.is_dir():
        raise InputError(f"{path}: is a folder, and cannot be written as a file")
    if any(os.path.isfile(input) and path.exists() and path.samefile(input) for input in inputs):
        raise InputError(f"{path}: is also an input, and would be overwritten\n    Choose another name.")
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"{path}: cannot be written, because {folder} is not a folder that you can write to")


def save(path: Path, text: str) -> None:
    target = path.resolve() if path.is_symlink() else path
    partial = target.with_name(f".{target.name[:100]}.{os.getpid()}.partial")
    try:
        if target.exists() and not target.is_file():  # such as a pipe, which must not be replaced
            target.write_text(text, encoding="utf-8")
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_text(text, encoding="utf-8", newline="\n")
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {(error.strerror or str(error)).lower()}") from None


def save_certificates(folder: Path, results: Iterable[Result]) -> None:
    """One file for each claim with a counterexample. Others stay: a shorter search does not undo a certificate."""
    for result in results:
        if result.worst.certified:
            save(folder / certificate_name(result.id), certificate_json(result))


def certificate_name(id: str) -> str:
    """The id itself if that is a safe file name on every system, and otherwise a unique one that recalls it."""
    plain = re.sub(r"[^a-z0-9_.-]+", "-", id.lower()).strip(".-")[:80]
    return f"{id}.json" if plain == id else f"{plain}-{hashlib.sha256(id.encode()).hexdigest()[:8]}.json".lstrip("-")
