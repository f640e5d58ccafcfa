"""The plot of a method's worst case against the number of steps."""

import pytest

from lemmacheck.audit.horizons import horizons
from lemmacheck.language.claim import Context, Draft, check

OBJECTS = {"L": "real", "f": "function", "x0": "vector", "xs": "vector"}
GIVEN = ("L > 0", "convex(f)", "smooth(f, L)", "minimises(xs, f)")
RUN = ("x[0] = x0", "x[t=1..T] = x[t-1] - grad(f, x[t-1])/L")
SHOW = "f(x[T]) - f(xs) <= L*norm(x0 - xs)^2/(2*T)"


@pytest.mark.parametrize(
    "context",
    [Context({"T": "int", **OBJECTS}, ("T >= 1", *GIVEN), RUN), Context(OBJECTS, GIVEN, ("T = 5", *RUN))],
    ids=["any T", "one T"],
)
def test_gradient_descent_has_its_known_worst_case(context):
    found = horizons(check(Draft("descent", SHOW, context), {}), 0, {"L": 3}, keeps_constants=True)
    assert found.is_exact
    assert found.worst == pytest.approx([3 / (4 * T + 2) for T in found.at], rel=1e-5)
    assert found.claimed == pytest.approx([3 / (2 * T) for T in found.at])


def test_a_condition_of_the_papers_own_gives_only_a_bound():
    context = Context({"T": "int", **OBJECTS}, ("T >= 1", *GIVEN, "forall(u: vector, f(u) <= f(x0))"), RUN)
    found = horizons(check(Draft("descent", SHOW, context), {}), 0, {"L": 3}, keeps_constants=False)
    assert (found.is_exact, found.constants) == (False, {"L": 1})
