import pytest

from lemmacheck.audit.growth import keeps_rising
from lemmacheck.audit.verdict import audit_claim
from lemmacheck.evaluate.sampled import estimate
from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.results import Budget
from lemmacheck.settings.catalogue import VOCABULARIES
from lemmacheck.settings.families import Member, families
from lemmacheck.trusted.judge.judge import judge

N = {"n": "int"}
TERMS = {"n": "int", "a": "real[1..n]"}


def claim(show, variables=None, *given, about=None):
    return check(Draft("claim", show, Context(variables or {}, given), about=about), VOCABULARIES)


def audited(*args, **about):
    return audit_claim(claim(*args, **about), [], Budget())


@pytest.mark.parametrize(
    ("ratios", "rising"),
    [
        ((1, 4, 16, 64), True),
        ((1, 2, 3, 4), True),
        ((1, 1.5, 1.75, 1.875), False),
        ((1, 1, 1, 9), False),
        ((1e-16, 1e-15, 1e-14, 1e-13), False),
    ],
)
def test_only_a_rise_that_does_not_slow_counts(ratios, rising):
    assert keeps_rising(ratios) is rising


def test_a_rise_within_the_sampling_error_does_not_count():
    assert not keeps_rising((1, 2, 3, 4), errors=(0.6,) * 4)


@pytest.mark.parametrize(
    "false",
    [
        ("sum(i=1..n, 1/i) <= O(1)", N, "n >= 1"),
        ("sum(i=1..n, a[i]) <= O(sqrt(sum(i=1..n, a[i]^2)))", TERMS, "n >= 1"),
        ("x^2 <= O(x)", {"x": "real"}, "x >= 1"),
    ],
)
def test_a_ratio_that_keeps_rising_is_suspect_and_never_refuted(false):
    result = audited(*false)
    assert result.verdict == "suspect"
    assert "keeps rising" in result.worst.remark


@pytest.mark.parametrize(
    "true",
    [
        ("1000*sum(i=1..n, 1/i) <= O(log(n))", N, "n >= 2"),
        ("sum(i=1..n, 1/i^1.5) <= O(1)", N, "n >= 1"),
        ("1e9*x + log(x) <= O(x^2)", {"x": "real"}, "x >= 1"),
    ],
)
def test_a_large_constant_is_no_fault(true):
    assert audited(*true).verdict in ("held", "proved")


def test_a_rate_is_followed_along_families_of_runs():
    too_fast = audited("gap <= O(G*D*max(G/G0, G0/G)/T^2)", {}, "euclidean = 1", about="mirror-prox")
    right = audited("gap <= O(G*D*max(G/G0, G0/G)*sqrt((1 + log(T))/T))", {}, "euclidean = 1", about="mirror-prox")
    assert (too_fast.verdict, right.verdict) == ("suspect", "held")
    assert len(right.worst.growth) >= 3


def test_an_expectation_that_fails_only_on_long_runs_is_suspect():
    result = audited("E(dual(sum(t=1..T, g[t] - F(x[t])))) <= 2*sigma*sqrt(T)/(1 + T/16)", about="noisy-mirror-prox")
    assert result.verdict == "suspect"
    assert "Monte Carlo" in result.worst.remark
    assert result.worst.certified is None


def test_the_sampled_interval_covers_the_exact_expectation():
    statement = claim("E(gap)^2 <= E(regret)", about="noisy-mirror-prox").statement
    member = Member(3, families()[2].members[0].input)
    given = {**member.input, "T": 3, "coins": (member.input["chance"],) * 6}
    exact = judge(statement, {v.name: given[v.name] for v in statement.variables})[0].ratio
    samples = [estimate(statement, statement.links[0], member, {}, seed) for seed in range(40)]
    misses = [abs(sample.ratio - exact) / sample.error for sample in samples]
    assert sum(miss > 2.66 for miss in misses) <= 2
    assert sum(miss > 1 for miss in misses) >= 5, "the interval is far wider than it need be"


@pytest.mark.parametrize(
    ("show", "verdicts"),
    [
        ("1/x + O(1/sqrt(x)) <= O(1/sqrt(x))", ("proved", "held")),
        ("5/x + O(1/sqrt(x)) = O(1/sqrt(x))", ("held",)),
        ("x + O(1) <= O(1)", ("suspect",)),
        ("x + O(1/0) <= x + O(1/0)", ("undefined",)),
        ("0 < O((x - 1)^2)", ("suspect",)),
        ("1 <= O(log(x))", ("suspect",)),
        ("0 < O(x^2)", ("proved",)),
    ],
)
def test_an_o_on_both_sides_or_against_a_strict_sign(show, verdicts):
    assert audited(show, {"x": "real"}, "x >= 1").verdict in verdicts
