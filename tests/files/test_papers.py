import json

import pytest

from lemmacheck.files.papers import bundled_paper, gather
from lemmacheck.language.errors import InputError

SHOW = {"show": "x^2 >= 0"}


@pytest.fixture
def write(write_claims, tmp_path):
    return lambda name, *claims, **more: str(write_claims(tmp_path / f"{name}.claims.toml", *claims, **more))


def gathered(*arguments):
    claims, named = gather(arguments)
    return {claim.id for claim in claims}, named


def test_a_checkout_reads_its_own_lemmas(checkout):
    assert bundled_paper().samefile(checkout / "lemmas" / "bach-levy-2019")


def test_what_a_file_cites_comes_from_its_siblings(write):
    file = write("a", {"id": "a", "within": "inner", "uses": ["b"], "repairs": "old", **SHOW})
    write("b", {"id": "b", "uses": ["c"], **SHOW}, {"id": "old", **SHOW}, {"id": "unused", "show": "x <="})
    write("c", {"id": "c", **SHOW}, contexts=[{"id": "inner", "within": "outer"}])
    write("d", contexts=[{"id": "outer", "vars": {"x": "real"}}])
    assert gathered(file) == ({"a", "b", "c"}, ["a"])


def test_only_the_named_file_is_reported(lemmacheck, write):
    write("a", {"id": "a", "uses": ["b"], **SHOW})
    write("b", {"id": "b", "show": "x^2 >= x"})
    run = lemmacheck("check", "a.claims.toml", "--json")
    assert [(claim["id"], claim["rests_on"]) for claim in json.loads(run.stdout)["claims"]] == [("a", ["b"])]
    assert run.returncode == 0


@pytest.mark.parametrize("content", [b"[[claim", b"\xff\xfe", b"claim = 3", b'[[claim]]\nid = "a"\nuses = 3'])
def test_an_unrelated_broken_sibling_does_no_harm(write, tmp_path, content):
    (tmp_path / "broken.claims.toml").write_bytes(content)
    assert gathered(write("a", {"id": "a", **SHOW})) == ({"a"}, ["a"])
    write("c", {"id": "c", **SHOW})
    assert gathered(write("b", {"id": "b", "uses": ["c"], **SHOW})) == ({"b", "c"}, ["b"])


def test_a_broken_sibling_that_is_cited_is_named(write, tmp_path):
    (tmp_path / "b.claims.toml").write_text('[[claim]]\nid = "b"\nshow = x >= 0')
    with pytest.raises(InputError, match=r"b\.claims\.toml: not valid TOML"):
        gathered(write("a", {"id": "a", "uses": ["b"], **SHOW}))


def test_a_named_file_comes_before_a_sibling(write):
    write("b", {"id": "b", "show": "x <="})
    files = write("a", {"id": "a", "uses": ["b"], **SHOW}), write("elsewhere/b", {"id": "b", **SHOW})
    assert gathered(*files) == ({"a", "b"}, ["a", "b"])


@pytest.mark.parametrize(
    ("siblings", "message"),
    [
        ([], 'claim "a", uses: there is no claim "b"'),
        ([{}, {}], 'the id "b" is used twice'),
        ([{"uses": ["a"]}], "the argument is circular"),
        ([{"uses": ["gone"]}], 'claim "b", uses: there is no claim "gone"'),
    ],
)
def test_a_bad_citation_is_explained(write, siblings, message):
    for name, fields in enumerate(siblings):
        write(name, {"id": "b", **fields, **SHOW})
    with pytest.raises(InputError, match=message):
        gathered(write("a", {"id": "a", "uses": ["b"], **SHOW}))
