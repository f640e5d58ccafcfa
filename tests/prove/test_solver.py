"""What the solver keeps from one query must not change the answer to the next."""

from dataclasses import replace

import pytest

from lemmacheck.language.claim import Context, Draft, check
from lemmacheck.prove.algebra.normal import Algebra
from lemmacheck.prove.context import scope_of
from lemmacheck.prove.scope import Fact
from lemmacheck.prove.solver import Budget, Solver
from lemmacheck.prove.steps import evident
from lemmacheck.trusted.replay.replay import Replay


@pytest.fixture
def chain():
    """The algebra, and the links a <= b, b <= c, c <= d, d >= a and a >= c."""
    context = Context(dict.fromkeys("abcd", "real"), ("d >= a", "a >= c"))
    statement = check(Draft("chain", "a <= b <= c <= d", context), {}).statement
    scope = scope_of(Replay(replace(statement, hypotheses=()), {}).scope)
    return Algebra(scope), *statement.links, *statement.hypotheses


@pytest.mark.parametrize("method", [Solver.linear, Solver.nonlinear])
def test_a_query_has_only_its_own_facts(chain, method):
    algebra, *links, goal, other = chain
    solver, facts = Solver(Budget()), [Fact(evident(link)) for link in links]
    assert method(solver, algebra, facts, goal) == facts
    assert method(solver, algebra, facts[:2], goal) is None
    assert method(solver, algebra, facts, other) is None
    assert method(solver, algebra, facts, links[1]) == facts[1:2]


def test_a_repeated_query_is_charged_again_and_cites_its_own_facts(chain):
    algebra, *links, goal, _ = chain
    solver, charges = Solver(Budget()), []
    for reason in ("first", "second"):
        solver.budget = Budget()
        used = solver.linear(algebra, [Fact(evident(link, reason)) for link in links], goal)
        assert [fact.step.reason for fact in used] == [reason] * 3
        charges.append(solver.budget.used)
    assert charges[0] == charges[1] > 0
