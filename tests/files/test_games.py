"""Games as people save them give the same payoffs as a clean file, or a message that names the cause."""

import json
import warnings
from fractions import Fraction

import numpy as np
import pytest

from lemmacheck.files.games import read_game
from lemmacheck.language.errors import InputError, InputWarning

CLEAN = "0.5,-1,2\n3,0.25,-4\n"
PAYOFFS = ((Fraction(1, 2), -1, 2), (3, Fraction(1, 4), -4))
MATRIX = np.array(PAYOFFS, dtype=float)


@pytest.fixture
def game(tmp_path):
    def game(content):
        (tmp_path / "game.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always", InputWarning)
            return read_game(tmp_path / "game.csv"), " ".join(str(note.message) for note in notes)

    return game


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n", "\t\n", "\n,,\n")),
        *(CLEAN.replace(",", gap) for gap in (";", "\t", " ", "   ", ", ", ",\t", " | ", "\u00a0")),
        *(CLEAN.replace(",", gap).replace(".", ",") for gap in (";", "\t", " ")),
        "sep=;\n0,5;-1;2\n3;0,25;-4",
        '"0,5","-1",2\n3,"0,25",-4',
        "1/2,−1,+2\n3.,1 / 4,–4E0",
        ",,0.5,-1,2\n,,3,0.25,-4",
        '# from "my notes, page 3\n' + CLEAN + "# end",
    ],
)
def test_the_same_payoffs_however_they_are_saved(game, content):
    found, notes = game(content)
    assert (found.payoffs, found.row_labels, found.column_labels, notes) == (PAYOFFS, None, None, "")
    assert found.floats.tolist() == [[0.5, -1, 2], [3, 0.25, -4]]


@pytest.mark.parametrize(
    ("content", "rows", "columns"),
    [
        ("a,b,c\n" + CLEAN, None, "abc"),
        ("u,0.5,-1,2\nv,3,0.25,-4", "uv", None),
        (",a,b,c\nu,0.5,-1,2\nv,3,0.25,-4", "uv", "abc"),
        ("me,a,b,c\nu,0.5,-1,2\nv,3,0.25,-4", "uv", "abc"),
        ("  a b c\nu 0.5 -1 2\nv 3 0.25 -4", "uv", "abc"),
        (",0,1,2\n0,0.5,-1,2\n1,3,0.25,-4", "01", "012"),
        ("  0 1 2\n0 0.5 -1 2\n1 3 0.25 -4", "01", "012"),
        (",a,b,c\n7,0.5,-1,2\n5,3,0.25,-4", "75", "abc"),
        ("id,a,b,c\n1,0.5,-1,2\n2,3,0.25,-4", "12", "abc"),
        (",5,7,9\nu,0.5,-1,2\nv,3,0.25,-4", "uv", "579"),
        ("me\\you,5,7,9\n4,0.5,-1,2\n2,3,0.25,-4", "42", "579"),
    ],
)
def test_labels(game, content, rows, columns):
    found, _ = game(content)
    assert (found.payoffs, found.row_labels, found.column_labels) == (
        PAYOFFS,
        rows and tuple(rows),
        columns and tuple(columns),
    )


@pytest.mark.parametrize(
    ("content", "payoffs"),
    [
        ("7", [[7]]),
        ("1,2", [[1, 2]]),
        ("1\n2", [[1], [2]]),
        ("0,1\n1,0", [[0, 1], [1, 0]]),
        ("A,1,2\nB,3,4", [[1, 2], [3, 4]]),
        ("1,234;5\n6;7", [[1.234, 5], [6, 7]]),
        ("1e300,1e-300", [[1e300, 1e-300]]),
    ],
)
def test_small_games_are_not_taken_for_labels(game, content, payoffs):
    found, notes = game(content)
    assert (found.floats.tolist(), notes) == (payoffs, "")


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        ("My game, second draft\n\n" + CLEAN, "line 1: `My game second draft` was skipped"),
        ("My game,,\na,b,c\n" + CLEAN, "line 1: `My game` was skipped"),
        (("é,b,c\n" + CLEAN).encode("cp1252"), "Windows-1252, as `é`"),
    ],
)
def test_a_guess_is_remarked_on(game, content, remark):
    found, notes = game(content)
    assert found.payoffs == PAYOFFS
    assert remark in notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no numbers"),
        ("a,b\nc,d", "holds no numbers"),
        ("1,x\n3,4", "line 1: `x` in column 2 is not a number"),
        ("A,1,x\nB,3,4", "line 1: `x` in column 3"),
        ("1,2\nl,4", "line 2: `l` in column 1"),
        ("nan,nan\n3,4", "line 1: `nan`"),
        ("#REF!,2\n3,4", "line 1: `#REF!`"),
        ("$1,$2\n3,4", "line 1: `$1`"),
        ("1,,3\n4,5,6", "line 1: column 2 is empty"),
        (",2,3\n4,5,6\n7,8,9", "line 1: the first cell is empty"),
        ("1,2\n\n3", "line 3: 1 cell(s)"),
        ("1,2\n3,1/0", "line 2: `1/0`"),
        ("1,2\n3,1_0", "line 2: `1_0`"),
        ("1,2\n3,1e999", "beyond the range"),
        ("1,2\n3,1e-999999999", "too large to work with"),
        ("1,234\t5\n6\t7", "line 1: `1,234` may be 1234"),
        ("1.234;5\n6;7", "line 1: `1.234` may be 1234"),
        ("1,5;2\n3.5;4", "line 1: `1,5` has a comma, and `3.5` in line 2"),
        ("1 000;2\n3;4", "between the thousands"),
        ("1,000,2\n3,000,4", "line 1: `000` looks like"),
        ("0,1,2\n0.5,1.5,2.5", "the first row counts from 0 to 2"),
        ("0,0.5,1.5\n1,2.5,3.5", "the first column counts from 0 to 1"),
        ("A,1,2\nB,3,4\nTotal,4,6", "line 3: `Total`"),
        ('1,"2\n3,4\n', "line 1: not valid CSV"),
        ("a,b,c\n1,2,\n3,4,", "line 1: there are no payoffs under `c`"),
        ("Камень,Бумага\n1,2".encode("cp1251"), "line 1: the byte 0xca"),
        (b"PK\x03\x04", "a workbook"),
        (b"1,2\n\x81,4", "line 2: the byte 0x81"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(game, content, message):
    with pytest.raises(InputError, match=r"game\.csv") as error:
        game(content)
    assert message in str(error.value)


NFG = 'NFG 1 R "A \\"small\\" game {" { "Me" "You" }'
NOTATIONS = {
    "gambit payoffs": NFG + " { 2 3 }\n\n1/2 -0.5 3 -3 -1 1 0.25 -1/4 2 -2 -4 4",
    "numpy print": str(MATRIX),
    "numpy repr": repr(MATRIX.astype(np.float32)),
    "numpy wrapped": np.array2string(MATRIX, max_line_width=12),
    "numpy scalars": str([list(row) for row in MATRIX]),
    "numpy rows": "\n".join(map(str, MATRIX)),
    "python": "A = np.array([\n  [1/2, -1, 2],  # top\n  [3, .25, -4],\n])",
    "json": json.dumps(MATRIX.tolist(), indent=2),
    "matlab literal": "A = [0.5 -1 2; 3, 0.25, -4];",
    "matlab lines": "% a game\nA = [0.5 -1 ...\n  2 % top\n  3 0.25 -4\n];",
    "matlab display": ">> A\n\nA =\n\n    0.5000   -1.0000    2.0000\n    3.0000    0.2500   -4.0000\n\n>> ",
    "matlab blocks": "A =\n\n  Columns 1 through 2\n\n  0.5 -1\n  3 0.25\n\n  Column 3\n\n  2\n  -4\n",
    "matlab ascii": "5.0000000e-01  -1.0000000e+00   2.0000000e+00\n   3.0000000e+00   2.5000000e-01  -4.0000000e+00",
    "octave": "# Created by Octave\n# name: A\n# type: matrix\n# rows: 2\n# columns: 3\n 0.5 -1 2\n 3 0.25 -4\n\n\n",
    "r print": "> A\n     [,1]  [,2] [,3]\n[1,]  0.5 -1.00    2\n[2,]  3.0  0.25   -4",
    "r wrapped": "     [,1]  [,2]\n[1,]  0.5 -1.00\n[2,]  3.0  0.25\n     [,3]\n[1,]    2\n[2,]   -4",
    "r dput": "structure(c(0.5, 3, -1, 0.25, 2, -4), dim = 2:3)",
}


@pytest.mark.parametrize("content", NOTATIONS.values(), ids=list(NOTATIONS))
def test_the_same_payoffs_in_every_notation(game, content):
    found, notes = game(content)
    assert (found.payoffs, found.row_labels, found.column_labels, notes) == (PAYOFFS, None, None, "")


@pytest.mark.parametrize(
    ("content", "rows", "columns"),
    [
        ("a,b,c,move\n0.5,-1,2,u\n3,0.25,-4,v", ("u", "v"), "abc"),
        (",a,b,c\n#1,0.5,-1,2\n#2,3,0.25,-4", ("#1", "#2"), "abc"),
        ("#1,0.5,-1,2\nv,3,0.25,-4", ("#1", "v"), None),
        ("> low,0.5,-1,2\n[high],3,0.25,-4", ("> low", "[high]"), None),
        ('"a" "b" "c"\n"1" 0.5 -1 2\n"2" 3 0.25 -4', ("1", "2"), "abc"),
        ("    a     b\nu 0.5 -1.00\nv 3.0  0.25\n   c\nu  2\nv -4", ("u", "v"), "abc"),
        (
            NFG + '\n{ { "u" "v" } { "a" "b" "c" } }\n"Two\nlines"\n{ { "x" -4, 4 } { "" 1/2, -1/2 } { "" 3 -3 }\n'
            '{ "" -1, 1 } { "" .25, -.25 } { "" 2, -2 } }\n2 3 4 5 6 1',
            ("u", "v"),
            "abc",
        ),
    ],
)
def test_labels_in_other_places(game, content, rows, columns):
    found, _ = game(content)
    assert (found.payoffs, found.row_labels, found.column_labels) == (PAYOFFS, rows, columns and tuple(columns))


@pytest.mark.parametrize(
    ("content", "payoffs", "remark"),
    [
        (NFG + " { 1 2 } 3 1 -1 5", [[3, -1]], "add up to 4"),
        (NFG + ' { { "u" } { "a" "b" } } { { "" 3, -3 } } 0 1', [[0, 3]], ""),
        ("   1.0e+03 *\n\n    0.0005   -1.2000", [[0.5, -1200]], "line 1: the payoffs were multiplied"),
        ("1.0e-03 *\n Columns 1 and 2:\n 1 2\n Column 3:\n 4", [[0.001, 0.002, 0.004]], "multiplied"),
        ('{"name": "g", "A": [[5, 2], [3, 4]]}', [[5, 2], [3, 4]], "`A` was read as the payoffs"),
        ("2 2\n5 6\n7 8", [[5, 6], [7, 8]], "line 1: read as the size"),
        ("2 3\n5 6 7\n7 8 9", [[5, 6, 7], [7, 8, 9]], "line 1: read as the size"),
        ("2,2\n5,6\n7,8", [[2, 2], [5, 6], [7, 8]], "may be the size"),
        ("5,6\n#1,2\n7,8", [[5, 6], [7, 8]], "line 2: skipped as a comment"),
        ("5\n6\n\n7\n8", [[5], [6], [7], [8]], "line 4: read as more rows"),
    ],
)
def test_the_reading_that_was_taken_is_said(game, content, payoffs, remark):
    found, notes = game(content)
    assert found.floats.tolist() == payoffs
    assert remark in notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            NFG + " { 1 2 }\n3 -3\n1 1",
            "line 3: the game is not constant-sum: the payoffs add up to 2 in row 1, column 2",
        ),
        (NFG + " { 1 2 } 3 -3 1", "4 payoffs are needed, and there are 3"),
        (NFG + ' { 1 1 } { { "" 1, -1 } } 2', "no outcome 2"),
        (NFG + " { 1 1 } 1 one", "`one`, a payoff of player 2"),
        ('NFG 1 R "" { "a" "b" "c" } { 1 1 1 } 0 0 0', "3 player(s)"),
        ('EFG 2 R "" { "a" "b" }', "extensive form"),
        (str(np.eye(40)), "line 1: part of the table was left out"),
        (str(np.zeros((2, 2, 2))), "more than two dimensions"),
        ("[[1, 2],\n [3]]", "line 2: 1 cell(s)"),
        ("[[1, 2],\n [3, null]]", "line 2: `null` in column 2"),
        ("[1 2; 3 4]'", "`'` follows the matrix"),
        ("np.transpose([[5, 6], [7, 8]])", "is not a number"),
        ("[1 - 2; 3 - 4]", "`-` in column 2"),
        ("[1 2; 3 4", "never closed"),
        ("[]", "holds no numbers"),
        ("A =\n 1 2\nB =\n 3 4", "line 3: a second matrix"),
        ("     [,1]\n[1,]    5\n     [,1]\n[1,]    6", "line 4: a second matrix"),
        ("Columns 1 through 2\n1 2\nColumn 4\n3", "column 3 should come next"),
        ("2 2\n\n5 6\n7 8\n\n1 2\n3 4", "the size of two matrices"),
        ("# name: A\n# type: scalar\n1\n# name: B\n# type: scalar\n2", "2 variables"),
        ("# name: A\n# type: sparse matrix\n# nnz: 1\n1 1 5", "`sparse matrix`"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 5", "Matrix Market"),
        ('{"A": [[1]], "B": [[2]]}', "2 lists of rows"),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_not_one_zero_sum_matrix_is_refused(game, content, message):
    with pytest.raises(InputError, match=r"game\.csv") as error:
        game(content)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b,Row min\nx,3,-2,-2\ny,-1,1,-1", "`Row min` sums up"),
        (",a,b\nx,3,-2\ny,-1,1\ncolmax,3,1", "`colmax` sums up"),
        ("a,b,c,Mean\n1,0,0,0.33\n0,2,0,0.67", "`Mean` sums up"),
        ("row,col,payoff\n0,0,3\n0,1,-2\n1,0,-1\n1,1,1", "one cell of a game"),
        ("i,j,a\n1,1,3\n1,2,-2\n2,2,1", "one cell of a game"),
    ],
)
def test_summaries_and_lists_of_cells_are_refused(game, content, message):
    with pytest.raises(InputError, match=message):
        game(content)


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        ("3,0 1,2\n0,3 2,1", "pairs"),
        ("3,3 0,5\n5,0 1,1", "pairs"),
        ("bid,low,high\n10,3,-2\n20,-1,1", "`bid` was read as payoffs"),
        ("0,0,3\n0,1,-2\n1,0,-1\n1,1,1", "one cell of a game"),
        ("low,mid,max\n4,3,-2\n2,-1,1", ""),
    ],
)
def test_tables_that_may_be_something_else_get_a_note(game, content, remark):
    notes = game(content)[1]
    assert remark in notes if remark else not notes
