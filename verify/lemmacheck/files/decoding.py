"""A file's bytes as text, however an editor or a spreadsheet saved it. Every reader of the user's files starts here."""

import codecs
import re
from pathlib import Path

from lemmacheck.files.binaries import binary
from lemmacheck.language.errors import InputError, note

MAX_BYTES = 5_000_000

_START = 200  # bytes, which tell the kind of a file
# The mark of UTF-32 starts with that of UTF-16, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Bytes that Windows-1252 lacks, or whole words of letters beyond ASCII, as in Cyrillic or Chinese.
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\xa1-\xff]{4}")
_SAVE = "Save the file as UTF-8."
_peeked: dict[Path, bytes] = {}  # what came through a pipe, which gives it only once


def read_text(path: Path, limit: int = MAX_BYTES, peek: bool = False) -> str:
    """The text, without a byte-order mark, and with line feeds. To `peek` is to leave it for the next reader too."""
    content = _peeked.pop(path, None) or _content(path, limit)
    if peek and not path.is_file():
        _peeked[path] = content
    text = _decoded(path, content).lstrip("\N{BYTE ORDER MARK}").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError(f"{path}, line {_line(text[: text.index(chr(0))])}: binary data, not text\n    {_SAVE}")
    return text


def _content(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(_START if path.stat().st_size > limit else limit + 1)  # a pipe has no size
            is_whole = len(content) <= limit and not file.read(1)
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from None
    if found := binary(path.name, content[:_START]):
        raise InputError(f"{path}: is {found.kind}, not text\n    {found.export}")
    if not is_whole:
        raise InputError(f"{path}: larger than the limit of {limit // 1_000_000} MB")
    return content


def _decoded(path: Path, content: bytes) -> str:
    declared = next((name for mark, name in _MARKS.items() if content.startswith(mark)), _unmarked_utf16(content))
    encoding = declared or "utf-8"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        before, byte = content[: error.start].decode(encoding, "replace"), content[error.start : error.start + 1]
    fault = f"{path}, line {_line(before)}: the byte 0x{byte.hex()} is not {encoding.upper()}"
    # Where some of a file is UTF-8, to read all of it in a code page would garble that part.
    if declared or not content.decode("utf-8", "ignore").isascii():
        raise InputError(f"{fault} text\n    {_SAVE} If it is meant to be already, type the character again.")
    if _NOT_WESTERN.search(content):
        raise InputError(f"{fault} text, and the code page cannot be told\n    {_SAVE}")
    note(f"{fault}, and was read in Windows-1252, as `{byte.decode('cp1252')}`. If that is wrong, save as UTF-8.")
    return content.decode("cp1252")


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16, every other byte of mostly Latin text is zero."""
    even, odd = content[0:200:2], content[1:200:2]
    if 2 * odd.count(0) > len(odd) and not even.count(0):
        return "utf-16-le"
    return "utf-16-be" if 2 * even.count(0) > len(even) and not odd.count(0) else None


def _line(before: str) -> int:
    return before.count("\n") + 1
