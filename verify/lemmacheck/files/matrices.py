"""A matrix in the notation of NumPy, MATLAB, Octave, R or JSON, as rows of payoffs."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path

from lemmacheck.files.cells import exact, fault, shown
from lemmacheck.files.printouts import check_whole, unwrapped
from lemmacheck.files.sheets import JOINT, Row, Sheet
from lemmacheck.language.errors import InputError

_PROMPT = re.compile(r"(?:>{1,3}|octave:\d+>|In \[\d+\]:)( *$| [A-Za-z_](?!.*[,;\t|] *[-+]?[\d.]+$))")
_NAME = re.compile(r"\s*(?!sep=)[A-Za-z_][\w.]* *=\s*$|\s*\d+[×x]\d+ [\w{} ]*([Mm]atrix|array)\S*\s*$")
_LITERAL = re.compile(
    r"\s*(?:>+ |Out\[\d+\]:\s*)?(?:[\w.]+\s*=\s*)?(?:(?i:(?:\w+\.)?(?:(?:as)?array|matrix|tensor))\(\s*)?"
    r"(?=\[\s*(?:[^A-Za-z\s]|np\.|(?i:nan|inf|null)))"
)
_BRACKETED = re.compile(r"(?:\s*\[[^\[\];]+\],?){2,}+\s*")  # rows that were printed one at a time
_TAIL = re.compile(r"(\s*,\s*(dtype|device|requires_grad|grad_fn|shape)=(\(.*?\)|[^,()]+)|[\s);])*")
_SCALAR = re.compile(r"(?:np|numpy)\.\w+\(([^()]*)\)|\"([^\"]*)\"")
_BLOCK = re.compile(r"\s*Columns? (\d+)(?: (?:through|to|and) (\d+))?:?\s*$")
_FACTOR = re.compile(r"\s*1\.0+e([+-]\d{1,3}) +\*\s*$")
_R_START = re.compile(r"\s*\[1,\] ")
_R_LABEL = re.compile(r"^\s*\[\d+,\]|\[,\d+\]")
_R_DPUT = re.compile(
    r"\s*structure\(c\(([^()]*)\),\s*\.?[dD]im\s*=\s*(?:c\((\d{1,9})L?,\s*(\d{1,9})L?\)|(\d):(\d))\)\s*"
)
_ONE = "Save the row player's payoffs alone."


def plain_lines(path: Path, text: str) -> list[str]:
    """Without what a program prints around a table. Each line keeps its number."""
    lines = _without_declarations(path, text).split("\n")
    output, has_begun = [], False
    for line in lines:
        prompt = _PROMPT.match(line) if line.count("[") == line.count("]") else None
        output.append("" if prompt and not (has_begun and prompt[1].strip()) else line)
        has_begun = has_begun or bool(output[-1].strip())
    lines = unwrapped(output if has_begun else lines)
    for pattern in (_NAME, _R_START):
        if len(starts := [k for k, line in enumerate(lines, 1) if pattern.match(line)]) > 1:
            raise Sheet(path, "").error(starts[1], "a second matrix starts here", _ONE)
    is_from_r = any(map(_R_START.match, lines)) or any(line.lstrip().startswith("[,1]") for line in lines)
    return ["" if _NAME.match(line) else _R_LABEL.sub("", line) if is_from_r else line for line in lines]


def notated(sheet: Sheet, lines: Sequence[str]) -> list[Row] | None:
    """The rows, if they are written in brackets or as MATLAB displays them, and so have no labels."""
    text = "\n".join(re.split(r"[#%]", line, maxsplit=1)[0] if "#" in line or "%" in line else line for line in lines)
    if _BRACKETED.fullmatch(text):
        text = f"[{text}]"
    if start := _LITERAL.match(text):
        return _literal(sheet, text, start.end())
    check_whole(sheet.path, lines)
    if text.lstrip().startswith("{"):
        return _member(sheet, text)
    if dput := _R_DPUT.fullmatch(text):
        cells, (height, width) = re.findall(r"[^\s,L]+", dput[1]), map(int, filter(None, dput.groups()[1:]))
        if height * width == len(cells):
            return [Row(1, JOINT.join(cells[k::height])) for k in range(height)]
    return _displayed(sheet, lines) if any(_BLOCK.match(line) or _FACTOR.match(line) for line in lines) else None


def _without_declarations(path: Path, text: str) -> str:
    """Comments that declare a format may say that the lines below are not the rows of one matrix."""
    if text.startswith("%%MatrixMarket"):
        raise InputError(f"{path}: is in Matrix Market's format\n    Read it with scipy.io.mmread, and save it as CSV.")
    declared = list(re.finditer(r"^# name: .*\n# type: (.*)\n(?:# (?:rows|columns): \d+$\n?)*", text, re.MULTILINE))
    if not declared:
        return text
    sheet, last = Sheet(path, ""), declared[-1]
    line = text.count("\n", 0, last.start()) + 1
    if len(declared) > 1:
        raise sheet.error(line, f"Octave saved {len(declared)} variables here", _ONE)
    if not re.fullmatch(r"(float )?(matrix|scalar)", last[1]) or "# ndims:" in text:
        advice = "Save a matrix of two dimensions, as full(double(A))."
        raise sheet.error(line, f"Octave does not write this {shown(last[1])} row by row", advice)
    return text.replace(last[0], "\n" * last[0].count("\n"))


def _literal(sheet: Sheet, text: str, start: int) -> list[Row]:
    """[[1, 2], [3, 4]] and [[1 2] [3 4]] have brackets around each row; [1 2; 3 4] ends one at `;` or a new line."""
    is_nested = text[start + 1 :].lstrip().startswith("[")
    check_whole(sheet.path, (text if is_nested else re.sub(r"\.\.\. *$", "", text, flags=re.MULTILINE)).split("\n"))
    rows: list[Row] = []
    depth, line = 0, text.count("\n", 0, start) + 1
    pieces = r"[\[\]]|[^\[\]]+" if is_nested else r"[\[\];\n]|(?:\.\.\. *\n|[^\[\];\n])++"
    for match in re.compile(pieces).finditer(text, start):
        piece = match[0]
        depth += (piece == "[") - (piece == "]")
        if depth > 1 + is_nested:
            raise sheet.error(line, "the array has more than two dimensions, or holds two matrices", _ONE)
        if not depth:
            if not _TAIL.fullmatch(rest := text[match.end() :]):
                extra = rest.lstrip("; \n)")
                line += rest.count("\n") - extra.count("\n")
                raise sheet.error(line, f"{shown(extra.splitlines()[0])} follows the matrix", _ONE)
            return rows
        if piece.strip("[],; \t\n"):
            if depth <= is_nested:
                raise sheet.error(line, f"{shown(piece.strip())} stands between the rows", "Put each row in brackets.")
            rows.append(Row(line, _cells(piece)))
        line += piece.count("\n")
    raise sheet.error(line, "a `[` is never closed", "Was the file cut short?")


def _cells(row: str) -> str:
    if '"' in row or "(" in row:
        row = _SCALAR.sub(lambda match: match[1] or match[2] or "", row)
    return JOINT.join(re.split(r"\s*,\s*|\s+", row.replace("...", " ").strip().removesuffix(",").strip()))


def _member(sheet: Sheet, text: str) -> list[Row]:
    """The one list of lists in a JSON object."""
    members = list(re.finditer(r'"([^"\n]*)"\s*:\s*(?=\[\s*\[)', text))
    end = re.compile(r"\]\s*\]").search(text, members[0].end()) if len(members) == 1 else None
    if not end:
        raise InputError(f"{sheet.path}: has {len(members)} lists of rows in its JSON, and not one\n    {_ONE}")
    rows = _literal(sheet, text[: end.end()], members[0].end())
    sheet.note([row.line for row in rows[:1]], f"{shown(members[0][1])} was read as the payoffs.")
    return rows


def _displayed(sheet: Sheet, lines: Sequence[str]) -> list[Row]:
    """MATLAB takes a common factor out, and shows a wide matrix in blocks of columns."""
    blocks: list[list[Row]] = [[]]
    power, done = 0, 0
    for number, line in enumerate(lines, 1):
        if factor := _FACTOR.match(line):
            if power or blocks[-1]:
                raise sheet.error(number, "a second matrix starts here", _ONE)
            power = int(factor[1])
            sheet.note([number], "the payoffs were multiplied by this factor. They have only the digits shown.")
        elif block := _BLOCK.match(line):
            done += blocks[-1][0].width if blocks[-1] else 0
            if int(block[1]) != done + 1:
                raise sheet.error(number, f"column {done + 1} should come next", "Copy the whole of one matrix.")
            blocks.append([])
        elif line.strip() and not line.lstrip().startswith(("#", "%")):
            blocks[-1].append(Row(number, JOINT.join(_scaled(line.split(), power))))
    blocks = [block for block in blocks if block]
    for rows in blocks:
        if len(rows) != len(blocks[0]) or len({row.width for row in rows}) > 1:
            raise sheet.error(rows[0].line, "this block of columns lacks a row or a cell", "Copy the whole matrix.")
    return [Row(parts[0].line, JOINT.join(part.text for part in parts)) for parts in zip(*blocks, strict=True)]


def _scaled(cells: Sequence[str], power: int) -> Iterator[str]:
    for cell in cells:
        if power and not fault(cell, "") and isinstance(number := exact(cell), Decimal):
            sign, digits, last = number.as_tuple()
            cell = str(Decimal((sign, digits, int(last) + power)))
        yield cell
