"""Files that are not text, and how to get text out of each."""

import re
from typing import NamedTuple


class Binary(NamedTuple):
    kind: str
    start: bytes | None  # a pattern of its first bytes
    name: str | None  # a pattern of its name, for a format that lives in a container such as zip or gzip
    export: str


_NUMPY = "numpy.savetxt('table.csv', {}, delimiter=','). A log also needs header='step,loss'."
_PANDAS = "Export it as CSV: pandas.read_{}(FILE).to_csv('table.csv')."
_BINARIES = (
    Binary("a NumPy array", rb"\x93NUMPY", None, "Export it as CSV: " + _NUMPY.format("numpy.load(FILE)")),
    Binary("a NumPy archive", None, r"\.npz$", "Export one array as CSV: " + _NUMPY.format("numpy.load(FILE)[KEY]")),
    Binary("a MATLAB file", rb"MATLAB \d\.\d MAT|Octave-1-", r"\.mat$", "Export it as CSV: writematrix(A, 'A.csv')."),
    Binary(
        "an R data file",
        rb"RD[XAB]\d\n|X\n\0\0",
        r"\.(rds|rda|rdata)$",
        "Export it as CSV: write.csv(x, 'table.csv'), after readRDS or load.",
    ),
    Binary(
        "a TensorBoard event file",
        rb".{0,40}brain\.Event",
        r"tfevents",
        "Export a chart as CSV or JSON: in TensorBoard, choose Download data from its menu.",
    ),
    Binary(
        "a Weights & Biases run",
        rb":W&B",
        r"\.wandb$",
        "Export a chart as CSV, or save pandas.DataFrame(wandb.Api().run(RUN).scan_history()).to_csv('run.csv').",
    ),
    Binary("a PyTorch file", None, r"\.(pt|pth|ckpt)$", "Load it with torch.load, and export its numbers as CSV."),
    Binary("a Parquet file", rb"PAR1[\0-\x1f]", None, _PANDAS.format("parquet")),
    Binary("a Feather file", rb"(ARROW1|FEA1)\0", None, _PANDAS.format("feather")),
    Binary("a pickle", rb"\x80[\x02-\x05]", None, "If you trust it, load it in Python and export it as CSV or JSON."),
    Binary("an HDF5 file", rb"\x89HDF", None, _PANDAS.format("hdf")),
    Binary("an SQLite database", rb"SQLite format 3\0", None, "Export a table as CSV: sqlite3 -header -csv FILE QUERY"),
    Binary("a workbook", rb"\xd0\xcf\x11\xe0", r"\.(xls[xmb]?|ods|numbers)$", "Export the sheet: Save As, then CSV."),
    Binary("a workbook or an archive", rb"PK\x03\x04", None, "Unpack it, or export it as plain text, such as CSV."),
    Binary(
        "compressed",
        rb"\x1f\x8b|BZh\d1AY&SY|\xfd7zXZ|\x28\xb5\x2f\xfd",
        None,
        "Unpack it first, with gunzip, bunzip2, unxz or unzstd.",
    ),
    Binary("a PDF document", rb"%PDF-", None, "Save it as plain text, such as CSV."),
    Binary("a picture", rb"\x89PNG|\xff\xd8\xff", None, "Export the numbers behind it as CSV."),
)


def binary(name: str, start: bytes) -> Binary | None:
    """A name counts only for a file that is not text: Octave, for one, writes text to files that end in .mat."""
    by_start = next((b for b in _BINARIES if b.start and re.match(b.start, start, re.DOTALL)), None)
    if by_start is None and b"\0\0" not in start:
        return None
    return next((b for b in _BINARIES if b.name and re.search(b.name, name, re.IGNORECASE)), by_start)
