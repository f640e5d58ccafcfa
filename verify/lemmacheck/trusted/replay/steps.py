"""A proof, as data. Nothing in it is believed."""

from __future__ import annotations

from dataclasses import dataclass

from lemmacheck.language.statement import Link
from lemmacheck.language.tree import Expr


class Rejected(Exception):
    """The step is no proof. That says nothing about the claim."""

    step: Step | None = None  # the innermost one, if it is known


@dataclass(frozen=True, eq=False)
class Step:
    """By `rule`, at these `terms` and from these `needs`: `shows` has a value and is true."""

    rule: str
    shows: Link
    terms: tuple[Expr, ...] = ()
    needs: tuple[Step, ...] = ()
    name: str = ""  # of the law, premise or declared fact that it cites; or the bisection of a box
    reason: str = ""  # for the reader, who is not shown a step without one
    method: str = ""  # likewise: what to call a proof that has this step


@dataclass(frozen=True)
class Derivation:
    """The last step, and a step for each side condition that is not evident."""

    last: Step
    sides: tuple[Step, ...] = ()
