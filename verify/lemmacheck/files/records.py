"""Logs in JSON, whole or a line at a time, and Python's dictionaries as `print` writes them among other output."""

import ast
import json
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain, repeat
from pathlib import Path
from typing import Any, NamedTuple

from lemmacheck.files.cells import exact, fault, is_number
from lemmacheck.files.headings import Wanted, listed
from lemmacheck.files.sheets import JOINT, Sheet
from lemmacheck.files.tables import Progress, Table
from lemmacheck.language.errors import InputError, note

Record = Mapping[str, Any]

# Numbers stay as they were written, since their digits tell the rounding.
JSON = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)

_DOCUMENT = re.compile(r"""\s*(\{\s*["'}]|\[\s*[\[{\]])""")
_RECORD = re.compile(r"""\{\s*(?:"[^"\n]*"|'[^'\n]*')\s*:""")
_PRINTED = re.compile(rf'(?![#%])[^{{]*+(?<!["\t,;]){_RECORD.pattern}')  # neither in a comment nor in a cell
_KEY = re.compile(r"""["']([^"'\n]{1,200})["']\s*:""")
_JOINT = re.compile(r"\}[^,{}\])]*\{")  # between two records that were printed on one line
_SCALARS = ("Wall time", "Step", "Value")  # TensorBoard's JSON has the columns of its CSV, without their headings
_SHAPES = "Write a list of records, or an object with a list for each column."


class _Frame(NamedTuple):
    """A table that was found in a document. A column is made only when it is asked for."""

    key: str
    headings: tuple[str, ...]
    column: Callable[[int], Sequence[Any]]
    rows: int


def is_document(text: str) -> bool:
    return bool(_DOCUMENT.match(text))


def has_records(text: str, wanted: Wanted) -> bool:
    """Whether text that starts otherwise has records with one of the names, or any that end a line."""
    if "{" not in text:
        return False
    lines = [line for line in text.split("\n") if "{" in line and _PRINTED.match(line)]
    keys = {key for line in lines for key in _KEY.findall(line)}
    return bool(wanted.count(keys)) or any(line.rstrip().endswith("}") for line in lines)


def read_records(path: Path, text: str, wanted: Wanted, progress: Progress) -> Table:
    try:
        if (document := _document(path, text)) is None:
            lines, records = _lines(path, text, progress)
            frame, unit = _of_records("", records), "line"
        else:
            frame, unit = _best(path, list(_frames(path, document, wanted)), wanted), "row"
    except RecursionError:
        raise InputError(f"{path}: nested too deeply\n    {_SHAPES}") from None
    positions = wanted.positions(str(path), frame.headings)
    columns = {name: list(map(_cell, frame.column(k))) for name, k in positions.items()}
    lengths = {name: len(cells) for name, cells in columns.items()}
    if len(set(lengths.values())) > 1:
        cause = ", ".join(f"`{name.strip('`')}` has {length:,}" for name, length in lengths.items())
        raise InputError(f"{path}: the lists differ in length: {cause}\n    Put null in the rows that have no value.")
    numbers = lines if unit == "line" else range(1, 1 + max(lengths.values(), default=frame.rows))
    if not numbers:
        raise InputError(f"{path}: holds no rows\n    Log a step first.")
    Sheet(path, ",").check_decimal_marks([JOINT.join(cells) for cells in columns.values()], lambda _, row: numbers[row])
    return Table(frame.headings, columns, numbers, unit)


def _document(path: Path, text: str) -> Any:
    """None, if the records come a line at a time."""
    if not is_document(text):
        return None
    start = len(text) - len(text.lstrip())
    try:
        document, end = JSON.raw_decode(text, start)
    except json.JSONDecodeError as error:
        if (document := _literal(text.strip())) is not None or _record(text[start:].partition("\n")[0]):
            return document
        raise Sheet(path, "").error(error.lineno, f"not valid JSON: {error.msg}", "Was it cut short?") from None
    if not text[end:].strip():
        return document
    if isinstance(document, list) or "\n" in text[start:end]:
        line = text.count("\n", 0, len(text) - len(text[end:].lstrip())) + 1
        raise Sheet(path, "").error(line, "more follows the end of the JSON", "Write one record on each line.")
    return None


def _lines(path: Path, text: str, progress: Progress) -> tuple[list[int], list[Record]]:
    sheet, lines = Sheet(path, ""), text.split("\n")
    numbers, records, others, broken = [], [], [], []
    for number, line in enumerate(lines, 1):
        if found := _record(line):
            numbers += [number] * len(found)
            records += found
        elif _RECORD.search(line) or line.startswith(('{"', "{'")):
            broken.append(number)
        elif line.strip():
            others.append(number)
        if number % 10_000 == 0:
            progress(number / len(lines))
    if broken and not others:
        raise sheet.error(broken[0], "this record is cut short or malformed", "Mend the line, or delete it.")
    sheet.note(broken, "skipped, since its record is cut short or malformed.")
    sheet.note(others, "skipped, since there is no record such as {'loss': 0.5} on it.")
    return numbers, records


def _record(line: str) -> list[Record]:
    """Those of one line, which may have a progress bar or a time on either side. None at all, if one is broken."""
    records, end = [], 0
    while match := _RECORD.search(line, end):
        try:
            record, end = JSON.raw_decode(line, match.start())
        except json.JSONDecodeError:
            joint = _JOINT.search(line, match.start())
            end = 1 + (joint.start() if joint else line.rfind("}"))
            if not isinstance(record := _literal(line[match.start() : end]), dict):
                return []
        records.append(record)
    return records


def _literal(text: str) -> Any:
    """Python's notation is parsed, and never run."""
    lines = text.encode().split(b"\n")

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Dict():
                return {str(value(k)): value(v) for k, v in zip(node.keys, node.values, strict=True) if k}
            case ast.List() | ast.Tuple():
                return list(map(value, node.elts))
            case ast.Constant(value=str() | None as constant):
                return constant
            case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name), args=[inner]) if re.fullmatch(
                r"(?i)tensor|array|u?(float|int)\d*", name
            ):
                return value(inner)
        return lines[node.lineno - 1][node.col_offset : node.end_col_offset].decode(errors="replace")

    try:
        with warnings.catch_warnings(action="ignore"):
            found = value(ast.parse(text, mode="eval").body)
    except (SyntaxError, ValueError, MemoryError):
        return None
    return found if isinstance(found, dict | list) else None


def _frames(path: Path, document: Any, wanted: Wanted) -> Iterator[_Frame]:
    if _are(document, dict):
        yield _of_records("", document)
    elif _are(document, list):
        yield _of_lists(path, document)
    elif isinstance(document, list):
        return
    elif isinstance(document.get("columns"), list) and _are(document.get("data"), list):
        index = document.get("index")
        frame = _of_lists(path, [list(map(str, document["columns"])), *document["data"]], has_header=True)
        yield _with_index(frame, index) if isinstance(index, list) else frame
    elif _are(list(document.values()), dict) and (keyed := _of_keyed(document, wanted)):
        yield keyed
    else:
        flat = _flat(document)
        yield from (
            _of_records(key, value) for key, value in flat.items() if _are(value, dict) and key != "schema.fields"
        )
        if not any(_are(value, dict) for value in flat.values()) or _lists(flat):
            yield _of_columns(flat)


def _best(path: Path, frames: Sequence[_Frame], wanted: Wanted) -> _Frame:
    if not frames:
        raise InputError(f"{path}: holds no table\n    {_SHAPES}")
    best = max(frames, key=lambda frame: (wanted.count(frame.headings), frame.rows))
    rivals = [
        frame.key for frame in frames if frame.key and wanted.count(frame.headings) == wanted.count(best.headings)
    ]
    if len(rivals) > 1 and wanted.count(best.headings):
        raise InputError(f"{path}: the tables {listed(rivals)} fit equally\n    Give each its own file.")
    return best


def _of_records(key: str, records: Sequence[Record]) -> _Frame:
    if dict in set(map(type, chain.from_iterable(record.values() for record in records))):
        records = list(map(_flat, records))
    keys = tuple(dict.fromkeys(chain.from_iterable(records)))
    return _Frame(key, tuple(map(str.strip, keys)), lambda k: [r.get(keys[k]) for r in records], len(records))


def _of_lists(path: Path, rows: Sequence[Sequence[Any]], has_header: bool = False) -> _Frame:
    first = list(map(_cell, rows[0]))
    if has_header or not any(map(is_number, first)):
        headings, rows = tuple(map(str.strip, first)), rows[1:]
    elif len(first) == len(_SCALARS) and re.fullmatch(r"\d{10}(\.\d*)?", first[0]) and first[1].isdigit():
        headings = _SCALARS
        note(f"{path}: has no headings, and was read as TensorBoard's {listed(headings)}.")
    else:
        raise InputError(f"{path}: the columns have no names\n    {_SHAPES}")
    for number, row in enumerate(rows, 1):
        if len(row) != len(headings):
            cause = f"{len(row)} cell(s), but there are {len(headings)} heading(s)"
            raise InputError(f"{path}, row {number}: {cause}\n    Put null where a row has no value.")
    return _Frame("", headings, lambda k: [row[k] for row in rows], len(rows))


def _of_keyed(table: Mapping[str, Record], wanted: Wanted) -> _Frame | None:
    """An object of objects has the rows outside or inside. Rows are numbered, or else the names tell."""
    inner = list(dict.fromkeys(chain.from_iterable(table.values())))
    outside, inside = ((all(map(is_number, keys)), -wanted.count(keys)) for keys in (list(table), inner))
    if outside > inside:
        outer = _in_order(list(table), [table])
        frame = _with_index(_of_records("", [table[row] for row in outer]), outer)
    else:
        inner = _in_order(inner, list(table.values()))
        frame = _with_index(_of_records("", [{key: table[key].get(row) for key in table} for row in inner]), inner)
    has_lists = any(isinstance(value, list) for record in table.values() for value in record.values())
    return frame if outside[0] or inside[0] or not has_lists else None


def _in_order(rows: list[str], objects: Sequence[Record]) -> list[str]:
    """Keys that were sorted as text have 10 before 2. Any other order is the author's."""
    is_sorted = all(list(keys) == sorted(keys) for keys in objects)
    return sorted(rows, key=exact) if is_sorted and not any(fault(row, "") for row in rows) else rows


def _of_columns(flat: Record) -> _Frame:
    """A number beside the lists is a constant column."""
    lists = _lists(flat)
    parents = {key.rpartition(".")[0] for key in lists}
    parent = (
        f"{parents.pop()}." if len(parents) == 1 and not any(is_number(key.rpartition(".")[2]) for key in lists) else ""
    )
    rows, values = max((len(flat[key]) for key in lists), default=1), list(flat.values())
    headings = tuple(key.removeprefix(parent).strip() for key in flat)
    return _Frame("", headings, lambda k: values[k] if isinstance(values[k], list) else [values[k]] * rows, rows)


def _with_index(frame: _Frame, index: Sequence[Any]) -> _Frame:
    if "index" in frame.headings:
        return frame
    return frame._replace(headings=("index", *frame.headings), column=lambda k: frame.column(k - 1) if k else index)


def _lists(flat: Record) -> list[str]:
    return [key for key, value in flat.items() if isinstance(value, list) and value and not _are(value, dict)]


def _are(values: Any, kind: type) -> bool:
    return isinstance(values, list) and bool(values) and all(map(isinstance, values, repeat(kind)))


def _flat(record: Record, prefix: str = "") -> dict[str, Any]:
    """A key that comes twice gets a space, which its heading drops, so that there are two columns of that name."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        inner = _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
        for name, cell in inner.items():
            flat[name + " " * (name in flat)] = cell
    return flat


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value if value.isprintable() else ascii(value)
    if isinstance(value, list):
        return _cell(value[0]) if len(value) == 1 else "[…]"
    return "" if value is None else "{…}" if isinstance(value, dict) else str(value)
