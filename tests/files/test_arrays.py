"""Arrays from Python and from NumPy's files."""

import io
import random
import zipfile
from fractions import Fraction

import numpy as np
import pytest

from lemmacheck import InputError
from lemmacheck.files.arrays import from_arrays, opened

X = np.array([[1, 2, 3], [4, 5, 6.5]])


def saved(save, *arrays, **named):
    save(file := io.BytesIO(), *arrays, **named)
    return file.getvalue()


def header(shape, descr="<f8"):
    file = io.BytesIO()
    np.lib.format.write_array_header_1_0(file, {"descr": descr, "fortran_order": False, "shape": shape})
    return file.getvalue()


def archive(content, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as packed:
        packed.writestr("x.npy", content)
    return file.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(source):
        if isinstance(source, bytes):
            (tmp_path / "run.npz").write_bytes(source)
            source = tmp_path / "run.npz"
        arrays = opened(source)
        return from_arrays(arrays, ["x"], {"x": next(iter(arrays))}).columns["x"]

    return read


class Tensor:
    def __init__(self, array):
        self.array = array

    def __array__(self, dtype=None, copy=None):
        if self.array is None:
            raise RuntimeError("call detach() first")
        return self.array


@pytest.mark.parametrize(
    "source",
    [
        X,
        {"x": X.tolist()},
        {"x": [list(map(Fraction, row)) for row in X]},
        {"x": Tensor(X)},
        {"x": [Tensor(row) for row in X]},
        {"x": np.ma.array(X)},
        *(saved(np.save, X.astype(dtype)) for dtype in ("<f2", ">f4", ">f8", np.longdouble)),
        saved(np.save, np.asfortranarray(X)),
        saved(np.lib.format.write_array, X, version=(3, 0)),
        saved(np.save, np.array([(row, "a") for row in X], [("x", float, 3), ("name", "U1")])),
        saved(np.savez, x=X, other=np.array([{}])),
        saved(np.savez_compressed, x=X.T.copy().T),
    ],
    ids=lambda source: "",
)
def test_every_form_gives_the_same_numbers(read, source):
    column = read(source)
    assert (column.shape, list(column), column.values.tolist()) == ((2, 3), *[[1, 2, 3, 4, 5, 6.5]] * 2)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (saved(np.savez, x=X * 1j), "`x`: holds complex numbers"),
        (saved(np.save, X.astype(str)), "holds text"),
        (saved(np.save, X > 2), "astype\\(int\\)"),
        (saved(np.savez), "holds no arrays"),
        (saved(np.save, X)[:-3], "damaged or cut short"),
        (saved(np.savez, x=X)[:-30], "damaged or cut short"),
        (saved(np.savez, x=X).replace(X.tobytes(), (X + 1).tobytes()), "`x`: is damaged"),
        (header((-2, -3)) + X.tobytes(), "damaged"),
        (header((10**6, 10**6)), "limit of 20,000,000 numbers"),
        (archive(header((10**9, 3)) + bytes(10**6)), "limit of 20,000,000 numbers"),
        (archive(header((2, 3)) + bytes(10**6)), "damaged"),
        (archive(b"\x93NUMPY\x02\x00\xff\xff\xff\x7f" + b" " * 10**6), "damaged"),
        (archive(saved(np.save, X), zipfile.ZIP_BZIP2), "savez_compressed"),
        ({"x": [[1, 2], [3]]}, "rows differ in length"),
        ({"x": [["1", "2"]]}, "holds text"),
        ({"x": X * 1j}, "holds complex numbers"),
        ({"x": Tensor(None)}, "call detach"),
        ({"x": np.broadcast_to(1.0, (10**6, 10**6))}, "limit of"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_explained(read, source, message):
    with pytest.raises(InputError, match=message):
        read(source)


def test_a_pickle_is_never_loaded(read, tmp_path):
    class Folder:
        def __reduce__(self):
            return (tmp_path / "made").mkdir, ()

    for content in (saved(np.save, np.array([Folder()])), saved(np.savez, x=np.array([Folder()]))):
        with pytest.raises(InputError, match=r"pickled.*\n.*dtype=float"):
            read(content)
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize("content", [saved(np.save, X), saved(np.savez_compressed, x=X)], ids=["npy", "npz"])
def test_a_changed_byte_is_harmless_or_explained(read, content):
    r, refused = random.Random(0), 0
    for _ in range(300):
        changed = bytearray(content)
        changed[r.randrange(6, len(content))] = r.choice([0, 255, *b"(,'9", r.randrange(256)])
        try:
            read(bytes(changed))
        except InputError:
            refused += 1
    assert 100 < refused < 300


@pytest.mark.parametrize(
    ("array", "numbers", "roundings"),
    [
        (np.array([[0.1, 0]]), ["0.1", "0"], [5e-16, 0]),
        (np.array([[0.1, 0]], ">f4"), ["0.1", "0"], [5e-7, 0]),
        (np.array([[9.9, 1]], np.float16), ["9.9", "1"], [9.9 / 512, 5e-3]),
        (np.array([[1e-40, 0]], np.float32), ["1e-40", "0"], [2**-126] * 2),
    ],
)
def test_the_rounding_follows_the_type(read, array, numbers, roundings):
    column = read(array)
    assert list(column) == list(map(Fraction, numbers))
    expected = pytest.approx(roundings, rel=1e-9, abs=0)
    assert ([float(cell.rounding) for cell in column], column.rounding.tolist()) == (expected, expected)
