"""Every method and rule that the prover uses. Methods are tried in this order, so the cheap ones come first."""

from lemmacheck.prove.analysis import method as analysis
from lemmacheck.prove.analysis import totals
from lemmacheck.prove.chance import runs
from lemmacheck.prove.kernel import Toolbox
from lemmacheck.prove.methods import (
    arithmetic,
    gram,
    identity,
    induction,
    logic,
    reshape,
    squares,
    termwise,
    worst_case,
)
from lemmacheck.prove.rules import algebraic, discrete, elementary, reductions

TOOLBOX = Toolbox(
    methods=(
        logic.arbitrary_index,
        identity.identity,
        logic.evident,
        worst_case.semidefinite,
        runs.exactly,
        gram.jensen,
        arithmetic.indices,
        termwise.termwise,
        reshape.logarithms,
        runs.by_bounds,
        gram.inner_products,
        arithmetic.linear,
        analysis.elementary,
        totals.totals,
        reshape.common_factor,
        reshape.squares,
        runs.pathwise,
        squares.algebraic,
        arithmetic.nonlinear,
        arithmetic.multiplying,
        logic.every_index,
        reshape.last_terms,
        termwise.cauchy_schwarz,
        arithmetic.summing,
        induction.induction,
        logic.cases,
        analysis.in_general,
        gram.constants,
    ),
    others=(totals.converges, logic.arbitrary_index, logic.evident, runs.exactly, gram.inner_products),
    rules=(
        algebraic.meaning,
        elementary.bounds,
        elementary.digits,
        discrete.values,
        gram.at_a_mean,
        reductions.short,
        reductions.sign,
        reductions.extreme,
        runs.concave_mean,
        runs.about_a_mean,
    ),
    pair_rules=(
        algebraic.congruence,
        algebraic.ordered_powers,
        elementary.tangents,
        elementary.powers,
        discrete.recurrence,
        reductions.split,
        reductions.compared,
        reductions.squares,
    ),
)
