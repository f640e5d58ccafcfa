"""Measurements that are too long for an audit. A script records them, and the reports show them as observations."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lemmacheck.files.decoding import read_text
from lemmacheck.language.errors import InputError

FORMAT = 1


@dataclass(frozen=True)
class Series:
    label: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    error: tuple[float, ...] = ()  # half-widths, where the values are means
    guide: bool = False  # a line of reference, not a measurement


@dataclass(frozen=True)
class Chart:
    """Both axes are logarithmic."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]


@dataclass(frozen=True)
class Study:
    title: str
    reading: str  # what it shows
    method: str
    command: str  # records it again
    table: tuple[tuple[str, ...], ...] = ()  # the first row is the heading
    charts: tuple[Chart, ...] = ()


def read_studies(path: Path) -> tuple[Study, ...]:
    try:
        document = json.loads(read_text(path))
        if document["format"] != FORMAT:
            raise ValueError(f"format {document['format']!r} is unknown")
        return tuple(map(_study, document["studies"]))
    except KeyError as error:
        raise InputError(f"{path}: not a file of studies: {error} is missing") from None
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"{path}: not a file of studies: {error}") from None


def _study(entry: Any) -> Study:
    title, reading, method, command = (str(entry[key]) for key in ("title", "reading", "method", "command"))
    table = tuple(tuple(map(str, row)) for row in entry.get("table", ()))
    return Study(title, reading, method, command, table, tuple(map(_chart, entry.get("charts", ()))))


def _chart(entry: Any) -> Chart:
    return Chart(
        str(entry["title"]), str(entry["x_label"]), str(entry["y_label"]), tuple(map(_series, entry["series"]))
    )


def _series(entry: Any) -> Series:
    x, y, error = (tuple(map(float, values)) for values in (entry["x"], entry["y"], entry.get("error", ())))
    if len(x) != len(y) or len(error) not in (0, len(x)):
        raise ValueError(f"the series {entry['label']!r} has lists of different lengths")
    return Series(str(entry["label"]), x, y, error, bool(entry.get("guide")))
