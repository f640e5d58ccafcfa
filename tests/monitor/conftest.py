import pytest

from lemmacheck import check

SEQUENCE = {"n": "int", "a": "real[1..n]"}


@pytest.fixture
def on(write_claims, tmp_path):
    def on(data, show, vars=SEQUENCE, **fields):
        file = write_claims(tmp_path / "a.toml", {"id": "c", "vars": vars, "show": show, **fields})
        if isinstance(data, str | bytes):
            (tmp_path / "run.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
        return check(file, data=tmp_path / "run.csv" if isinstance(data, str | bytes) else data)[0]

    return on
