"""Tables as pandas and R print them for the eye: aligned on the right, wrapped where wide, and cut where long."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from lemmacheck.files.cells import is_number
from lemmacheck.language.errors import InputError

_DIMENSIONS = re.compile(r"\[\d+ rows x \d+ columns\]")
_ELISION = re.compile(r"(?:^|[\s,\[])(?:\.\.\.|[…⋮⋱])(?:$|[\s,\]])|reached .*max\.print")


def check_whole(path: Path, lines: Sequence[str]) -> None:
    for number, line in enumerate(lines, 1):
        is_suspect = "..." in line or "max.print" in line or not line.isascii()
        if (
            is_suspect
            and _ELISION.search(line.partition("#")[0])
            and (re.search(r"\d", line) or line.lower() == line.upper())
        ):
            advice = "Save all of it, with numpy.savetxt, DataFrame.to_csv, or write.csv in R."
            raise InputError(f"{path}, line {number}: part of the table was left out when it was printed\n    {advice}")


def tabulated(path: Path, lines: Sequence[str]) -> list[str] | None:
    """The lines with tabs between their cells, if only the alignment tells which heading belongs to which column."""
    filled = [k for k, line in enumerate(lines) if line and line[0] not in "#%" and not line.isspace()]
    if filled and (_DIMENSIONS.match(lines[filled[-1]]) or "max.print" in lines[filled[-1]]):
        check_whole(path, lines)
        filled.pop()
    if len(filled) < 2:
        return None
    header, *body = (lines[k] for k in filled)
    index = ""
    if header[0] == " " and len(body) > 1 and len(body[0].split()) == 1 < len(body[1].split()):
        index = body.pop(0).strip()  # pandas gives the name of the index a line of its own
        del filled[1]
    has_index = header[0] == " " and body[0][0] != " "
    if not has_index and all(len(row.split()) == len(header.split()) for row in body[:100]):
        return None
    if not (cuts := _cuts(header, body, has_index)):
        return None
    with_tabs = [""] * len(lines)
    spans = [slice(*pair) for pair in pairwise([0, *cuts])]
    for k in filled:
        with_tabs[k] = "\t".join([lines[k][span].strip() for span in spans])
    with_tabs[filled[0]] = index + with_tabs[filled[0]]
    merged = (cell for k in filled[1:100] for cell in with_tabs[k].split("\t") if " " in cell)
    return None if any(all(map(is_number, cell.split()[-2:])) for cell in merged) else with_tabs


def unwrapped(lines: Sequence[str]) -> list[str]:
    """Blocks of columns, each with a line of headings and the same labels down its side, set side by side."""
    filled = [k for k, line in enumerate(lines) if line.strip()]
    labels = [lines[k].split(maxsplit=1)[0] for k in filled]
    for height in (k for k in range(2, len(labels) // 2 + 1) if len(labels) % k == 0):
        if any(label != labels[k % height] for k, label in enumerate(labels) if k % height):
            continue
        rows = [lines[k].rstrip("\\ ").split() for k in filled]
        headings = [heading for row in rows[::height] for heading in row]
        is_even = all(len(row) == len(rows[k - k % height]) + 1 for k, row in enumerate(rows) if k % height)
        if is_even and len(set(headings)) == len(headings):
            joined = [""] * len(lines)
            for k, row in enumerate(rows):
                joined[filled[k % height]] += " " + " ".join(row[k >= height and k % height > 0 :])
            return joined
    return list(lines)


def _cuts(header: str, body: Sequence[str], has_index: bool) -> list[int]:
    """Where a cell ends in every line. An index is aligned on the left, and ends where all the lines have a space."""
    if set(map(len, body)) != {len(header)} or "\t" in (text := " ".join([header, *body, ""])) or '"' in text:
        return []
    across = [text[k :: len(header) + 1] for k in range(len(header) + 1)]
    cuts = [k for k in range(1, len(across)) if across[k].isspace() and " " not in across[k - 1]]
    if has_index:
        margin = len(header) - len(header.lstrip())
        gaps = [k for k in range(1, margin) if across[k].isspace() and not across[k - 1].isspace()]
        cuts = gaps[-1:] + cuts
    return (
        cuts if cuts and not text[cuts[-1] : len(header)].strip() and all(map(str.isspace, across[cuts[-1] :])) else []
    )
