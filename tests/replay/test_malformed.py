"""Proofs that no text can spell, or that are meant to take for ever."""

from dataclasses import replace

import pytest

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import APPLY, Call, Kind, Lambda, Name, call, number
from lemmacheck.trusted.replay import work
from lemmacheck.trusted.replay.replay import Replay
from lemmacheck.trusted.replay.steps import Derivation, Rejected, Step

u, x, zero = Name("u", kind=Kind.VECTOR), Name("x"), number(0)
inf, nonsense = Call("inf", ()), call("/", number(1), zero)
WITHOUT_A_VALUE = {
    "infinity": inf,
    "an order with an argument": Call("norm", (u, Call("inf", (nonsense,)))),
    "a matrix for a number": Call(APPLY, (Lambda(u, Name("A", kind=Kind.MATRIX)), u)),
    "a real for an integer": Name("x", kind=Kind.INT),
    "a form for an integer": Call("norm", (u,), kind=Kind.INT),
    "a local name": Name("#0"),
    "a bracket": Call("()", (x,)),
    "an integral without a function": Call("integral", (zero, x, x)),
}


@pytest.mark.parametrize("term", WITHOUT_A_VALUE.values(), ids=WITHOUT_A_VALUE)
def test_a_term_is_not_taken_at_its_word(case, term):
    valid = case("given norm(A*u, inf) <= x\nevident: 0 = 0")

    def reading(term):
        return replace(valid, proof=Derivation(Step("domain", valid.statement.links[0], (term,))))

    assert reading(Call("norm", (u, inf))).replay()
    with pytest.raises(Rejected):
        reading(term).replay()


def test_a_rejected_proof_leaves_nothing_for_the_next(case):
    """It has only a solver's word that x is not 0, and takes the name of a variable to get out of its own scope."""
    cheat = case("""
show 0*n = 0
induction: forall(i=1..1, 1/x = 1/x) @ n
  evident: 1/x = 1/x
  evident: 1/x = 1/x
contradiction: x != 0
  solver: 0 < 0
""")
    replay, link = Replay(cheat.statement, {}), cheat.statement.links[0]
    with pytest.raises(Rejected):
        replay.accept(replace(cheat.proof, last=Step("evident", link, needs=(cheat.proof.last,))), link)
    claim = Link((), call("/", number(1), x), "=", call("/", number(1), x))
    assert replay.accept(Derivation(Step("evident", claim)), claim).words


@pytest.mark.parametrize(
    "term",
    [
        "sum(i=1..100, sum(j=1..100, sum(k=1..100, sum(l=1..100, sin(i*x + j*y + k*z + l)))))",
        "(x + y + z + c + n + m + 1)^60",
        "((((x + 3)^60 + 1)^60 + 1)^60 + 1)^60",
    ],
)
def test_a_short_term_cannot_take_for_ever(case, monkeypatch, term):
    monkeypatch.setattr(work, "MAX_WORK", 30_000)
    with pytest.raises(Rejected, match="too much work"):
        case(f"domain: 0 = 0 @ 1/({term})").replay()


def test_nor_can_a_short_list_of_steps(case, monkeypatch):
    monkeypatch.setattr(work, "MAX_WORK", 30_000)
    valid = case("evident: x = x")
    step = valid.proof.last
    for k in range(40):
        step = Step("cases", step.shows, (Call("<", (call("sin", call("*", number(k), x)), zero)),), (step, step))
    with pytest.raises(Rejected, match="too much work"):
        replace(valid, proof=Derivation(step)).replay()


def test_a_proof_that_is_nested_too_deeply_is_rejected(case):
    valid = case("evident: x = x")
    step = valid.proof.last
    for _ in range(20_000):
        step = Step("every run", step.shows, needs=(step,))
    with pytest.raises(Rejected, match="too deeply"):
        replace(valid, proof=Derivation(step)).replay()


def test_arb_reads_a_bound_name_as_the_replayer_does(case):
    """The real n that the integral binds is not the claim's integer n, which may be large."""
    valid = case("given n >= 0\nevident: 0 = 0")

    def below_one(kind):
        total = Call("integral", (zero, number(1), Lambda(Name("n"), Name("n", kind=kind))))
        converges = Link((), Call("converges", (total,), kind=Kind.TRUTH), "=", number(1))
        needs = Step("integrable", converges, (Name("s"),)), Step("boxes", Link((), total, "<", number(1)))
        steps = (*needs, valid.proof.last)
        return replace(valid, proof=Derivation(Step("have", valid.statement.links[0], needs=steps)))

    assert below_one(Kind.REAL).replay()
    with pytest.raises(Rejected):
        below_one(Kind.INT).replay()
