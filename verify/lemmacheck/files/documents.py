"""TOML as people type it: with curly quotes, non-breaking spaces, and Greek letters as keys."""

import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from lemmacheck.language.errors import FormulaError, InputError, located
from lemmacheck.language.spelling import INVISIBLE, plain_name

# Proper strings and comments come first, so that nothing inside them is touched.
_PART = re.compile(
    "|".join(
        [
            r'(?P<proper>"""(?s:.*?)"""|\'\'\'(?s:.*?)\'\'\'|"(?:[^"\\\n]|\\.)*+"|\'[^\'\n]*+\'|#.*)',
            r'[“”„«"](?P<double>[^“”"»\n]{0,20000}+)[“”"»]',
            r"[‘’‚'](?P<single>[^‘’'\n]{0,20000}+)[‘’']",
            rf"(?P<space>[^\S\n]|[{INVISIBLE}])",
            r"(?P<key>\w+)",
        ]
    )
)


def parse_toml(path: Path, text: str) -> dict[str, Any]:
    """Valid TOML means what the standard says. Only a text that is not valid is mended, and tried again."""
    with suppress(ValueError, RecursionError):
        return tomllib.loads(text)
    mended = _PART.sub(_mend, text)
    try:
        return tomllib.loads(mended)
    except RecursionError:
        raise InputError(f"{path}: not valid TOML: it is nested too deeply") from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else ""
        with located(str(path), line):
            raise FormulaError(f"not valid TOML: {error}", advice=_advice(line)) from None


def _mend(part: re.Match[str]) -> str:
    match part.lastgroup:
        case "double":
            return f'"{part["double"]}"'
        case "single":
            return f"'{part['single']}'"
        case "space":
            return " "
        case "key":
            return plain_name(part[0])
    return part[0]


def _advice(line: str) -> str:
    if "\\" in line:
        return "Put text that has a backslash in single quotes."
    return 'Write field = "text", with the text in quotes.' if line and not re.search("[\"'\\[]", line) else ""
