"""A log gives the same columns whichever program wrote it, and no row goes missing without a word."""

import csv
import gzip
import io
import json
import os
import pickle
import warnings

import numpy as np
import pytest

from lemmacheck import InputError, InputWarning
from lemmacheck.files import logs
from lemmacheck.files.columns import from_log, headings

RECORDS = [{"step": 1, "loss": 0.75}, {"step": 2, "loss": None}, {"step": 3, "loss": 0.125}]
LOSS = [0.75, None, 0.125]


@pytest.fixture
def read(tmp_path):
    def read(content, name="loss", file="run.log"):
        (tmp_path / file).write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always", InputWarning)
            column = from_log(tmp_path / file, [name, "step"]).columns[name]
        values = [None if gap else value for value, gap in zip(column.values.tolist(), column.gaps, strict=True)]
        return values, " ".join(str(note.message) for note in notes)

    return read


FORMATS = {
    "lightning": "epoch,loss,step,val\n0,0.75,1,\n0,,2,0.5\n1,0.125,3,\n",
    "keras": "epoch,loss\r\n0,0.75\r\n1,NA\r\n2,0.125\r\n",
    "keras history": json.dumps({"accuracy": [0.1, 0.2, 0.3], "loss": LOSS}),
    "nested history": json.dumps({"params": {"epochs": 3}, "history": {"loss": LOSS}}),
    "printed history": str({"loss": LOSS}),
    "trainer state": json.dumps({"epoch": 3, "log_history": RECORDS, "callbacks": {"stop": {}}}, indent=2),
    "printed": "{'loss': 0.75, 'norm': nan}\n{'eval_loss': 0.5}\n{'loss': '0.125', 'ok': True}",
    "printed after a bar": "1/3 [00:01<00:02, 1it/s]{'loss': np.float64(0.75)}\n2/3{'a': 1}{'loss': tensor(0.125)}",
    "printed after a step": "step 1 {'loss': 0.75}\nstep 2 {'val': 0.5}\nstep 3 {'loss': 0.125}",
    "json lines": "\n".join(json.dumps({**record, "hist": {"bins": [1, 2]}, "x": np.nan}) for record in RECORDS),
    "monitor": '#{"t_start": 1.5, "loss": "None"}\r\nloss,l\r\n0.75,8\r\n,9\r\n0.125,7\r\n',
    "pycma, wider": '% # columns="iter, loss, 0, x" seed=1, <python>{}</python>\n1 .75 0 4 5\n2 NA 0 4 5\n3 .125 0 4 5',
    "pycma, narrower": '% # columns="iter, axis ratio, loss, more", seed=1\n1 1.5 0.75  \n2 1.5 None\n3 1.5 0.125',
    "savetxt": "# step,loss\n1 0.75\n2 NA\n3 0.125",
    "percent": "% step loss\n1 0.75\n2 NA\n3 0.125",
    "a comment with gaps": "# loss;wall time;val\n0.75;1;2\n;2;\n0.125;3;\n# the end",
    "pandas index": ",step,loss\n0,1,0.75\n1,2,\n2,3,0.125",
    "pandas series": 'loss\n0.75\n""\n0.125\n',
    "pandas records": json.dumps(RECORDS),
    "pandas columns": json.dumps({"step": {"0": 1, "1": 2, "2": 3}, "loss": dict(enumerate(LOSS))}),
    "pandas by index": json.dumps(dict(enumerate(RECORDS))),
    "pandas by named index": json.dumps(dict(zip("abc", RECORDS, strict=True))),
    "pandas split": json.dumps({"columns": ["loss"], "index": [0, 1, 2], "data": [[x] for x in LOSS]}),
    "pandas table": json.dumps({"schema": {"fields": [{"name": "loss"}] * 4}, "data": RECORDS}),
    "pandas text": "    loss  wall time\n0  0.750        1.5\n1   <NA>        2.5\n2  0.125        3.5",
    "pandas text, named": "      loss     opt\nstep\n8    0.750  adam w\n9     None     sgd\n10   0.125     sgd",
    "write.csv": '"","step","loss"\n"1",1,0.75\n"2",2,NA\n"3",3,0.125',
    "write.csv2": '"";"step";"loss"\n"1";1;0,75\n"2";2;NA\n"3";3;0,125',
    "write.table": '"loss" "opt"\n"4" 0.75 "adam w"\n"7" NA "sgd"\n"9" 0.125 "sgd"',
    "a cell with a record": "loss,config\n0.75,\"{'step': 1}\"\n,\n,x\n0.125,\"{'step': 3}\"",
    "a long cell": f'text,loss\n"{"x" * 200_000}",0.75\nb,\nc,0.125',
    "fenced": f"```json\n{json.dumps(RECORDS, indent=1)}\n```\n",
}


@pytest.mark.parametrize("content", FORMATS.values(), ids=list(FORMATS))
def test_the_same_column_whoever_wrote_it(read, content):
    limit = csv.field_size_limit()
    assert read(content) == (LOSS, "")
    assert csv.field_size_limit() == limit


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('"Step","a run - loss","a run - loss__MIN"\n"1","0.75","0"\n"2","",""\n"3","0.125","0"', "`a run - loss`"),
        ("   epoch,  val/loss(B)\n       1,         0.75\n       2,             \n       3,  0.125", "`val/loss(B)`"),
        ('{"train": {"loss": 0.75}}\n{"train": {}}\n{"train": {"loss": 0.125}}', "`train.loss`"),
        ("[[1700000000.5, 1, 0.75], [1700000001.5, 2, null], [1700000002.5, 3, 0.125]]", "Value"),
        ("train loss\n0.75\nNA\n0.125", "`train loss`"),
        ("step,0.1\n1,0.75\n2,\n3,0.125", "`0.1`"),
    ],
)
def test_any_heading(read, content, name):
    assert read(content, name)[0] == LOSS


def test_a_heading_is_not_cut_to_fit_a_name(tmp_path):
    (tmp_path / "run.csv").write_text("step,train loss\n1,0.5\n2,0.25")
    data = from_log(tmp_path / "run.csv", ["loss"])
    assert not data.columns
    assert "Did you mean `train loss`?" in data.advice("loss")


@pytest.mark.parametrize(
    ("content", "values", "remark"),
    [
        ("run,loss\n#1,0.5\n#2,7.5\nbest,0.25", [0.5, 7.5, 0.25], "line 2 and 1 more: read as a row"),
        ('run,opt,loss\n#1,"a, b",0.5\n%2,c,7.5', [0.5, 7.5], "line 2 and 1 more: read as a row"),
        ("run loss\n#a 0.5\n# a remark\nb 7.5", [0.5, 7.5], "line 2: read as a row"),
        ("step,loss\n1,0.5\n#2,7.5\n3,0.25", [0.5, 0.25], "line 3: skipped as a comment"),
        ("run,loss\na,0.5\n# b,7.5", [0.5], "line 3: skipped as a comment"),
        ('loss,text\n0.5,"a\n7.5,b"\n0.25,c', [0.5, 0.25], "line 2: quotation marks make one row"),
        ("Loading\n{'loss': 0.5}\n{'loss': 7.\n", [0.5], "line 3: skipped, since its record is cut short"),
        ("# step loss\n1 0.5\n# step loss\n1 7.5", [0.5, 7.5], "line 3: the headings come again"),
        ("# the loss\n# step value\n1 0.5", [0.5], "line 1: this comment was read as the headings"),
        ("iter loss\n1 10 0.5\n2 20 7.5", [0.5, 7.5], "read as the names of the rows"),
        ("# step loss\n1,0.5\n2,7.5", [0.5, 7.5], "the words of this comment"),
        ('% # columns="iter, loss"\n1 0.5 7.5', [0.5], "more cells than headings"),
    ],
)
def test_a_doubtful_line_is_remarked_on(read, content, values, remark):
    found, notes = read(content)
    assert found == values
    assert remark in notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("sep=\n\nloss\n1", "line 1: `sep=` names no delimiter"),
        ("sep=\nloss\n1", "line 1: `sep=` names no delimiter"),
        ("run,loss\n1,0,5\n2,0,25", "With decimal commas"),
        ("step loss\n1 0.5 0.1\n2 0.4 0.1", "line 2: 3 cell(s)"),
        ("loss;b\n0,5;1\n2.5;1", "line 2: `0,5` has a comma, and `2.5` in line 3"),
        ('{"loss": 0.5}\n{"loss": 0.', "line 2: this record is cut short"),
        ('{\n"loss": [0.5,\n0.25', "line 3: not valid JSON"),
        ('{\n"loss": 0.5}\n{\n"loss": 7.5}', "line 3: more follows"),
        ('{"step": [1, 2], "loss": [0.5]}', "`step` has 2, `loss` has 1"),
        ('{"a": [{"loss": 1}], "b": [{"loss": 2}]}', "`a` and `b` fit equally"),
        ("[[1, 0.5], [2, 0.25]]", "no names"),
        ("[" * 100_000, "nested too deeply"),
        ("    loss\n0    0.5\n..   ...\n99   0.1\n\n[100 rows x 1 columns]", "line 3: part of the table was left out"),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_wrong_or_ambiguous_is_refused(read, content, message):
    with pytest.raises(InputError, match=r"run\.log") as error:
        read(content)
    assert message in str(error.value)


def test_a_printed_record_is_never_run(read, tmp_path):
    values, _ = read(f"{{'loss': open({str(tmp_path / 'made')!r}, 'w')}}\n{{'loss': 1 + 1}}")
    assert np.isnan(values).tolist() == [True, True]
    assert not (tmp_path / "made").exists()


def saved(save):
    save(file := io.BytesIO(), np.eye(2))
    return file.getvalue()


@pytest.mark.parametrize(
    ("file", "content", "way_out"),
    [
        ("a.npy", saved(np.save), "numpy.savetxt"),
        ("a.npz", saved(np.savez), "load(FILE)[KEY]"),
        ("a.xlsx", saved(np.savez), "Save As"),
        ("a.mat", b"MATLAB 5.0 MAT-file", "writematrix"),
        ("a.rds", gzip.compress(b"X\n"), "write.csv"),
        ("a.csv.gz", gzip.compress(b"loss\n1"), "gunzip"),
        ("a.bin", pickle.dumps([1]), "If you trust it"),
        ("events.out.tfevents.1.host", b"\x18\0\0\0\0\0\0\0", "Download data"),
        ("run-1.wandb", b":W&B\xe1\xbe\0", "scan_history"),
        ("a.parquet", b"PAR1\x15\x04", "read_parquet"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_binary_file_is_told_how_to_export_it(read, file, content, way_out):
    with pytest.raises(InputError, match="not text") as error:
        read(content, file=file)
    assert way_out in str(error.value)


@pytest.mark.parametrize("batch", [1, 2, 3, 500])
def test_rows_keep_their_lines_wherever_a_batch_ends(tmp_path, monkeypatch, batch):
    monkeypatch.setattr(logs, "_BATCH", batch)
    (tmp_path / "run.csv").write_text('a,text\n2,x\n\n4,"one\n\nmore, line, 5"\n# "remark\n8,\n,\n10,y,,\n11,z\n')
    shares = []
    data = from_log(tmp_path / "run.csv", ["a"], progress=shares.append)
    assert data.columns["a"].values.tolist() == list(data.lines) == [2, 4, 8, 10, 11]
    assert shares == sorted(shares)
    assert 0 < shares[0] < shares[-1] == 1


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs a name for a pipe")
def test_a_pipe_still_has_its_rows_after_its_headings_were_read(tmp_path):
    out, into = os.pipe()
    os.write(into, b"e,loss\n1,2\n")
    os.close(into)
    path = tmp_path / f"/dev/fd/{out}"
    assert headings(path) == ("e", "loss")
    assert list(from_log(path, ["loss"]).columns["loss"]) == [2]
    os.close(out)
