import json
from pathlib import Path


def files(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc"}


def test_the_wheel_is_complete_and_runs_away_from_the_checkout(python, checkout, tmp_path):
    site = tmp_path / "site"
    python("-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, cwd=checkout).check_returncode()
    (wheel,) = tmp_path.glob("*.whl")
    install = ("-m", "pip", "install", "--no-index", "--no-deps", "--no-compile", "--target", site, wheel)
    python(*install, cwd=tmp_path).check_returncode()
    assert files(site / "mirrorprox") == files(checkout / "solver" / "mirrorprox")
    papers = {"papers" / path for path in files(checkout / "lemmas")}
    assert files(site / "lemmacheck") == files(checkout / "verify" / "lemmacheck") | papers

    where = "from lemmacheck.files.papers import bundled_paper; print(bundled_paper())"
    assert Path(python("-c", where, cwd=tmp_path, first=site).stdout.strip()).is_relative_to(site)
    run = python(site / "bin" / "lemmacheck", "audit", "--only", "holder", "--json", cwd=tmp_path, first=site)
    assert ([claim["id"] for claim in json.loads(run.stdout)["claims"]], run.returncode) == (["holder"], 0)
    assert (tmp_path / "reports" / "bach-levy-2019" / "index.html").is_file()
