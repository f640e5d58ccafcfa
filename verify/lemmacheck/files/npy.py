"""NumPy's files, `.npy` and `.npz`. An array is read only if it is asked for, and only after its header is checked."""

import io
import warnings
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from math import prod
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

import numpy as np
from numpy.lib import format as npy

from lemmacheck.language.errors import InputError

MAX_NUMBERS = 20_000_000
UNNAMED = "the array"  # the key of one that came without a name

_LONGEST_HEADER = 10_012  # bytes, as in NumPy
_WIDEST_NUMBER = 16  # bytes
# What zipfile and NumPy's parser of headers raise on bytes that are not what they should be.
_DAMAGE = (
    *(BadZipFile, zlib.error, EOFError, OSError, NotImplementedError),
    *(ValueError, TypeError, LookupError, SyntaxError, TokenError, OverflowError, RecursionError, MemoryError),
)


class _Header(NamedTuple):
    shape: tuple[int, ...]
    is_fortran: bool
    dtype: np.dtype[Any]
    length: int  # in bytes


def numpy_file(path: Path) -> "NumpyFile | None":
    """None for any other file, which the reader of text then reads or explains."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            start = file.read(len(npy.MAGIC_PREFIX))
    except OSError:
        return None
    if start == npy.MAGIC_PREFIX:
        return NumpyFile(path, None)
    if not start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    try:
        with ZipFile(path) as archive:
            members = {m.filename.removesuffix(".npy"): m for m in archive.infolist() if m.filename.endswith(".npy")}
    except _DAMAGE:
        if path.suffix.lower() == ".npz":
            raise _damaged(str(path)) from None
        return None
    if not members and path.suffix.lower() == ".npz":
        raise InputError(f"{path}: holds no arrays\n    Save them by name: numpy.savez('run.npz', x=x, g=g).")
    return NumpyFile(path, members) if members else None


class NumpyFile(Mapping[str, Any]):
    """The arrays of an archive, the fields of a structured array, or else one array under `UNNAMED`."""

    def __init__(self, path: Path, members: Mapping[str, ZipInfo] | None) -> None:
        self.path, self.members = path, members
        self.names = tuple(members or self._header(UNNAMED).dtype.names or [UNNAMED])

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, name: str) -> Any:
        header, place = self._header(name), self._place(name)
        is_field = not self.members and header.dtype.names is not None
        if header.dtype.hasobject:
            advice = "Save numbers, as numpy.array(rows, dtype=float) gives them; every row needs the same length."
            raise InputError(f"{place}: holds pickled Python objects, which are never loaded\n    {advice}")
        check_numbers(place, header.dtype[name].base if is_field else header.dtype)
        size = prod(header.shape) * header.dtype.itemsize
        check_count(place, max(prod(header.shape), size // _WIDEST_NUMBER))
        with self._opened(name) as file:
            file.read(header.length)
            content = file.read(size + 1)  # an archive compares its checksum on reaching the end
            array = np.frombuffer(content, header.dtype).reshape(header.shape, order="F" if header.is_fortran else "C")
        return array[name] if is_field else array

    def shape(self, name: str) -> tuple[int, ...]:
        header = self._header(name)
        return header.shape + (header.dtype[name].shape if not self.members and header.dtype.names else ())

    def _header(self, name: str) -> _Header:
        """Only so much is read, whatever length the header claims for itself."""
        with self._opened(name) as file, warnings.catch_warnings(action="ignore"):
            start = io.BytesIO(file.read(_LONGEST_HEADER))
            read = npy.read_array_header_1_0 if npy.read_magic(start) == (1, 0) else npy.read_array_header_2_0
            header = _Header(*read(start), start.tell())
        if min(header.shape, default=0) < 0:
            raise _damaged(self._place(name))
        return header

    @contextmanager
    def _opened(self, name: str) -> Iterator[IO[bytes]]:
        member = self.members[name] if self.members else None
        # The other methods unpack all that they are given, however little is asked for.
        if member and (member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) or member.flag_bits & 1):
            advice = "Save it with numpy.savez or numpy.savez_compressed."
            raise InputError(
                f"{self._place(name)}: is encrypted, or packed in a way that NumPy's are not\n    {advice}"
            )
        try:
            if member is None:
                with self.path.open("rb") as file:
                    yield file
            else:
                with ZipFile(self.path) as archive, archive.open(member) as file:
                    yield file
        except _DAMAGE:
            raise _damaged(self._place(name)) from None

    def _place(self, name: str) -> str:
        return str(self.path) if name == UNNAMED else f"{self.path}, `{name}`"


def check_numbers(place: str, dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "iuf":
        what, advice = {
            "c": ("complex numbers", "Give the real and imaginary parts as coordinates or arrays of their own."),
            "b": ("truth values", "Convert them with astype(int)."),
            "V": ("records", "Give each field as an array of its own."),
        }.get(dtype.kind, ("text" if dtype.kind in "SUT" else "no numbers", "Convert it with astype(float)."))
        raise InputError(f"{place}: holds {what}\n    {advice}")


def check_count(place: str, count: int) -> None:
    if count > MAX_NUMBERS:
        advice = "Check a part of the run at a time, or log norms and inner products in place of the vectors."
        raise InputError(f"{place}: more than the limit of {MAX_NUMBERS:,} numbers\n    {advice}")


def _damaged(place: str) -> InputError:
    return InputError(f"{place}: is damaged or cut short\n    Save it again, with numpy.save or numpy.savez.")
