"""Reports on disk. A file is replaced whole or not at all, and never if it is an input."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from lemmacheck.files.naming import certificate_name
from lemmacheck.language.errors import InputError
from lemmacheck.prove.proof import Proof
from lemmacheck.report.data import certificate_json, proof_json
from lemmacheck.results import Audit


def check_outputs(inputs: Iterable[Path], files: Iterable[Path], certificates: Iterable[Path] = ()) -> None:
    """Fail before the work rather than after it. No output may be an input, or stand in the way of another."""
    read = {identity: path for path in inputs if (identity := _identity(path))}
    certificates, taken = list(certificates), dict[Path, Path]()
    for path in [*certificates, *files]:
        target = _target(path)
        if source := read.get(_identity(target) or ()):
            alias = "" if source == path else f" ({source})"
            raise InputError(f"{path}: is also an input{alias}, and would be overwritten\n    Choose another name.")
        _check_writable(path, target)
        if (place := Path(str(target).casefold())) in taken:  # many disks do not tell the cases apart
            raise _collision(path, taken[place])
        taken[place] = path
    for place, path in taken.items():
        for parent in taken.keys() & set(place.parents):
            raise _collision(taken[parent], path)
    for path in certificates:
        _check_certificate(path)


def paper_files(arguments: Iterable[str | Path]) -> Iterator[Path]:
    """What may be read for these claim files and folders: they, and all that describes a paper in or beside them."""
    for argument in filter(os.path.exists, arguments):
        yield (path := Path(argument))
        folder = path if path.is_dir() else path.parent
        yield from (*folder.glob("*.toml"), folder / "studies.json", *path.rglob("*.claims.toml"))


def save(path: Path, text: str) -> None:
    target = _target(path)
    partial = target.parent / f".lemmacheck-{os.getpid()}.partial"
    try:
        if target.exists() and not target.is_file():  # such as a pipe, which must not be replaced
            with suppress(BrokenPipeError):
                target.write_text(text, encoding="utf-8", errors="backslashreplace")
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


def save_certificates(folder: Path, audit: Audit) -> None:
    """One file for each claim with a counterexample, and one under `proofs` for each with a proof, premises included.

    Others stay: a shorter search does not undo a certificate.
    """
    drafts = {result.id: result.claim.draft for result in (*audit.results, *audit.premises)}
    for result in audit.results:
        if result.worst.certified:
            save(folder / certificate_name(result.id), certificate_json(result))
    for result in (*audit.results, *audit.premises):
        if any(isinstance(link.proof, Proof) for link in result.links):
            save(folder / "proofs" / certificate_name(result.id), proof_json(result, drafts))


def certificate_paths(folder: Path | None, ids: Iterable[str]) -> list[Path]:
    """Those that `save_certificates` may write."""
    places = (folder, folder / "proofs") if folder else ()
    return [place / certificate_name(id) for id in dict.fromkeys(ids) for place in places]


def _target(path: Path) -> Path:
    """Where the writing would land. A link to a pipe, such as /dev/stdout, leads to no name."""
    return path if os.path.exists(path) and not os.path.exists(os.path.realpath(path)) else Path(os.path.realpath(path))


def _identity(path: Path) -> tuple[object, ...] | None:
    """The same for all the names of a file. A pipe or a terminal has none: it holds nothing that could be lost."""
    with suppress(OSError):
        if stat.S_ISREG((status := path.stat()).st_mode):
            return status.st_dev, status.st_ino or os.path.realpath(path)  # some network drives number no file
    return None


def _check_writable(path: Path, target: Path) -> None:
    try:
        with suppress(FileNotFoundError, NotADirectoryError):
            if stat.S_ISDIR(mode := target.stat().st_mode):
                raise InputError(f"{path}: is a folder, and cannot be written as a file")
            if not stat.S_ISREG(mode):
                return
        folder = next(parent for parent in target.parents if parent.exists())
    except OSError as error:
        raise _unwritable(path, error) from None
    if not (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)):
        raise InputError(f"{path}: cannot be written, because {folder} is not a folder that you can write to")


def _check_certificate(path: Path) -> None:
    """The user named only the folder, and so has not agreed to lose any other file in it."""
    if _identity(target := _target(path)):
        with target.open("rb") as file:
            start = file.read(2000)
        if start and not (b'"format"' in start and b'"claims"' in start):
            advice = "Move it, or choose another folder."
            raise InputError(f"{path}: is not a certificate, and would be overwritten by one\n    {advice}")


def _collision(path: Path, other: Path) -> InputError:
    return InputError(f"{path}: is also needed for another output, {other}\n    Choose another name.")


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be written: {(error.strerror or str(error)).lower()}")
